"""The method `dp` for a problem with switches. docs/explanation/switches.md has the proofs.

More is not always better here, since a closed link brings its own faults. So no step of the others is shared.

1. `plan` says what may be bought, and `state` keeps the best design and the bound.
2. `feeder` relaxes a set of designs to a tree. That loses nothing on radial feeders, or with ties between them.
3. `table` solves a tree without ties at every budget at once. `labels` and `pricing` solve any.
4. `greedy` gives a first design. `branching` splits the designs wherever the tree was too kind, and `annealing` finds
   good ones meanwhile.

`run` wires these together.
"""


def refusal(name: str) -> str | None:
    return None if name in ("auto", "dp") else f"{name} counts no switches; use the method dp"
