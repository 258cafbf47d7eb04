"""The method `cuts`: the paper's branch-and-cut, carried to any graph by bounding 1 − R with the chances of cuts.

For a set S of nodes, f_S is the chance that all built links that leave S are down. It is a product over the design,
so it has planes under it, and sums of such chances bound the loss from below. docs/methods.md has the proofs.

- `steps` and `model` have the LP's columns; `measure`, `discount` and `mesh` say what a cut's failure counts for;
- `sides` and `listing` find the cuts that are likely to fail at an LP point;
- `envelope` and `planes` find the highest plane under one cut's chance, and `covers` the rows that every cut needs;
- `separation` puts those together into rows;
- `node` solves one node of the tree and branches, and `tree` keeps the open ones;
- `run` lets the tree and the heuristics take turns.
"""

from ...search.task import Task


def refusal(task: Task, name: str) -> str | None:
    return None
