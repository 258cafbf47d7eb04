"""Hashes and random numbers for kernels. They have no state, so threads and the interpreter get the same ones."""

from .jit import inner_kernel, wrapping_product


@inner_kernel
def scrambled(number: int) -> int:
    """64 bits, each of which depends on all bits of the number."""
    number = wrapping_product(number ^ (number >> 31 & 0x1FFFFFFFF) ^ 0x5851F42D4C957F2D, 0x2545F4914F6CDD1D)
    number = wrapping_product(number ^ (number >> 29 & 0x7FFFFFFFF), 0x1B873593CC9E2D51)
    return number ^ (number >> 32 & 0xFFFFFFFF)


@inner_kernel
def uniform(seed: int, draw: int) -> float:
    """A seed's draw number `draw`, in [0, 1)."""
    return (scrambled(scrambled(seed) ^ draw) >> 11 & (1 << 53) - 1) / (1 << 53)
