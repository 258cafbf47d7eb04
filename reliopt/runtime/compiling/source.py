"""A kernel's Python function, with the other kernels and the constants that it uses."""

import functools
import hashlib
import types
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .signature import Kind, kinds_of


class Source:
    """`options` go to numba. Python calls an entry. `interpreted` stands in for a function that only numba can run."""

    def __init__(
        self,
        function: Callable[..., Any],
        options: Mapping[str, Any],
        *,
        is_entry: bool = False,
        interpreted: Callable[..., Any] | None = None,
    ) -> None:
        functools.update_wrapper(self, function)  # type: ignore[arg-type]
        self.function, self.options, self.is_entry, self.interpreted = function, options, is_entry, interpreted

    @property
    def kinds(self) -> tuple[Kind, ...] | None:
        """Of an entry's parameters."""
        return kinds_of(self.function) if self.is_entry else None

    @property
    def name(self) -> str:
        return f"{self.function.__module__.removeprefix('reliopt.')}.{self.function.__name__}"

    def _used_globals(self) -> dict[str, Any]:
        known = self.function.__globals__
        return {
            name: known[name]
            for code in _code_objects(self.function.__code__)
            for name in code.co_names
            if name in known
        }

    def linked(self, callee: Callable[["Source"], Any], **replaced: Any) -> Callable[..., Any]:
        """A copy of the function in which each kernel that it calls is `callee` of that kernel."""
        function = self.function
        used = {
            name: callee(value) if isinstance(value, Source) else value for name, value in self._used_globals().items()
        }
        copy = types.FunctionType(function.__code__, used | replaced | {"__name__": function.__module__})
        copy.__qualname__ = function.__qualname__
        return copy

    @functools.cached_property
    def _parts(self) -> frozenset["Source"]:
        callees = (value for value in self._used_globals().values() if isinstance(value, Source))
        return frozenset([self]).union(*(callee._parts for callee in callees))

    @property
    def size(self) -> int:
        """Of its byte code and that of all its callees. The time to compile grows about in step."""
        return sum(len(part.function.__code__.co_code) for part in self._parts)

    @functools.cached_property
    def digest(self) -> str:
        """Of all that goes into the machine code: its module, byte code, types, constants and the kernels called."""
        options = [(name, _described(value)) for name, value in sorted(self.options.items())]
        parts = [self.name, options, _described(self.kinds), _described_code(self.function.__code__)]
        parts += [(name, _described(value)) for name, value in self._used_globals().items()]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


def _code_objects(code: types.CodeType) -> Iterator[types.CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _code_objects(constant)


def _described_code(code: types.CodeType) -> Any:
    return code.co_code, code.co_names, code.co_argcount, _described(code.co_consts)


def _described(value: Any) -> Any:
    """What of a value matters to compiled code, without addresses or paths."""
    if isinstance(value, Source):
        return value.digest
    if isinstance(value, np.ndarray):
        return value.dtype.str, value.tolist()
    if isinstance(value, tuple):
        return tuple(map(_described, value))
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    if isinstance(value, types.CodeType):
        return _described_code(value)
    if isinstance(value, type | types.ModuleType | types.FunctionType):
        return getattr(value, "__module__", None), value.__name__, getattr(value, "_fields", None)
    if hasattr(value, "__wrapped__"):  # an intrinsic
        return _described_code(value.__wrapped__.__code__)
    return value
