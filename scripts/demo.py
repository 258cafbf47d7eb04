"""Solve one instance with the paper's method and with ours, and check that they agree."""

import math
import sys

import reliopt

if __name__ == "__main__":
    problem = reliopt.read(sys.argv[1])
    print("\nThe same instance, by the paper's method and by dp (which compiles its kernels the first time):")
    results = [reliopt.solve(problem, method) for method in ("improved-cuts", "dp")]
    for result in results:
        print(f"  {result.method:14} {result.status}  R = {result.reliability:.12f}  {result.seconds * 1000:7.1f} ms")
    paper, ours = (result.unreliability or 0.0 for result in results)
    if not math.isclose(paper, ours, rel_tol=1e-4):
        sys.exit("They disagree.")
    print("They agree.")
