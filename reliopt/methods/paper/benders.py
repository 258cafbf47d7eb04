"""Section 3.5.1: combinatorial Benders cuts."""

import numpy as np

from ...search.combinatorial import Cut


def upper_cut(column: int, value: float, design: np.ndarray) -> Cut:
    """z ≤ value + Σ X_e over the links left out: no design inside this one does better."""
    absent = np.flatnonzero(~design).tolist()
    weight = max(1.0, 1 - value)  # 1, unless the margin has taken the value under 0
    return [[column, *absent], [1.0] + [-weight] * len(absent)], "L", value


def lower_cut(column: int, value: float, design: np.ndarray) -> Cut:
    """z ≥ value − Σ (1 − X_e) over the links built: no design around this one does worse."""
    built = np.flatnonzero(design).tolist()
    return [[column, *built], [1.0] + [-1.0] * len(built)], "G", value - len(built)
