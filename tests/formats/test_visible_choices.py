"""Whatever the reader chose, skipped or assumed, the user can see."""

import json
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import reliopt
from tests.support.commands import json_of
from tests.support.samples import SAMPLES

pytestmark = pytest.mark.usefixtures("folder")
RING = "a b\nb c\nc a\n"


def table(heading, *cells):
    rows = (f"{ends},{cell}" for ends, cell in zip(("a,b", "b,c", "c,a"), cells, strict=False))
    return "\n".join([f"from,to,{heading}", *rows])


def heard(name, text, **options):
    """The problem, and all warnings as one text."""
    Path(name).write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = reliopt.read(name, **{"reliability": 0.9} | options)
    return problem, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.csv", table("in_service", "True", "False"), "'in_service' has 'True', 'False'"),
        ("a.csv", table("circuits", 1, 2), "each entry is one link"),
        ("a.csv", table("cost,currency", "1,USD", "2,EUR"), "no number is converted"),
        ("a.csv", table("cost", "$1", "€2"), "EUR, USD"),
        ("a.csv", table("reliabilty", 0.99), '--column "reliability=reliabilty"'),
        ("a.csv", table("fail_prob", 0.01), '--column "failure=fail_prob"'),
        ("a.csv", table(",cost", "0.99,1"), "row 2: '0.99' stands in a column with no heading"),
        ("a.csv", table("one of", 0, 0, 1), "0 under"),
        ("a.csv", table("one of", "NO", "NO", "SE"), "'NO' under \"one of\" is read as no group"),
        ("a.csv", "from,to\na,b\nb,nan\n", "row 3: 'nan'"),
        ("a.csv", "from,to\na,b\nb,c\n#c,a\n", "row 4: '#c'"),
        ("a.csv", "from,to\na,b\nb,c\n\nfrom,to\na,c\n", "row 5 repeats the header"),
        ("a.csv", "from,to\na,b\nb,c\nPrepared by,planning\n", "row 4 ('Prepared by planning')"),
        ("a.txt", f"Ring network\n{RING}", "line 1 ('Ring network')"),
        ("a.txt", "1 2\n2 3\n3 1\nbudget 3\n", "line 4 ('budget 3')"),
        ("a.txt", "5 3\n1 2\n2 3\n3 4\n", "line 1 is read as a link"),
        ("a.txt", f"# Directed graph\n{RING}", "directed"),
        ("a.txt", "a b\nb a\nb c\nc b\nc d\nd c\nd e\n", "line 7 is not"),
        ("a.json", '{"links": [{"source": 1, "target": 2, "data": {"cost": 5}}]}', "'data' has 'cost' inside"),
        ("a.gml", "graph [ node [ id 1 terminal 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]", "--terminals"),
        ("a.m", SAMPLES["matpower.m"] + "mpc.dcline = [\n 1 2 1;\n];\n", "DC lines"),
        ("a.inp", SAMPLES["epanet.inp"].replace("[END]", "[DEMANDS]\n9 4\n"), "'9' is no junction"),
        ("a.stp", SAMPLES["steinlib.stp"].replace("EOF", "SECTION NodeWeights\nNW 1\nEND"), "NodeWeights"),
    ],
)
def test_a_doubt_gets_a_warning(name, text, warning):
    assert warning in heard(name, text)[1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", table("status,circuits,remark", "open,1,x", "open,1,y")),
        ("a.csv", ",from,to\n0,a,b\n1,b,c\n"),
        ("a.txt", RING + "c d\n"),
        ("a.txt", "s 1\n1 2\n2 t\n"),
        ("a.txt", "a b\nc d\n"),
    ],
)
def test_a_plain_file_gets_none(name, text):
    assert heard(name, text)[1] == ""


def test_the_summary_lists_what_is_not_read():
    Path("a.csv").write_text(table("length,owner", "500 m,x", "2,y"))
    notes = json_of("evaluate", "a.csv", "--failure-per-km", 0.01)["reading"]
    assert "not read: 'owner'" in notes and "length from 'length' in km and m" in notes


@pytest.mark.parametrize("preamble", ["NODES 3\nEDGES 3\n", "kind: ring\n", "version 1.2\n", "3\n3\n", "3 3\n"])
def test_a_preamble_is_skipped_aloud(preamble):
    problem, said = heard("a.txt", preamble + RING)
    assert problem.nodes == tuple("abc") and "line 1" in said


def test_a_group_may_be_called_na():
    assert heard("a.csv", table("one of", "NA", "NA", "EU"))[0].constraints[0].coefficients == {"e0": 1, "e1": 1}


def test_a_column_beside_the_directions_is_listed_as_not_read():
    Path("a.csv").write_text(table("directed,type", "yes,fibre"))
    assert "not read: 'type'" in json_of("evaluate", "a.csv", "--reliability", 0.9, "--undirected")["reading"]


def test_an_attribute_without_a_name_does_not_keep_two_directions_apart():
    links = [{"source": 1, "target": 2, "": "x"}, {"source": 2, "target": 1, "": "y"}]
    Path("a.json").write_text(json.dumps({"links": links}))
    assert json_of("evaluate", "a.json", "--reliability", 0.9)["reliability"] == pytest.approx(0.9)


def test_a_dash_is_no_group():
    assert not heard("a.csv", table("one of", "-", "-", "n/a"))[0].constraints


@pytest.mark.parametrize(
    ("heading", "cell"), [("failure (ppm)", 500), ("q [‰]", 0.5), ("failure (×1e-4)", 5), ("failure", "500 ppm")]
)
def test_a_probability_in_small_units(heading, cell):
    assert heard("a.csv", table(heading, cell))[0].links[0].failure == 0.0005


def test_downtime_per_year_on_request():
    problem, _ = heard("a.csv", table("down (h/yr)", 8.76), columns={"failure": "down (h/yr)"})
    assert problem.links[0].failure == pytest.approx(0.001)


@pytest.mark.parametrize(
    "text",
    [
        table("length", "1500 m"),
        table("length,unit", "1500,m"),
        table("length,osmid", "1500,7"),
        "from,to,length\n,,(m)\na,b,1500",
        ",,Length\nfrom,to,m\na,b,1500",
    ],
)
def test_metres_wherever_they_are_stated(text):
    assert [link.cost for link in heard("a.csv", text, cost_per_km=2)[0].links] == [3]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "graphml", "json"])
def test_streets_keep_their_length_through_our_writers(suffix):
    problem, _ = heard("a.csv", table("length,osmid", "1500,7"))
    reliopt.write(problem, f"b.{suffix}")
    assert reliopt.read(f"b.{suffix}").links[0].attributes["length"] == 1.5


def test_a_two_way_street_in_two_rows_is_one_link():
    text = "u,v,osmid,oneway,length\n1,2,7,False,100.00000000000001\n2,1,7,False,100\n2,3,8,True,50\n"
    assert [link.cost for link in heard("a.csv", text, cost_per_km=10, undirected=True)[0].links] == pytest.approx(
        [1, 0.5]
    )


@pytest.mark.parametrize("word", ["->", "forward", "Unidirectional"])
def test_words_for_one_way(word):
    with pytest.raises(reliopt.InputError, match="--undirected"):
        heard("a.csv", table("direction", word, "both"))


def test_what_networkx_leaves_in_its_files():
    graph = nx.Graph(edge_default={"cost": 5})
    graph.add_edge((0, 0), (0, 1), reliability=np.float64(0.5))
    graph.add_edge((0, 1), (1, 1), reliability=float("nan"), cost=2)
    nx.write_gml(nx.relabel_nodes(graph, str), "a.gml", str)
    problems = [
        heard("a.json", json.dumps(nx.node_link_data(graph, edges="links")))[0],
        reliopt.read("a.gml", reliability=0.9),
    ]
    for problem in problems:
        assert [(link.reliability, link.cost) for link in problem.links] == [(0.5, 5), (0.9, 2)]
    assert reliopt.Problem.from_networkx(graph.edge_subgraph([((0, 0), (0, 1))])).links[0].cost == 5
    assert heard("a.edges", "(0, 0) (0, 1) {'reliability': np.float64(0.5)}")[0].links[0].reliability == 0.5


def test_group_boxes_nan_and_mixed_directions_in_graphml():
    text = (
        '<graphml><key id="p" for="edge" attr.name="reliability" attr.type="double"/><graph edgedefault="directed">'
        '<node id="box"><graph><node id="a"/><node id="b"/></graph></node><node id="c"/>'
        '<edge source="a" target="b" directed="false"><data key="p">NaN</data></edge>'
        '<edge source="b" target="c"/><edge source="c" target="b"/></graph></graphml>'
    )
    problem, _ = heard("a.graphml", text)
    assert problem.nodes == tuple("abc") and reliopt.evaluate(problem).reliability == pytest.approx(0.81)


def test_one_constraint_in_gml_and_a_terminal_that_is_an_id_and_a_label():
    nodes = 'node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "3" ]'
    edges = 'edge [ source 0 target 1 id "x" ] edge [ source 1 target 2 ]'
    row = 'constraints [ coefficients [ x 1 ] sense "<=" rhs 1 ]'
    assert heard("a.gml", f"graph [ {row} {nodes} {edges} ]")[0].constraints[0].coefficients == {"x": 1}
    with pytest.raises(reliopt.InputError, match="id of one node and the label"):
        heard("a.gml", f'graph [ terminals "1" terminals "3" {nodes} {edges} ]')


def test_matpower_comments_expressions_and_ragged_rows():
    text = SAMPLES["matpower.m"]
    assert len(heard("a.m", text + "%{\nmpc.branch = [ 1 2 ];\n%}\n")[0].links) == 4
    assert len(heard("a.m", text.replace("0.05", "1/sqrt(3)"))[0].links) == 4
    assert heard("a.m", text.replace(" 30 5;", " 50/4 5;"), sources=["auto"])[0].demands[2] == 12.5
    with pytest.raises(reliopt.InputError, match="differ in length"):
        heard("a.m", text.replace(" 1 -360 360;", ";", 1))


def test_epanet_stops_at_its_end_and_takes_short_section_names():
    text = SAMPLES["epanet.inp"].replace("[RESERVOIRS]", "[Reservoir]") + "[PIPES]\nP9 1 3 10 1 1\n"
    assert len(heard("a.inp", text)[0].links) == 4


def features(*shapes):
    listed = [
        {"type": "Feature", "geometry": {"type": kind, "coordinates": points}, "properties": properties}
        for kind, points, properties in shapes
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed})


def test_lines_through_one_point_are_reported():
    text = features(*(("LineString", [[x, 0], [1, 1], [2 - x, 2]], {}) for x in (0, 2)))
    assert "features 2 and 1" in heard("a.geojson", text)[1]


def test_named_ends_take_the_points_at_their_place_and_a_missing_length_is_measured():
    text = features(
        ("MultiPoint", [[0, 0]], {"demand": 4}),
        ("LineString", [[0, 0], [1, 0]], {"from": "a", "to": "b", "length (m)": 120_000}),
        ("LineString", [[1, 0], [3, 0], [2, 0]], {"from": "b", "to": "c", "length (m)": None}),
    )
    problem, _ = heard("a.geojson", text, cost_per_km=1)
    assert problem.nodes == tuple("abc") and problem.node_attributes["a"]["demand"] == 4
    assert [link.cost for link in problem.links] == pytest.approx([120, 3 * 111.195], rel=1e-4)


@pytest.mark.parametrize(
    ("data", "name"),
    [
        (b"1 First\n2 Second\n#\n1 2\n", "Trivial Graph Format"),
        (b'{"type": "Topology", "objects": {}}', "TopoJSON"),
        (b'<?xml version="1.0"?><osm version="0.6"/>', "OpenStreetMap"),
        (b"[JUNCTIONS]\nJ1 0\n[CONDUITS]\nC1 J1 J2\n", "SWMM"),
        (b"<html><table></table></html>", "web page"),
        (b"SQLite format 3\0" + bytes(50), "GeoPackage"),
        (b"\0\0\x27\x0a" + bytes(50), "shapefile"),
    ],
)
def test_a_foreign_format_is_named(data, name):
    Path("network").write_bytes(data)
    with pytest.raises(reliopt.InputError, match=name):
        reliopt.read("network")
