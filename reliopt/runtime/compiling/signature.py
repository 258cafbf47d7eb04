"""The types that a kernel's annotations stand for, and arguments that are not quite of those types."""

import functools
import typing
from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numba
import numpy as np

_SCALARS = {float: "float64", int: "int64", bool: "bool"}


class Kind(NamedTuple):
    """A number, or an array with so many dimensions; or else a tuple of class `maker`, with these `members`."""

    dtype: str = ""
    dimensions: int = 0
    maker: Any = None
    members: tuple["Kind", ...] = ()


@functools.cache
def kinds_of(annotated: Any) -> tuple[Kind, ...]:
    """Of a function's parameters, or a named tuple's fields."""
    hints = typing.get_type_hints(annotated, include_extras=True)
    return tuple(_kind(hint, f"{annotated.__qualname__}: {name}") for name, hint in hints.items() if name != "return")


def _kind(hint: Any, place: str) -> Kind:
    if hint in _SCALARS:
        return Kind(_SCALARS[hint])
    if typing.get_origin(hint) is Annotated:
        return Kind(*hint.__metadata__)
    if typing.get_origin(hint) is tuple:
        return Kind(maker=tuple, members=tuple(_kind(member, place) for member in typing.get_args(hint)))
    if hasattr(hint, "_fields"):
        return Kind(maker=hint, members=kinds_of(hint))
    raise TypeError(f"{place} must be a number, an array from runtime.arrays, or a tuple of those")


def numba_type(kind: Kind) -> Any:
    if kind.maker:
        return numba.types.BaseTuple.from_types([numba_type(member) for member in kind.members], kind.maker)
    number = numba.from_dtype(np.dtype(kind.dtype))
    return numba.types.Array(number, kind.dimensions, "C") if kind.dimensions else number


def call_converted(native: Callable[..., Any], kinds: tuple[Kind, ...], arguments: tuple[Any, ...]) -> Any:
    """For a 0 in place of 0.0, or an array with gaps. The kernel gets a copy, and what it writes is copied back."""
    copies: list[tuple[np.ndarray, np.ndarray]] = []

    def converted(kind: Kind, value: Any) -> Any:
        if kind.maker:
            members = [converted(*pair) for pair in zip(kind.members, value, strict=True)]
            return getattr(kind.maker, "_make", tuple)(members)
        array = np.asarray(value)
        fitting = array.astype(kind.dtype, order="C", casting="same_kind", copy=not array.flags.writeable)
        if kind.dimensions and fitting is not array and array.flags.writeable:
            copies.append((array, fitting))
        return fitting if kind.dimensions else fitting[()]

    outcome = native(*(converted(*pair) for pair in zip(kinds, arguments, strict=True)))
    for array, copy in copies:
        array[...] = copy
    return outcome
