"""Sets of nodes as a forest of parent pointers, for kernels."""

import numpy as np

from ..runtime.jit import inner_kernel


@inner_kernel
def root_of(parent: np.ndarray, node: int) -> int:
    """It halves the path on the way."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node
