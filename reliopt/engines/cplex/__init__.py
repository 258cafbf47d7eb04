"""What the methods that run in CPLEX share: the model's binaries and rows, safe callbacks, and the solve."""
