"""Reading a file, with all that the user is told."""

import warnings
from pathlib import Path
from typing import NamedTuple

import reliopt
from reliopt.formats.options import ReadOptions
from reliopt.formats.reading import Goal, read_problem


class Told(NamedTuple):
    problem: reliopt.Problem
    warnings: str
    notes: str

    @property
    def ids(self):
        return [link.id for link in self.problem.links]

    @property
    def demands(self):
        return {node: demand for node, demand in self.problem.demands.items() if demand}


def told(path, text=None, **options):
    if text is not None:
        Path(path).write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        problem, notes = read_problem(path, ReadOptions(**options), Goal())
    return Told(problem, "\n".join(str(one.message) for one in said), "\n".join(notes))
