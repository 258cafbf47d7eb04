"""The Open Fibre Data Standard: a package of networks in JSON, or their spans in GeoJSON with the nodes inside them."""

from typing import Any

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..contents import Declared, unread_parts
from ..draft import some
from .features import BARE, DEGREES, POINT, Feature, Map, feature_of

_RETIRED = ("decommissioned", "inactive")
_MEMBERS = Declared(
    "id name nodes spans", r"links phases organisations contracts website publisher \w+Date crs accuracy\w* language"
)


def is_package(data: Any) -> bool:
    return isinstance(data, dict) and ("networks" in data or "spans" in data) and not {"edges", "graph"} & data.keys()


def has_nodes_inside(found: Map) -> bool:
    return any(
        isinstance(feature.properties.get("start"), dict) for feature in found.features[:1] + found.features[-1:]
    )


def of_package(data: dict[str, Any], wanted: str | None) -> Map:
    networks = _objects(data.get("networks", [data]), "networks")
    network = networks[_chosen(networks, wanted)]
    if "spans" not in network:
        raise InputError("the network lists no spans; if it links to them in another file, that is not fetched")
    nodes, spans = (_objects(network.get(key, []), key) for key in ("nodes", "spans"))
    features = [_node(number, node) for number, node in enumerate(nodes, 1)]
    features += [feature_of(number, span.pop("route", None), span) for number, span in enumerate(spans, len(nodes) + 1)]
    return _map(features)._replace(unread=unread_parts("member", network, _MEMBERS))


def of_spans(found: Map, wanted: str | None) -> Map:
    owners = [feature.properties.pop("network", None) for feature in found.features]
    networks = list({str(owner.get("id")): owner for owner in owners if isinstance(owner, dict)}.values())
    own = networks[_chosen(networks, wanted)].get("id") if networks else None
    features = [
        f for f, of in zip(found.features, owners, strict=True) if not isinstance(of, dict) or of.get("id") == own
    ]
    nodes = {str(feature.properties.get("id")): feature for feature in features if feature.kind == POINT}
    spans = [feature for feature in features if feature.kind != POINT]
    for span in spans:
        for end in ("start", "end"):
            if isinstance(node := span.properties.get(end), dict):
                span.properties[end] = node.get("id")
                nodes.setdefault(str(node.get("id")), _node(span.number, node))
    return _map([*nodes.values(), *spans])


def _objects(listed: Any, key: str) -> list[dict[str, Any]]:
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise InputError(f'"{key}" must be a list of objects')
    return listed


def _chosen(networks: list[dict[str, Any]], wanted: str | None) -> int:
    """Ids hold only within one network, so two cannot be read together."""
    fitting = [at for at, network in enumerate(networks) if wanted in (None, network.get("name"), network.get("id"))]
    if len(fitting) != 1:
        names = some([shown(network.get("name", network.get("id"))) for network in networks], 8)
        raise InputError(f"choose one network with --sheet: {names}" if networks else "there is no network")
    return fitting[0]


def _node(number: int, node: dict[str, Any]) -> Feature:
    found = feature_of(number, node.pop("location", None), node)
    return found._replace(kind=POINT, parts=found.parts if found.kind in (POINT, BARE) else [])


def _map(features: list[Feature]) -> Map:
    retired = [feature for feature in features if feature.properties.get("status") in _RETIRED]
    gone = {str(feature.properties.get("id")) for feature in retired if feature.kind == POINT}
    kept = []
    for feature in features:
        own = feature.properties
        if own.get("status") not in _RETIRED and not gone & {str(own.get("start")), str(own.get("end"))}:
            own.update({"length (m)": own.pop("fibreLength")} if "fibreLength" in own else {})
            kept.append(feature)
    if len(kept) < len(features):
        warn(f"nodes and spans that are decommissioned or inactive ({len(features) - len(kept):,}) are left out")
    return Map(kept, DEGREES, notes=("an Open Fibre Data Standard network; a span's length is its fibreLength",))
