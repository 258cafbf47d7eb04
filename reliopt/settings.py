"""How a problem is to be solved. Everything is checked when it is constructed."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from . import checks
from .checks import Id
from .errors import InputError

PAPER_METHODS = ("without-cuts", "envelope-cuts", "improved-cuts")
CPLEX_METHODS = ("lagrangian", *PAPER_METHODS)
METHODS = ("auto", "dp", "lagrangian", "frontier", "cuts", *PAPER_METHODS, "scip")
DEFAULT_GAP = 1e-4
_LARGEST_SEED = 2 * 10**9  # CPLEX takes little more


@dataclass(frozen=True, kw_only=True)
class CplexOptions:
    """Options of the methods that run in CPLEX.

    `parameters` maps dotted names, such as "mip.strategy.variableselect", to values. `log` sends CPLEX's log
    to standard error, and `export_lp` saves the model. The rest belong to the paper's methods: `benders=False`
    solves the relaxation alone, `lower_cuts` adds the lower Benders cut, and `auxiliary_cuts` adds the Benders
    cuts on Y, Ω and Ω̄.
    """

    parameters: Mapping[str, Any] = field(default_factory=dict)
    log: bool = False
    export_lp: str | os.PathLike[str] | None = None
    benders: bool = True
    lower_cuts: bool = False
    auxiliary_cuts: bool = False

    def __post_init__(self) -> None:
        if not self.benders and (self.lower_cuts or self.auxiliary_cuts):
            raise InputError("lower and auxiliary cuts are Benders cuts, so they need Benders cuts switched on")


@dataclass(frozen=True)
class Settings:
    method: str = "auto"
    time_limit: float | None = None
    gap: float = DEFAULT_GAP
    paper_gap: bool = False
    memory_limit: float | None = None
    cplex: CplexOptions = field(default_factory=CplexOptions)
    threads: int = 1
    start: tuple[Id, ...] | None = None
    work_limit: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        if self.method not in METHODS:
            hint = checks.suggestion(self.method, METHODS)
            raise InputError(f"unknown method {checks.shown(self.method)}{hint}; the methods are {', '.join(METHODS)}")
        checks.number(self.gap, "the gap", 0, 1)
        checks.whole_number(self.threads, "threads", 1)
        if self.time_limit is not None:
            checks.number(self.time_limit, "the time limit", 0, math.inf)
        if self.work_limit is not None:
            checks.number(self.work_limit, "the work limit", 0, math.inf)
        checks.whole_number(self.seed, "the seed", 0, _LARGEST_SEED)
        if self.memory_limit is not None:
            checks.number(self.memory_limit, "the memory limit in GB", 1e-6)
        cplex = self.cplex
        if self.method not in PAPER_METHODS and (not cplex.benders or cplex.lower_cuts or cplex.auxiliary_cuts):
            raise InputError(f"the Benders options need one of the methods {', '.join(PAPER_METHODS)}")
        if self.method not in CPLEX_METHODS and (cplex.parameters or cplex.log or cplex.export_lp):
            raise InputError(f"CPLEX options need a method that runs in CPLEX: {', '.join(CPLEX_METHODS)}")

    def to_dict(self) -> dict[str, Any]:
        """The settings that a batch can vary. They go into its keys, so none may be added for a default."""
        later = {"work_limit": None if self.work_limit in (None, math.inf) else float(self.work_limit or 0)}
        later |= {"seed": self.seed or None, "threads": self.threads if self.threads > 1 else None}
        return {key: value for key, value in later.items() if value is not None} | {
            "method": self.method,
            "time_limit": None if self.time_limit in (None, math.inf) else float(self.time_limit or 0),
            "gap": float(self.gap),
            "paper_gap": self.paper_gap,
            "memory_limit": None if self.memory_limit is None else float(self.memory_limit),
            "cplex": {
                "parameters": dict(self.cplex.parameters),
                "benders": self.cplex.benders,
                "lower_cuts": self.cplex.lower_cuts,
                "auxiliary_cuts": self.cplex.auxiliary_cuts,
            },
        }
