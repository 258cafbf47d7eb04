"""What OSMnx leaves unsaid, in whatever format its networks are saved."""

import re

from ..draft import Draft
from ..maps.ground import locate


def state_osmnx_units(draft: Draft) -> None:
    """Its lengths are metres. Its x and y are degrees, or metres once the graph is projected."""
    is_osmnx = "osmnx" in str(draft.graph.get("created_with", "")).lower() or any(
        "osmid" in edge for edge in draft.edges[:1]
    )
    if is_osmnx and "format_version" not in draft.graph:
        draft.length_unit, system = draft.length_unit or "m", str(draft.graph.get("crs", "")).lower()
        draft.idle_keys.add("reversed")  # it tells the two rows of a street apart
        if "4326" in system:
            draft.coordinates = "degrees"
        elif re.search(r"\+proj=utm|epsg:32[67]\d\d", system):
            draft.coordinates = "m"
        elif system:
            locate(draft, system)
