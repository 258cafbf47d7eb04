"""Sorting inside kernels. numba's own takes seconds to compile, and is slow on short lists."""

import numpy as np

from .jit import helper_kernel


@helper_kernel
def sorted_rows(keys: np.ndarray) -> np.ndarray:
    """A stable argsort, by bottom-up merging."""
    count = len(keys)
    order, spare = np.empty(count, np.int64), np.empty(count, np.int64)
    for row in range(count):
        order[row] = row
    width = 1
    while width < count:
        for start in range(0, count, 2 * width):
            middle, end = min(start + width, count), min(start + 2 * width, count)
            i, j = start, middle
            for place in range(start, end):
                if j == end or (i < middle and keys[order[i]] <= keys[order[j]]):
                    spare[place] = order[i]
                    i += 1
                else:
                    spare[place] = order[j]
                    j += 1
        order, spare = spare, order
        width *= 2
    return order
