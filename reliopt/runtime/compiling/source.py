"""A kernel's Python function, with the other kernels and the constants that it uses."""

import ast
import functools
import hashlib
import types
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import metering
from .signature import Kind, kinds_of


class Source:
    """`options` go to numba. Python calls an entry. `interpreted` stands in for a function that only numba can run.

    `pace` is the steps of work that one of its operations takes.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        options: Mapping[str, Any],
        *,
        is_entry: bool = False,
        interpreted: Callable[..., Any] | None = None,
        pace: float = 1.0,
    ) -> None:
        functools.update_wrapper(self, function)  # type: ignore[arg-type]
        self.function, self.options, self.is_entry, self.interpreted = function, options, is_entry, interpreted
        self.pace = pace

    @property
    def kinds(self) -> tuple[Kind, ...] | None:
        """Of an entry's parameters, and of the meter's address."""
        return (*kinds_of(self.function), Kind("int64")) if self.is_entry else None

    @functools.cached_property
    def is_metered(self) -> bool:
        """Whether it takes the meter. The work of one with no loops is counted by its caller."""
        if self.is_entry:
            return True
        has_loops = any(isinstance(node, ast.For | ast.While) for node in ast.walk(metering.tree_of(self.function)))
        return has_loops or any(callee.is_metered for callee in self._callees.values())

    @property
    def _callees(self) -> dict[str, "Source"]:
        return {name: value for name, value in self._used_globals().items() if isinstance(value, Source)}

    @property
    def _operations_of_callees(self) -> dict[str, float | None]:
        return {
            name: None
            if own.is_metered
            else metering.operations(metering.tree_of(own.function), own._operations_of_callees)
            for name, own in self._callees.items()
        }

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

    @property
    def stub(self) -> Callable[..., Any]:
        """With an entry's name and parameters. Stored code needs no more of its function."""
        names = self.function.__code__.co_varnames[: self.function.__code__.co_argcount]
        stub = eval(f"lambda {', '.join([*names, '_meter'])}: None", {"__name__": self.function.__module__})
        stub.__name__ = stub.__qualname__ = self.function.__name__
        return stub

    def linked(self, callee: Callable[["Source"], Any], **replaced: Any) -> Callable[..., Any]:
        """A copy of the function in which each kernel that it calls is `callee` of that kernel."""
        function = self.function
        used = {
            name: callee(value) if isinstance(value, Source) else value for name, value in self._used_globals().items()
        }
        code = function.__code__
        if self.is_metered:
            code = metering.metered_code(function, self._operations_of_callees, self.pace)
        copy = types.FunctionType(code, used | replaced | {"__name__": function.__module__})
        copy.__qualname__ = function.__qualname__
        return copy

    @functools.cached_property
    def _parts(self) -> frozenset["Source"]:
        return frozenset([self]).union(*(callee._parts for callee in self._callees.values()))

    @property
    def size(self) -> int:
        """Of its byte code and that of all its callees. The time to compile grows about in step."""
        return sum(len(part.function.__code__.co_code) for part in self._parts)

    @functools.cached_property
    def digest(self) -> str:
        """Of all that goes into the machine code: its module, byte code, types, constants and the kernels called."""
        options = [(name, _described(value)) for name, value in sorted(self.options.items())]
        parts = [
            self.name,
            options,
            self.pace,
            _metering_digest(),
            _described(self.kinds),
            _described_code(self.function.__code__),
        ]
        parts += [(name, _described(value)) for name, value in self._used_globals().items()]
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@functools.cache
def _metering_digest() -> str:
    return hashlib.sha256(Path(metering.__file__).read_text("utf-8").encode()).hexdigest()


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
