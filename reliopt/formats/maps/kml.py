"""KML and KMZ, as Google Earth and GDAL write them. A link is followed only to another file in the same KMZ."""

import posixpath
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from ...checks import shown
from ...errors import InputError
from ...runtime.notices import warn
from ..contents import Declared, Unread, unread_parts
from ..draft import some
from .features import DEGREES, LINE, POINT, Feature, Map, chosen_layers, feature_of

_SHAPES = ("Point", "LineString", "LinearRing", "MultiGeometry", "Polygon", "Track", "MultiTrack", "Model")
_CONTAINERS = ("Document", "Folder")
_ELEMENTS = Declared(
    uses="Document Folder Placemark NetworkLink name description visibility ExtendedData " + " ".join(_SHAPES),
    idle=r"\w*Style(Map)? styleUrl Schema open snippet LookAt Camera Region \w+Overlay Tour author link address "
    "phoneNumber balloonVisibility NetworkLinkControl",
)


class _Mark(NamedTuple):
    """`folders` are those that it is in, the outermost first."""

    element: Element
    folders: tuple[str, ...]
    is_hidden: bool


def map_of(root: Element, wanted: str | None) -> Map:
    return of_archive([""], lambda _: root, wanted)


def of_archive(names: list[str], parse: Callable[[str], Element], wanted: str | None) -> Map:
    """The document is the first of these KML files, outside any folder if one is. It brings those that it links to."""
    first = min(names, key=lambda name: "/" in name)
    roots, waiting = {first: parse(first)}, [first]
    while waiting:
        name = waiting.pop(0)
        for link in roots[name].iter("NetworkLink"):
            address = unquote(link.findtext(".//href", "").strip())
            target = posixpath.normpath(posixpath.join(posixpath.dirname(name), address))
            if target not in names:
                warn(f"what a NetworkLink points to is not read: {shown(address)}; save its contents into this file")
            elif target not in roots:
                roots[target] = parse(target)
                waiting.append(target)
    effect = f"the document is {shown(first)}, which does not link to it"
    found = _map(list(roots.values()), wanted)
    unlinked = [Unread("file", name, effect=effect) for name in names if name not in roots]
    return found._replace(unread=[*found.unread, *unlinked])


def _marks(holder: Element, folders: tuple[str, ...], is_hidden: bool) -> Iterator[_Mark]:
    for child in holder:
        hidden = is_hidden or child.findtext("visibility", "").strip() in ("0", "false")
        if child.tag == "Placemark":
            yield _Mark(child, folders, hidden)
        elif child.tag in _CONTAINERS:
            name = child.findtext("name", "").strip()
            yield from _marks(child, folders + (name,) * bool(name), hidden)


def _map(roots: list[Element], wanted: str | None) -> Map:
    marks = [mark for root in roots for mark in _marks(root, (), False)]
    features = [feature_of(at, _geometry(m.element, at), _properties(m.element)) for at, m in enumerate(marks, 1)]
    kept, unread = _in_folders(list(zip(marks, features, strict=True)), wanted)
    if hidden := [shown(one.properties.get("name", one.number)) for mark, one in kept if mark.is_hidden]:
        warn(f"hidden features are read like the others: {some(hidden)}; delete those that do not count")
    holders = (holder for root in roots for tag in ("kml", *_CONTAINERS, "Placemark") for holder in root.iter(tag))
    unread += unread_parts("element", dict.fromkeys(child.tag for holder in holders for child in holder), _ELEMENTS)
    return Map([feature for _, feature in kept], DEGREES, unread=unread)


def _in_folders(
    placed: list[tuple[_Mark, Feature]], wanted: str | None
) -> tuple[list[tuple[_Mark, Feature]], list[Unread]]:
    """Folders are the layers. As with those, all points are kept unless some are among what is chosen."""
    names = chosen_layers(list(dict.fromkeys(name for mark, _ in placed for name in mark.folders)), wanted)
    if not names:
        with_lines = dict.fromkeys(mark.folders[-1:] for mark, feature in placed if feature.kind == LINE)
        if len(with_lines) > 1:
            listed = some([shown(own[0]) for own in with_lines if own], 8)
            warn(f"the lines of all folders are read as one network: {listed}; --sheet NAME,NAME chooses")
        return placed, []
    is_chosen = [not set(mark.folders).isdisjoint(names) for mark, _ in placed]
    has_points = any(feature.kind == POINT for (_, feature), chosen in zip(placed, is_chosen, strict=True) if chosen)
    kept, others = [], dict[str, None]()
    for (mark, feature), chosen in zip(placed, is_chosen, strict=True):
        if chosen or (feature.kind == POINT and not has_points):
            kept.append((mark, feature))
        else:
            others[mark.folders[-1] if mark.folders else "(none)"] = None
    return kept, [Unread("folder", name, is_quiet=True) for name in others]


def _properties(mark: Element) -> dict[str, Any]:
    found = {tag: mark.findtext(tag) for tag in ("name", "description")}
    found |= {data.get("name", ""): data.findtext("value") for data in mark.iter("Data")}
    found |= {data.get("name", ""): data.text for data in mark.iter("SimpleData")}
    return {key: text.strip() for key, text in found.items() if key and text and text.strip()}


def _geometry(holder: Element, number: int) -> dict[str, Any]:
    return {
        "type": "GeometryCollection",
        "geometries": [_shape(part, number) for part in holder if part.tag in _SHAPES],
    }


def _shape(shape: Element, number: int) -> dict[str, Any]:
    if shape.tag == "MultiGeometry":
        return _geometry(shape, number)
    if shape.tag not in ("Point", "LineString", "LinearRing"):
        return {"type": shape.tag}
    text = ",".join(part.strip() for part in (shape.findtext("coordinates") or "").split(","))
    points = [word.split(",") for word in text.split()]
    if any(not 2 <= len(point) <= 3 for point in points):
        raise InputError(f"feature {number}: its coordinates must be longitude,latitude with spaces between the points")
    return {"type": "MultiPoint" if shape.tag == "Point" else "LineString", "coordinates": points}
