"""Served demand on the branches of a network: the parts that hang on bridges.

A branch serves s = d + Σ p·s' if its top is fed: its own demand, and what its sub-branches serve behind their bridges.
That rises with each s', so only designs that no other beats in both cost and s can be in a best one.

- `shape` turns elements into a forest of sums and bridges, between the blocks that have cycles;
- `hulls` prices money, and finds the best designs of each part and of all that surrounds it;
- `fronts` lists every design that comes near enough to that bound.
"""
