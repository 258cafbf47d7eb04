"""Optional packages, imported when first needed."""

import importlib
from typing import Any

from ..errors import UnsupportedError


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise UnsupportedError(
            f"{purpose} needs the package {module}, which could not be imported ({error}). "
            f'Install it with: pip install {module}   (or, in a clone of reliopt: pip install ".[{extra}]")'
        ) from None


def require_cplex(purpose: str) -> None:
    try:
        importlib.import_module("cplex")
        importlib.import_module("docplex.mp.model")
    except (ImportError, OSError) as error:
        raise UnsupportedError(
            f"{purpose} needs CPLEX, which could not be imported ({error}). "
            "Install it with: pip install cplex docplex. The methods dp and frontier work without it"
        ) from None
