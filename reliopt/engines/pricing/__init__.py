"""Pricing: the least of loss(x) + penalty·x over all designs of a series-parallel graph."""
