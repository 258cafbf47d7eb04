"""What a search did, apart from what it found: counts, notes, the trace, and an account for each subsolver."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import astuple, dataclass, field
from typing import Any

from ..result import Progress
from ..settings import METHODS

_TRACE_SPACING = 1.1  # a bound alone enters the trace once the run is this much older, so the trace stays short


@dataclass
class Account:
    work: float = 0.0
    seconds: float = 0.0
    designs: int = 0
    bounds: int = 0


@dataclass
class Record:
    """`method` is the one that was asked for, until the search has ended."""

    method: str
    reason: str | None = None
    nodes: int = 0
    cuts: Counter[str] = field(default_factory=Counter)
    details: dict[str, Any] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)
    trace: list[Progress] = field(default_factory=list)
    accounts: dict[str, Account] = field(default_factory=dict)
    _at_work: str | None = None
    _last_finder: str | None = None
    _last_prover: str | None = None

    def open_account(self, name: str) -> Account:
        self._at_work = name
        return self.accounts.setdefault(name, Account())

    def count_design(self) -> None:
        if self._at_work:
            self.accounts[self._at_work].designs += 1
            self._last_finder = self._at_work

    def count_bound(self) -> None:
        if self._at_work:
            self.accounts[self._at_work].bounds += 1
            self._last_prover = self._at_work

    def settle_method(self) -> None:
        """It is the subsolver that the bound comes from, or else the design."""
        if self.method == "auto" or self._last_prover in METHODS:
            self.method = self._last_prover or self._last_finder or self._at_work or self.method

    @contextmanager
    def mirroring(self, other: "Record") -> Iterator[None]:
        """What comes in meanwhile was found by the subsolvers of another search, and is counted there."""
        own, self.accounts, self._at_work = (
            self.accounts,
            defaultdict(Account),
            other._last_prover or other._last_finder,
        )
        try:
            yield
        finally:
            self.accounts, self._at_work = own, None

    def merge(self, other: "Record") -> None:
        self.nodes, self.cuts, self.details = (
            self.nodes + other.nodes,
            self.cuts + other.cuts,
            other.details | self.details,
        )
        for name, theirs in other.accounts.items():
            own = self.accounts.get(name, Account())
            self.accounts[name] = Account(*map(sum, zip(astuple(own), astuple(theirs), strict=True)))

    def add_point(self, point: Progress, final: bool) -> None:
        last = self.trace[-1] if self.trace else None
        if last is None:
            self.trace.append(point)
        elif point[1:] != last[1:]:
            due = final or point.incumbent != last.incumbent or point.seconds > _TRACE_SPACING * last.seconds
            self.trace += [point] * due
