"""A DOcplex model with one binary per link and the rows AX ≤ b."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import cplex
import docplex
import numpy as np
from cplex.exceptions import CplexError
from docplex.mp.context import Context
from docplex.mp.model import Model
from docplex.mp.utils import DOcplexException

from ...errors import InputError, OutputError, UnsupportedError
from ...search.state import Search

COMMUNITY_LIMIT = 1000
_STRICT = {
    "threads": 1,
    "mip.tolerances.mipgap": 0,
    "mip.tolerances.absmipgap": 0,
    "mip.tolerances.integrality": 1e-9,
    "simplex.tolerances.feasibility": 1e-9,
    "simplex.tolerances.optimality": 1e-9,
}
_UNSAFE = {
    "threads": "the callbacks keep state, so CPLEX runs on one thread",
    **dict.fromkeys(
        [f"mip.tolerances.{name}" for name in ("lowercutoff", "uppercutoff", "objdifference", "relobjdifference")],
        "CPLEX would discard designs without a proof, and the bound would be wrong",
    ),
}


def _plain_model(log: bool = False) -> Any:
    """A model that no setting from outside has touched.

    DOcplex's default context would run cplex_config.py and read DOCPLEX_CONTEXT, and CPLEX itself takes parameters from
    ILOG_CPLEX_PARAMETER_FILE and ILOG_CPLEX_PARAMETER_STRING. Any of them could make a proof wrong.
    """
    try:
        model = Model(name="reliopt", context=Context(), checker="off", log_output=sys.stderr if log else False)
        model.get_cplex().parameters.reset()
    except (DOcplexException, CplexError) as error:
        raise UnsupportedError(f"CPLEX could not be started: {error}") from None
    return model


def edition() -> str:
    with _plain_model() as model:
        limit = "Community Edition, 1,000 columns and rows" if model.is_cplex_ce() else "full licence"
    return f"CPLEX {cplex.__version__} ({limit})"


@contextmanager
def design_model(search: Search, columns: int, defaults: Mapping[str, Any]) -> Iterator[tuple[Any, list[Any]]]:
    """The model and its binaries, which are its first columns. `columns` is the number it will have in the end."""
    instance, options = search.instance, search.settings.cplex
    search.note_versions(cplex=cplex.__version__, docplex=docplex.__version__)
    with _plain_model(options.log) as model:
        check_licence(model, search.record.method, columns, len(instance.all_rows()))
        for name, value in (_STRICT | dict(defaults)).items():
            parameter(model, name).set(value)
        if search.settings.seed:
            model.parameters.randomseed = search.settings.seed
        if not all(row.in_small_integers for row in instance.all_rows()):
            # Presolve can drop a feasible design when some design's activity is about 1e-7 from a row's limit.
            model.parameters.preprocessing.presolve = 0
        for name, value in options.parameters.items():
            _set_user_parameter(model, name, value)
        binaries = model.binary_var_list(instance.size, name="X")
        for link in np.flatnonzero(instance.lower | ~instance.upper).tolist():
            binaries[link].lb = binaries[link].ub = int(instance.lower[link])
        for position, row in enumerate(instance.all_rows()):
            if relaxed := row.loosened():
                terms = model.scal_prod([binaries[link] for link in relaxed.links.tolist()], relaxed.values.tolist())
                model.add_constraint(terms <= relaxed.limit, f"row_{position}")
        yield model, binaries


def parameter(model: Any, name: str) -> Any:
    found = model.parameters
    for word in name.split("."):
        found = getattr(found, word)
    return found


def _set_user_parameter(model: Any, name: str, value: Any) -> None:
    name = name.removeprefix("parameters.")
    if name in _UNSAFE and (name, value) != ("threads", 1):
        raise InputError(f"the CPLEX parameter {name} cannot be set: {_UNSAFE[name]}")
    try:
        setter = parameter(model, name).set
    except (AttributeError, DOcplexException):
        raise InputError(f"unknown CPLEX parameter {name!r}; names look like mip.strategy.variableselect") from None
    try:
        setter(value)
        parameter(model.get_cplex(), name).set(value)
    except (DOcplexException, CplexError, ValueError, TypeError, OverflowError) as error:
        raise InputError(f"the CPLEX parameter {name} cannot be {value!r}: {error}") from None


def check_licence(model: Any, method: str, columns: int, rows: int) -> None:
    if max(columns, rows) > COMMUNITY_LIMIT and model.is_cplex_ce():
        raise UnsupportedError(
            f"{method} needs {columns:,} columns and at least {rows:,} rows here, but the CPLEX Community Edition "
            f"allows {COMMUNITY_LIMIT:,} of each. With a full licence, run: docplex config --upgrade <CPLEX Studio "
            "folder>. The methods dp (one budget) and frontier (any rows) have no such limit"
        )


def export(model: Any, search: Search) -> None:
    if path := search.settings.cplex.export_lp:
        try:
            with open(path, "w", encoding="utf-8") as file:
                file.write(model.export_as_lp_string())
        except OSError as error:
            raise OutputError(f"cannot write {path}: {error.strerror}") from None
