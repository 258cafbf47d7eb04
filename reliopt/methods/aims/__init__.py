"""A bound for `auto` where that of `cuts` stays near 0: no design within the budget is far better than the best so far.

With a few terminals among relays, the LP spreads its money so thinly that no cut seems likely. But an *aim*, a loss far
under the incumbent's, rules out whole kinds of cut, and `cuts` can often show that it takes too much money.
"""
