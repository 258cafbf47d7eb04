"""The method `cuts`: the paper's branch-and-cut, carried to any graph by bounding 1 − R with the chances of cuts.

For a set S of nodes, f_S is the chance that all built links that leave S are down. In a ring of four links that each
fail with probability 0.01, any two links are a cut, so 1 − R is about 6 × 0.01². f_S is a product over the design, so
it has planes under it, and an LP over those planes bounds the loss from below. docs/explanation/methods.md has the
proofs.

One round at a node of the tree goes through the modules in this order:

1. `model` has the LP's columns, with grades and upgrades turned into `steps`; `node` solves it.
2. `sides`, with `listing`, finds the cuts that are likely to fail at the LP's point.
3. `covers` gives a row for each cut that alone would lose too much.
4. `summands` picks the cuts whose chances may be added up, by the `cells` that every design connects and the `stakes`
   that each cut parts. Each counts only as far as the rest of the network holds meanwhile: that is its `discount`,
   which `mesh` improves where links are fixed.
5. `envelope` and `planes` find the highest plane under each, and `separation` and `guarantees` sum those into rows.
6. `node` evaluates a whole point exactly, or branches; `tree` keeps the open nodes.

`run` solves one node in each task. With risks or failing nodes, the steps 2 to 5 are made for each likely
outcome of those: a *scenario*.
"""

from ...search.instance import Instance


def refusal(instance: Instance, name: str) -> str | None:
    return None
