"""Cable grades, upgrades and regional budgets, on every geographic network of TopoHub."""

from ..pages import markdown_table
from ..planners import backbone, geographic_names, with_grades, with_regions, with_upgrades
from .collection import HEADER, solved_row

_RECIPES = {"Three grades": with_grades, "Two upgrades": with_upgrades, "Three regional budgets": with_regions}


def run() -> str:
    networks = [backbone(name) for name in geographic_names()]
    return markdown_table(HEADER, [solved_row(work, map(recipe, networks)) for work, recipe in _RECIPES.items()])
