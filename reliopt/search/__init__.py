"""What every method works with: the task, the best design and bound so far, presolve, and heuristics."""
