"""Which customers does the money reach? A search over that, for served demand on links that are not built yet.

A design leaves at least the demand unserved that it does not connect, and what it connects takes a tree. So a
prize-collecting Steiner tree bounds it. `ascent` bounds that tree; `run` decides customer after customer whether it is
joined, and gives each region in which all are decided to `cuts`, whose bounds are strong once the nodes are known.

Like `islands`, it is no method of its own: `auto` runs it where its first bound says that the money is short.
"""
