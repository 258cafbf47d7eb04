"""A binary heap inside kernels. The least of the `keys` comes first, and the caller keeps the size."""

from .arrays import Floats, Ints
from .jit import inner_kernel


@inner_kernel
def push(keys: Floats, waiting: Ints, size: int, key: float, node: int) -> None:
    while size and keys[(size - 1) // 2] > key:
        keys[size], waiting[size], size = keys[(size - 1) // 2], waiting[(size - 1) // 2], (size - 1) // 2
    keys[size], waiting[size] = key, node


@inner_kernel
def drop_first(keys: Floats, waiting: Ints, last: int) -> None:
    place = 0
    while 2 * place + 1 < last:
        child = 2 * place + 1
        child += int(child + 1 < last and keys[child + 1] < keys[child])
        if keys[child] >= keys[last]:
            break
        keys[place], waiting[place], place = keys[child], waiting[child], child
    keys[place], waiting[place] = keys[last], waiting[last]
