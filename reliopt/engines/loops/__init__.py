"""Served demand on a network with loops, by the paper's series and parallel reductions. docs/explanation/methods.md has
the proofs.

A part touches the rest at two ends. All that the network loses is linear in four numbers of the part's design, with
weights that only the rest decides. So a design that another beats at all weights that the rest can have is not needed.

- `labels` composes those numbers, and the weights, in series and in parallel;
- `dominance` drops the labels that are not needed;
- `fronts` goes from the links to the whole, narrowing the weights as it learns what the other parts may choose.
"""
