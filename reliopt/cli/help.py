"""Help pages: the few flags that matter come first, and the others in groups.

Python's types are left out, which newer versions of typer print beside switches and arguments.
"""

from typing import Any

from typer.core import TyperCommand, TyperGroup

FIRST_PANEL = "Start with these"  # it has every flag that is in no other
PANELS = {
    "If the file lacks probabilities or costs": "reliability failure_per_km cost_per_km",
    "What may be built": "existing candidates coordinates route_factor alpha",
    "What counts, if not that all nodes are connected": "terminals sources nodes traffic guarantee",
    "Failing nodes and shared risks": "node_reliability risks",
    "Outages and switches": "outages_per_km repair switches switch_hours offer_switches offer_hours minimize",
    "Reading the file": "column sheet format encoding decimal length_unit matrix snap undirected keep_both keep_case",
    "Tuning the work": "method gap paper_gap tolerance start seed threads work_limit memory_limit verbose",
    "CPLEX and the paper's methods": "no_benders lower_cuts auxiliary_cuts cplex_param cplex_log export_lp",
}
_ALL_IN_FRONT = {"generate": "alpha seed", "batch": "method"}  # there these are what the command is about
_PLACES = {
    name: (title, place) for place, (title, name) in enumerate((t, n) for t in PANELS for n in PANELS[t].split())
}


class _WithoutTypes:
    def get_params(self, context: Any) -> list[Any]:
        parameters: list[Any] = super().get_params(context)  # type: ignore[misc]
        for parameter in parameters:
            if parameter.param_type_name == "argument" or parameter.is_flag:
                parameter.display_type_rich = lambda ctx: None
        return parameters


class Command(_WithoutTypes, TyperCommand):
    def get_params(self, context: Any) -> list[Any]:
        parameters, in_front = super().get_params(context), _ALL_IN_FRONT.get(self.name or "", "").split()
        places = {name: place for name, place in _PLACES.items() if name not in in_front}
        if not any(parameter.name in places for parameter in parameters):
            return parameters
        for parameter in parameters:
            if parameter.param_type_name == "option":
                parameter.rich_help_panel = places.get(parameter.name, [FIRST_PANEL])[0]
        return sorted(parameters, key=lambda parameter: places.get(parameter.name, ("", -1))[1])


class Group(_WithoutTypes, TyperGroup):
    pass
