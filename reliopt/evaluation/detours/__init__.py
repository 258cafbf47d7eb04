"""Bounds for wide networks of reliable links, where a sweep drops far more than ever fails.

- `order` puts the nodes in an order, each well tied to the earlier ones;
- `cases` follows the ways in which each node can be cut off from those;
- `bounds` sums the cases, in rounds that go ever deeper.

docs/explanation/evaluation.md has the proof.
"""
