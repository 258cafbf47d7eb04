"""Maps. Lengths are held against pyproj's geodesics, which great circles meet to half a percent."""

import json
import math
import random
import sys
import warnings
from pathlib import Path

import networkx as nx
import pyogrio
import pyproj
import pytest

import reliopt
from tests.support.commands import ROOT, json_of, reliopt_command
from tests.support.maps import KINDS, geojson, line, parts, point, projected, saved, write_layer

pytestmark = pytest.mark.usefixtures("folder")
A, B, C, D = (10.0, 60.0), (10.2, 60.0), (10.2, 60.1), (10.0, 60.1)
PLACES = dict(zip("abcd", (A, B, C, D), strict=True))
RING = ["ab", "bc", "cd", "da"]
METRE = 1 / 111_195  # of latitude


def kilometres(*places):
    return pyproj.Geod(ellps="WGS84").line_length(*zip(*places, strict=True)) / 1000


def heard(features, members=None, **options):
    Path("map.geojson").write_text(geojson(features, **members or {}))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = reliopt.read("map.geojson", **{"reliability": 0.9} | options)
    return problem, "\n".join(str(warning.message) for warning in caught)


def pairs(problem):
    return [f"{link.source}{link.target}" for link in problem.links]


def ring(names=lambda u, v: {}):
    return [line(PLACES[u], PLACES[v], **names(u, v)) for u, v in RING]


def sites(properties=lambda name: {"name": name}):
    return [point(place, **properties(name)) for name, place in PLACES.items()]


@pytest.mark.parametrize("system", ["EPSG:4326", "EPSG:3857", "EPSG:25832", "EPSG:3035", "EPSG:4807"])
@pytest.mark.parametrize("kind", KINDS[:4])
def test_lengths_are_on_the_ground_in_any_system(kind, system):
    options = saved(kind, sites() + ring(), system) | {"reliability": 0.9, "cost_per_km": 1}
    problem = reliopt.read(**options, candidates="all", coordinates="m" if "3857" in system else None)
    assert pairs(problem) == [*RING, "ac", "bd"]
    expected = [kilometres(PLACES[u], PLACES[v]) for u, v in pairs(problem)]
    assert [link.cost for link in problem.links] == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize(("system", "is_known"), [("EPSG:3857", True), ("EPSG:32632", True), ("EPSG:3035", False)])
def test_geojson_needs_no_extra(system, is_known, monkeypatch):
    options = saved("geojson", ring(), system) | {"reliability": 0.9}
    for package in ("pyproj", "pyogrio", "shapely"):
        monkeypatch.setitem(sys.modules, package, None)
    if is_known:
        assert reliopt.read(**options, cost_per_km=1).links[1].cost == pytest.approx(kilometres(B, C), rel=5e-3)
    else:
        with pytest.warns(reliopt.RelioptWarning, match="pip install pyproj"):
            assert len(reliopt.read(**options).nodes) == 4


def test_a_missing_extra_gets_the_command_that_installs_it(monkeypatch):
    options = saved("gpkg", ring())
    monkeypatch.setitem(sys.modules, "pyogrio", None)
    with pytest.raises(reliopt.UnsupportedError, match=r'pip install ".\[geo\]"'):
        reliopt.read(**options)


@pytest.mark.parametrize(("size", "said"), [(1, ""), (1000, "in m"), (1 / 1.609344, "in mi"), (3280.84, "in ft")])
def test_the_map_shows_the_unit_of_a_length(size, said):
    problem, warned = heard(ring(lambda u, v: {"length": size * kilometres(PLACES[u], PLACES[v])}), cost_per_km=1)
    assert (
        problem.links[0].cost == pytest.approx(kilometres(A, B), rel=1e-5)
        and said in warned
        and bool(said) == bool(warned)
    )


def test_a_length_that_was_measured_in_web_mercator_is_not_used():
    drawn = [({"length_m": math.dist(*shape["coordinates"])}, shape) for _, shape in projected(ring(), "EPSG:3857")]
    problem, warned = heard(drawn, {"crs": {"type": "EPSG", "properties": {"code": 3857}}}, cost_per_km=1)
    assert problem.links[0].cost == pytest.approx(kilometres(A, B), rel=5e-3) and "plane" in warned


@pytest.mark.parametrize(
    ("properties", "names"),
    [
        (lambda name: {"id": ord(name), "code": name}, lambda u, v: {"from": u, "to": v}),
        (lambda name: {"id": "bcda"["abcd".index(name)], "ref": name}, lambda u, v: {"from": u, "to": v}),
        (lambda name: {"name": name}, lambda u, v: {"from": u.upper(), "to": v.upper()}),
        (lambda name: {"name": name}, lambda u, v: {"from": f"N{u}", "to": f"N{v}"}),
        (
            lambda name: {"name": name},
            lambda u, v: {"source": "survey", "destination": "Centre" if u < "c" else "Port"},
        ),
        (lambda name: {"name": name}, lambda u, v: {"from": "Elm St", "to": "Oak St", "node1": u, "node2": v}),
    ],
    ids=["another key", "ids that the places deny", "case", "other names", "tags", "the pair that fits"],
)
def test_geometry_settles_which_names_are_ends(properties, names):
    assert pairs(heard(sites(properties) + ring(names))[0]) == RING


def test_a_line_that_was_drawn_backwards_places_no_node_wrongly():
    for seed in range(16):
        drawn = [
            line(*[PLACES[u], (10.1, 60.05), PLACES[v]][:: -1 if seed >> at & 1 else 1], **{"from": u, "to": v})
            for at, (u, v) in enumerate(RING[:3])
        ]
        problem, _ = heard(drawn)
        assert {name: (own["longitude"], own["latitude"]) for name, own in problem.node_attributes.items()} == PLACES
        assert tuple(problem.links[0].attributes["route"][0]) == A


def test_a_branch_makes_links_that_share_the_lines_cost_and_failures():
    middle = (10.1, 60.0)
    problem, _ = heard([parts([B, A, (9.9, 60.0)][::-1], [middle, C], id="x", cost=1), line(C, D, id="y", cost=1)])
    assert len(problem.links) == 3  # the branch only touches the trunk between two of its points
    problem, _ = heard([parts([A, middle, B], [C, middle], id="x", cost=100, availability=0.9)])
    assert [link.id for link in problem.links] == ["x/1", "x/2", "x/3"]
    assert problem.links[0].cost == pytest.approx(
        100 * kilometres(A, middle) / (kilometres(A, B) + kilometres(middle, C)), rel=5e-3
    )
    assert reliopt.evaluate(problem).reliability == pytest.approx(0.9)


def test_parts_in_any_order_and_across_longitude_180_are_one_link():
    cut = parts([(-179, 1), (-180, 0)], [(179, -1), (180, 0)])
    problem, _ = heard([cut, line((179, -1), (180, 5)), line((-180, 5), (-179, 1))], cost_per_km=1)
    assert len(problem.nodes) == 3 and problem.links[0].cost == pytest.approx(
        kilometres((179, -1), (-179, 1)), rel=5e-3
    )


def test_a_feature_without_geometry_is_a_link_if_it_names_its_ends():
    drawn = [*ring(lambda u, v: {"from": u, "to": v}), ({"from": "a", "to": "c"}, None), ({"from": "a"}, None)]
    problem, warned = heard(drawn, cost_per_km=1)
    assert problem.links[4].cost == pytest.approx(kilometres(A, C), rel=5e-3) and "feature 6" in warned


@pytest.mark.parametrize("system", ["EPSG:4326", "EPSG:3857"])
def test_snapping_restores_a_street_grid_that_was_drawn_carelessly(system):
    rng, side = random.Random(1), 6

    def near(i, j):
        return 10 + 200 * METRE * i + rng.uniform(-2, 2) * METRE, 60 + 100 * METRE * j + rng.uniform(-1, 1) * METRE

    avenues = [line(near(0, j), near(side - 1, j), cost=50.0) for j in range(side)]
    streets = [line(near(i, j), near(i, j + 1), cost=10.0) for i in range(side) for j in range(side - 1)]
    options = saved("geojson", avenues + streets, system) | {"reliability": 0.9}
    with pytest.warns(reliopt.RelioptWarning, match="--snap"):
        assert reliopt.evaluate(reliopt.read(**options)).reliability == 0
    problem = reliopt.read(**options, snap=4)
    assert nx.is_isomorphic(nx.Graph(problem.to_networkx()), nx.grid_2d_graph(side, side))
    assert [link.cost for link in problem.links] == pytest.approx([10] * 60, rel=0.03)


def test_snapping_says_what_it_joined_and_keeps_short_lines_and_sites_apart():
    beside = 10.2, 60 + 3 * METRE
    drawn = [point(A, name="x"), point((10.0, 60 + METRE), name="y"), line(A, B), line(B, beside), line(beside, C)]
    Path("map.geojson").write_text(geojson([*drawn, line((10.1, 60 - 2 * METRE), D), line((10.0, 60.1 + METRE), C)]))
    found = json_of("evaluate", "map.geojson", "--reliability", 0.9, "--snap", 5)
    assert (found["node_count"], found["edge_count"]) == (7, 6)
    assert {"--snap joined ends of 1 feature, by up to 1 m: 7", "--snap split 1 feature at T-junctions: 3"} < set(
        found["reading"]
    )


def test_a_risk_follows_the_pieces_of_its_line_and_a_route_may_be_a_corridor():
    Path("risks.csv").write_text("risk,probability,links\nflood,0.1,x\nrail,0.2,\n")
    drawn = [line(A, (10.1, 60.0), B, id="x", route=""), line((10.1, 60.0), (10.1, 60.05), C, id="y", route="rail")]
    problem, _ = heard(drawn, snap=1, risks="risks.csv", columns={"risks": "route"})
    assert [risk.links for risk in problem.risks] == [("x/1", "x/2"), ("y",)] and len(
        problem.links[2].attributes["route"]
    ) == 3


def test_of_several_layers_of_lines_the_user_chooses():
    write_layer("two.gpkg", "ducts", ring()[:3], "EPSG:4326")
    write_layer("two.gpkg", "roads", ring()[3:], "EPSG:4326")
    with pytest.raises(reliopt.InputError, match="'ducts', 'roads' all have lines"):
        reliopt.read("two.gpkg", reliability=0.9)
    assert [len(reliopt.read("two.gpkg", reliability=0.9, sheet=name).links) for name in ("ducts", "ducts,roads")] == [
        3,
        4,
    ]


def test_a_shapefile_needs_its_parts():
    options = saved("shp", ring(lambda u, v: {"name": u}))
    Path("layers/ducts.dbf").unlink()
    with pytest.raises(reliopt.InputError, match=r"needs 'ducts\.dbf'"):
        reliopt.read(**options)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_map_that_we_write_holds_the_whole_problem(suffix):
    problem = reliopt.read(ROOT / "tests/stored/problem-2.json")
    places = {v: {"longitude": i, "latitude": i * i, "FID": i, "Demand": "x"} for i, v in enumerate("abc")}
    reliopt.write(problem := problem.replace(node_attributes=places), f"out.{suffix}")
    again, best = reliopt.read(f"out.{suffix}"), reliopt.solve(problem)
    assert (again.budget, again.risks, reliopt.solve(again).reliability) == (
        problem.budget,
        problem.risks,
        best.reliability,
    )
    assert pyogrio.read_info(f"out.{suffix}", layer=0)["crs"] == "EPSG:4326"


def fibre():
    nodes = {name: {"id": name, "name": name.upper(), "location": point(place)[1]} for name, place in PLACES.items()}
    spans = [{"id": f"{u}{v}", "start": u, "end": v, "status": "operational", "fibreLength": 12_000} for u, v in RING]
    return nodes, [*spans, {"id": "old", "start": "a", "end": "c", "status": "decommissioned"}]


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
def test_the_open_fibre_data_standard_in_both_forms():
    nodes, spans = fibre()
    network = {"id": "1", "name": "north", "nodes": list(nodes.values()), "spans": spans}
    Path("package.json").write_text(json.dumps({"networks": [network, network | {"id": "2", "name": "south"}]}))
    inside = [(span | {"start": nodes[span["start"]], "end": nodes[span["end"]]}, None) for span in spans]
    for problem in (
        reliopt.read("package.json", reliability=0.9, cost_per_km=1, sheet="north"),
        heard(inside, cost_per_km=1)[0],
    ):
        assert pairs(problem) == RING and [link.cost for link in problem.links] == [12] * 4
    assert "--sheet: 'north', 'south'" in reliopt_command("evaluate", "package.json").stderr
