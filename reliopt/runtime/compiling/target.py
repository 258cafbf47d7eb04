"""What machine code is made for. Code for one target is never run on another.

It is made for a whole family of processors, so that a wheel, a container image or a cluster's shared folder serves
other machines too. docs/reference/benchmarks.md shows how little that loses. numba's own NUMBA_CPU_NAME picks another
processor.
"""

import functools
import hashlib
import importlib.machinery
import platform
import sys
from typing import Any, NamedTuple

import llvmlite
import numba
from llvmlite import binding

# What x86-64-v3 takes: Intel since 2013, AMD since 2015. The sweep gains much from its vector instructions.
_LEVEL_3 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse3 sse4.1 sse4.2 ssse3 xsave"

_config: Any = numba.config


class Processor(NamedTuple):
    """In LLVM's words."""

    name: str
    features: str = ""


def _host_features() -> Any:
    try:
        return binding.get_host_cpu_features()
    except RuntimeError:  # LLVM cannot tell on some systems
        return binding.FeatureMap()


@functools.cache
def processor() -> Processor:
    if _config.CPU_NAME is not None or _config.CPU_FEATURES is not None:
        features = _host_features().flatten() if _config.CPU_FEATURES is None else _config.CPU_FEATURES
        return Processor(_config.CPU_NAME or binding.get_host_cpu_name(), features)
    is_level_3 = sys.maxsize > 2**32 and _config.ENABLE_AVX and all(map(_host_features().get, _LEVEL_3.split()))
    return Processor("x86-64-v3" if is_level_3 else "generic")


def settings() -> dict[str, str]:
    """The environment in which a new process compiles for this target, and needs no library that others may lack."""
    name, features = processor()
    return {"NUMBA_CPU_NAME": name, "NUMBA_CPU_FEATURES": features, "NUMBA_DISABLE_INTEL_SVML": "1"}


@functools.cache
def tag() -> str:
    """The target as a folder's name."""
    python = importlib.machinery.EXTENSION_SUFFIXES[0], sys.platform, platform.machine()
    details = processor(), python, llvmlite.__version__, int(_config.OPT), _config.BOUNDSCHECK
    digest = hashlib.sha256(repr(details).encode()).hexdigest()[:8]
    return f"{sys.implementation.cache_tag}-numba-{numba.__version__}-{processor().name}-{digest}"
