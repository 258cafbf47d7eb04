"""Cuts over the binaries alone, as (columns, coefficients), sense and right-hand side."""

import numpy as np

from ..structure.network import spanning_forest
from .instance import Instance

Cut = tuple[list[list], str, float]


def at_least(links: np.ndarray, values: np.ndarray, rhs: float) -> Cut:
    """Σ values·X[links] ≥ rhs. CPLEX takes no empty cut, so an impossible one is said of the first binary."""
    if len(links) == 0:
        return [[0], [1.0]], "G", 2.0
    return [links.tolist(), values.astype(float).tolist()], "G", float(rhs)


def build_one_more(links: np.ndarray) -> Cut:
    return at_least(links, np.ones(len(links)), 1)


def row_cut(instance: Instance, design: np.ndarray) -> Cut | None:
    """If the design breaks a row, perhaps within CPLEX's tolerance: some link that pushed it over must change."""
    for row in instance.all_rows():
        if not row.holds(design):
            guilty = row.links[(row.values > 0) == design[row.links]]
            built = design[guilty]
            return at_least(guilty, np.where(built, -1, 1), 1 - int(built.sum()))
    return None


def cut_sets(instance: Instance, design: np.ndarray) -> list[Cut]:
    """For each component of a disconnected design: some link must leave it."""
    component = np.array(spanning_forest(instance.network, np.flatnonzero(design).tolist())[1])
    sides = component[np.array(instance.network.ends)]
    crossing = (sides[:, 0] != sides[:, 1]) & (instance.up > 0)
    return [build_one_more(np.flatnonzero(crossing & (sides == label).any(axis=1))) for label in np.unique(component)]
