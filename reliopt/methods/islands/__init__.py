"""A bound that does not fade with the size of the network, from its likeliest islands. docs/explanation/bounds.md has
the proofs.

An island fails with the chance w·exp(−y), where y adds up what the options on its shore take off log q. That is convex
in y, so the least sum over all islands for the money is a convex problem, and any prices for the islands' y bound it.

- `ladders` turns each element's options into steps of y;
- `ascent` improves the prices, one island at a time;
- `served` sums the islands of each block with the branches that hang on it, and `connected` those of a connection;
- `branches` sums the cuts of one spanning forest instead, for new links and for traffic;
- `run` searches for the Lagrange multiplier;
- `covering` is a simpler bound on the cost, from each of those cuts alone, and `bridges` adds the cuts of one link.

It finds no designs and does not branch, so it is no method of its own: `auto` runs it beside the others.
"""
