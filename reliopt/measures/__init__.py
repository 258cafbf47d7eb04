"""What R counts. Each measure is one module, and answers all that the rest of the package asks about it.

A new measure subclasses `Measure`, and gets a line in `_kind_of`.
"""

from collections.abc import Mapping

from ..checks import Id
from ..problem import Problem
from .connection import Connection
from .measure import Measure, Words
from .pairs import Event, Pairs
from .service import Service
from .traffic import Traffic

__all__ = ["Connection", "Event", "Measure", "Pairs", "Traffic", "Words", "measure_of", "words_for"]


def _kind_of(problem: Problem) -> type[Measure]:
    return Traffic if problem.traffic else Service if problem.sources else Connection


def measure_of(problem: Problem, index: Mapping[Id, int]) -> Measure:
    """`index` numbers the problem's nodes."""
    return _kind_of(problem).of(problem, index)


def words_for(problem: Problem) -> Words:
    return _kind_of(problem).words
