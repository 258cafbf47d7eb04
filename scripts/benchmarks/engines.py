"""The linear programs of one run of cuts, solved again by HiGHS from the same bases."""

import math
import time
from typing import Any
from unittest import mock

import highspy
import numpy as np

import reliopt
from reliopt.engines.dense_lp import AT_UPPER, BASIC, Basis, DenseLp, Program
from reliopt.engines.sparse import Rows

from ..pages import markdown_table
from ..planners import expansion, sites

_STATUS = highspy.HighsBasisStatus
_MOST_NODES = 300
_Node = tuple[Program, Basis, list[Rows]]  # its rows grow from one solve to the next


def _recorded(problem: reliopt.Problem) -> list[_Node]:
    nodes: list[_Node] = []

    class Recording(DenseLp):
        def start(self, program: Program, rows: Rows, basis: Basis) -> None:
            nodes.append((Program._make(map(np.copy, program)), Basis._make(map(np.copy, basis)), [rows]))
            super().start(program, rows, basis)

        def solve(self, rows: Rows, cutoff: float) -> Any:
            nodes[-1][2].extend([rows] * (len(rows.rhs) > len(nodes[-1][2][-1].rhs)))
            return super().solve(rows, cutoff)

    with mock.patch("reliopt.methods.cuts.node.DenseLp", Recording):
        reliopt.solve(problem, "cuts", time_limit=10)
    return nodes[:_MOST_NODES]


def _by_us(program: Program, basis: Basis, rounds: list[Rows], lp: DenseLp) -> float:
    lp.start(program, rounds[0], basis)
    return float(program.costs @ [lp.solve(rows, 1e6)[1] for rows in rounds][-1].point)


def _by_highs(program: Program, basis: Basis, rounds: list[Rows], highs: highspy.Highs) -> float:
    highs.clearModel()
    none = np.zeros(0, np.int32)
    highs.addCols(len(program.costs), program.costs, program.lower, program.upper, 0, none, none, np.zeros(0))
    for rows in rounds:
        old = highs.getNumRow()
        first, count = rows.starts[old], len(rows.rhs) - old
        entries = (rows.starts[old:-1] - first).astype(np.int32), rows.columns[first:], rows.values[first:]
        highs.addRows(count, rows.rhs[old:], np.full(count, np.inf), len(entries[1]), *entries)
        if not old:
            start, statuses = highspy.HighsBasis(), {BASIC: _STATUS.kBasic, AT_UPPER: _STATUS.kUpper}
            start.col_status = [statuses.get(status, _STATUS.kLower) for status in basis.columns.tolist()]
            start.row_status = [_STATUS.kLower if tight else _STATUS.kBasic for tight in basis.tight.tolist()]
            highs.setBasis(start)
        highs.run()
    return highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else math.nan


def run() -> str:
    highs, rows = highspy.Highs(), []
    highs.silent()
    for name, value in {"presolve": "off", "solver": "simplex", "parallel": "off"}.items():
        highs.setOptionValue(name, value)
    for problem in (sites(20, 1), sites(30, 1), expansion("sndlib/germany50")):
        nodes, lp, start = _recorded(problem), DenseLp(), time.perf_counter()
        ours, middle = np.array([_by_us(*node, lp) for node in nodes]), time.perf_counter()
        theirs, end = np.array([_by_highs(*node, highs) for node in nodes]), time.perf_counter()
        solves = sum(len(rounds) for _, _, rounds in nodes)
        times = [f"{1000 * seconds / solves:.2f}" for seconds in (middle - start, end - middle)]
        differ = f"{np.nanmax(np.abs(ours - theirs) / np.maximum(theirs, 1)):.0e}"
        rows.append([problem.name, solves, *times, f"{(end - middle) / (middle - start):.1f}×", differ])
    return markdown_table(["Problem", "LPs", "Our ms each", "HiGHS ms each", "Ratio", "Largest difference"], rows)
