"""Saving problems and results. The file's suffix chooses the format."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..errors import InputError, OutputError
from ..page import page_bytes
from ..problem import Problem, problem_from_dict, problem_to_dict
from ..problem.node_link import Document, link_ids
from ..problem.versions import keys_in, version_of
from ..result import Result, Tradeoff, built_network
from ..runtime.extras import require
from ..runtime.notices import warn
from .completing.directions import is_mirrored
from .graphs import edge_list, graphml, json_file
from .maps import geojson, layers
from .sheets import csv_file, xlsx_file
from .text.json_text import dump_json
from .text.storage import check_writable, write_bytes

_RENDERERS: dict[str, Callable[[Document], tuple[bytes, list[str]]]] = {
    ".json": lambda document: (json_file.render(document), []),
    ".graphml": graphml.render,
    ".geojson": geojson.render,
    ".gpkg": layers.render,
    ".csv": lambda document: csv_file.render(document, ","),
    ".tsv": lambda document: csv_file.render(document, "\t"),
    ".xlsx": xlsx_file.render,
    ".edges": edge_list.render,
}


def write(item: Problem | Result | Tradeoff, path: str | os.PathLike[str]) -> None:
    """Save a problem or a result, atomically, as .json, .graphml, .geojson, .gpkg, .csv, .tsv, .xlsx, .edges or .html.

    JSON holds the whole result and its problem; the other formats hold the links of its design.
    A `RelioptWarning` says what the format cannot hold. HTML is a page to explore, and takes a trade-off curve too.
    """
    path = Path(path)
    if is_page(path):
        write_bytes(path, page_bytes(item))
    elif isinstance(item, Tradeoff):
        raise InputError(f"a curve is written as a page; end the name {path} with .html, or save its to_dict()")
    elif isinstance(item, Result) and path.suffix.lower() == ".json":
        write_json(result_record(item), path)
    else:
        _write(problem_to_dict(built_network(item) if isinstance(item, Result) else item), path)


def is_page(path: Path) -> bool:
    return path.suffix.lower() in (".html", ".htm")


def result_record(result: Result) -> dict[str, Any]:
    return result.to_dict() | {"problem": problem_to_dict(result.problem)}


def write_json(data: Any, path: Path) -> None:
    write_bytes(path, (dump_json(data, indent=1) + "\n").encode(errors="backslashreplace"))


def check_document(document: Document) -> None:
    """Validate a network whose links may still lack probabilities."""
    stated = {"failure"} | keys_in("edges", version_of(document)) & {"outages"}
    edges = [edge if stated & edge.keys() else {"reliability": 1} | edge for edge in document["edges"]]
    problem_from_dict(document | {"edges": edges})


def write_document(document: Document, path: Path) -> None:
    edges = document["edges"]
    named = [{"id": name} | edge | {"id": name} for edge, name in zip(edges, link_ids(edges), strict=True)]
    _write(document | {"graph": document["graph"] | {"format_version": version_of(document)}, "edges": named}, path)


def is_output_name(path: Path) -> bool:
    return path.suffix.lower() in _RENDERERS


def check_output(path: Path) -> None:
    _renderer(path)
    if path.suffix.lower() == ".xlsx":
        require("openpyxl", "xlsx", "writing a workbook")
    for package in ("pyogrio", "shapely") if path.suffix.lower() == ".gpkg" else ():
        require(package, "geo", "writing a GeoPackage")
    check_writable(path)


def check_writable_as(problem: Problem, path: Path) -> None:
    """Before a solve: whether the format can hold its nodes at all."""
    if path.suffix.lower() in (".geojson", ".gpkg"):
        geojson.shapes_of(
            problem_to_dict(
                problem.replace(links=[], constraints=(), risks=(), switches=None, minimize="hours", traffic=None)
            ),
            "a map",
        )


def _renderer(path: Path) -> Callable[[Document], tuple[bytes, list[str]]]:
    if not is_output_name(path):
        raise InputError(f"cannot tell the format of {path}; end its name with one of {', '.join(_RENDERERS)}")
    return _RENDERERS[path.suffix.lower()]


def _write(document: Document, path: Path) -> None:
    render, edges = _renderer(path), document["edges"]
    if path.suffix.lower() != ".json":
        if len({str(node["id"]) for node in document["nodes"]}) < len(document["nodes"]):
            raise OutputError(f'cannot write {path}: ids such as 1 and "1" would become one node; write JSON')
        if is_mirrored(edges):  # turn one link round, or the file would read as half its links
            turned = next(edge for edge in edges if edge["source"] != edge["target"])
            swap = {"source": turned["target"], "target": turned["source"]}
            document = document | {"edges": [edge | swap if edge is turned else edge for edge in edges]}
    data, lost = render(document)
    write_bytes(path, data)
    if lost:
        warn(f"{path} cannot hold {'; '.join(lost)}")
