"""What every method works with: the instance, the best design and bound so far, presolve, and heuristics."""
