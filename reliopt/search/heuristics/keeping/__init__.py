"""Designs that keep their guarantees: mend what is broken, give up what is not needed, and spend what is left.

Each step goes by the slopes of a sum over pairs, with weights that suit it, and each design is then judged exactly. A
target counts as one more promise.

- `judge` says which promises a design keeps, and gives the slopes;
- `mender` buys until all are kept, in `strides` where judging is slow;
- `keeper` runs the search.
"""
