"""Designs that keep their guarantees: repair what is broken, give up what is not needed, and spend what is left.

Each step goes by the gradients of a sum over pairs, with weights that suit it, and each design is then judged exactly.
A target counts as one more guarantee.

- `judge` says which guarantees a design keeps, and gives the gradients;
- `repairer` buys until all are kept, in `strides` where judging is slow;
- `run` runs the search.
"""
