"""Tables of sites and risks, and the formats of planners' own tools."""

import json
import math
import warnings
from pathlib import Path

import pytest

import reliopt
from tests.support.commands import ROOT, json_of, reliopt_command
from tests.support.samples import SAMPLES

pytestmark = pytest.mark.usefixtures("folder")
TOWNS = "name,x,y\na,0,0\nb,3000,0\nc,3000,4000\nd,50000,0\n"


def file(name, text):
    Path(name).write_text(text)
    return name


def lengths(problem):
    return {link.id: link.attributes["length"] for link in problem.links}


def test_towns_become_candidates_at_a_stated_scale():
    options = {"failure_per_km": 1e-4, "cost_per_km": 10, "coordinates": "m", "route_factor": 1.5}
    problem = reliopt.read(file("towns.csv", TOWNS), candidates="all", **options)
    assert len(problem.links) == 6 and lengths(problem)["a-c"] == 7.5 and problem.links[1].cost == 75
    assert set(lengths(reliopt.read("towns.csv", candidates=1, **options))) == {"a-b", "b-c", "b-d"}
    with pytest.raises(reliopt.InputError, match="--coordinates"):
        reliopt.read("towns.csv", candidates="all", failure_per_km=1e-4, cost_per_km=10)


def test_an_existing_network_grows_in_one_command():
    file("towns.csv", TOWNS), file("links.csv", "id,from,to\nab,a,b\nbc,b,c\nbd,b,d\n")
    flags = "--nodes towns.csv --coordinates m --existing --candidates all --failure-per-km 1e-4 --cost-per-km 1"
    assert json_of("solve", "links.csv", *flags.split(), "--budget", 6)["edges"] == ["ab", "bc", "bd", "a-c"]


def test_customers_and_risks_from_tables():
    file("links.csv", "id,from,to,failure,risks\nx,a,b,0.1,duct\ny,a,c,0.2,duct; flood\n")
    file("towns.csv", "name,households,failure\na,0,\nb,3,0.001\nc,1,\n")
    file("risks.csv", "risk,probability\nduct,0.01\nflood,0.5\n")
    problem = reliopt.read("links.csv", nodes="towns.csv", risks="risks.csv", sources=["a"])
    assert reliopt.evaluate(problem).reliability == pytest.approx(0.99 * (0.75 * 0.9 * 0.999 + 0.25 * 0.8 * 0.5))
    with pytest.warns(reliopt.RelioptWarning, match="--risks"):
        reliopt.read("links.csv")
    with pytest.raises(reliopt.InputError, match=r"row 3.*flood"):
        reliopt.read("links.csv", risks=file("few.csv", "risk,probability\nduct,0.01\n"))


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv", "xlsx", "geojson", "edges"])
def test_every_writer_keeps_customers_and_risks_or_warns(suffix):
    problem = reliopt.read(ROOT / "tests/stored/problem-2.json")
    problem = problem.replace(node_attributes={v: {"longitude": i, "latitude": i * i} for i, v in enumerate("abc")})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        reliopt.write(problem, f"out.{suffix}")
    said = " ".join(str(warning.message) for warning in caught)
    if "risks" not in said:
        again = reliopt.read(f"out.{suffix}").replace(budget=4)
        assert reliopt.solve(again).reliability == pytest.approx(reliopt.solve(problem).reliability)


@pytest.mark.parametrize("name", ["matpower.m", "epanet.inp"])
def test_a_files_own_sources_and_demands_count_on_request(name):
    assert not reliopt.read(file(name, SAMPLES[name]), reliability=0.9).sources
    problem = reliopt.read(name, reliability=0.9, sources=["auto"])
    served = 0.75 * (1 - 0.01 * 0.19) + 0.25 * (1 - 0.1 * (1 - 0.99 * 0.9))
    assert reliopt.evaluate(problem).reliability == pytest.approx(served)


def test_a_matrix_is_of_what_the_user_says():
    file("matrix.csv", ",a,b,c\na,,0.9,0.8\nb,0.9,,\nc,0.8,,\n")
    assert reliopt.evaluate(reliopt.read("matrix.csv", matrix="reliability")).reliability == pytest.approx(0.72)
    assert [link.cost for link in reliopt.read("matrix.csv", matrix="cost", reliability=0.5).links] == [0.9, 0.8]
    with pytest.raises(reliopt.InputError, match="--matrix"):
        reliopt.read("matrix.csv")


def test_geojson_lengths_follow_the_route_and_near_misses_are_reported():
    routes = [[[0, 0], [1, 0], [1, 1]], [[1, 1.00001], [0, 0]]]
    features = [{"type": "Feature", "geometry": {"type": "LineString", "coordinates": route}} for route in routes]
    file("map.geojson", json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.warns(reliopt.RelioptWarning, match="nearly meet"):
        problem = reliopt.read("map.geojson", failure_per_km=1e-4)
    assert problem.links[0].attributes["length"] == pytest.approx(2 * math.radians(6371), rel=1e-4)


@pytest.mark.parametrize(
    "text",
    [
        "Node A,Node Z\n1,2\n2,3\n",
        "bus0,bus1\n1,2\n2.0,3\n",
        "Exported for planning\n\nFrom Bus,To Bus\n1,2\n2,3\n",
        "from_node_id,to_node_id,cost,cost\n1,2,1,1\n2,3,1,1\n",
    ],
)
def test_ordinary_headings(text):
    assert json_of("evaluate", file("links.csv", text), "--reliability", 0.9)["reliability"] == pytest.approx(0.81)


def test_outages_per_year_with_a_repair_time():
    problem = reliopt.read(file("links.csv", "from,to,outages per year,repair time\na,b,0.5,12:00:00\n"))
    assert problem.links[0].reliability == pytest.approx(8760 / 8766)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "siteA,siteB\nsiteB,siteC\nsiteC,siteA\n", "header|--format"),
        ("a.csv", "from,to\na,#N/A\n", "row 2.*#N/A"),
        ("a.csv", "from,to,directed\na,b,true\n", "--undirected"),
        ("a.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 1\n2 1 1\n", "Matrix Market"),
        ("a.tntp", "<NUMBER OF ZONES> 24\n<NUMBER OF NODES> 24\n<END OF METADATA>\n", "TNTP"),
        ("a.txt", "graph G {\n a -- b;\n}\n", "DOT"),
        ("a.net", "*Vertices 2\n*Edges\n1 2\n", "Pajek"),
        ("a.xml", '<?xml version="1.0"?><gexf version="1.2"></gexf>', "GEXF"),
    ],
)
def test_what_cannot_be_read_safely_is_named(name, text, message):
    with pytest.raises(reliopt.InputError, match=message):
        reliopt.read(file(name, text), reliability=0.9)


def test_the_summary_shows_what_the_reader_chose():
    done = reliopt_command("evaluate", file("links.csv", "A plan\n\nNode A,Node Z,MTBF,MTTR\na,b,999,1\n"))
    assert all(words in done.stdout for words in ("row 3", "'Node A'", "'Node Z'", "'MTBF'"))


def test_a_flag_that_applies_to_no_link_is_mentioned():
    with pytest.warns(reliopt.RelioptWarning, match="--reliability applies to no link"):
        reliopt.read(file("weights.edges", "a b 1\nb c 1\n"), reliability=0.9)


def test_a_drawing_has_no_lengths():
    with pytest.raises(reliopt.InputError, match="length"):
        reliopt.read("topohub:sndlib/newyork", failure_per_km=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        "0,5,7,9\n5,0,2,0\n7,2,0,3\n9,0,3,0\n",
        "n,s,e,w\n0,5,7,9\n5,0,2,0\n7,2,0,3\n9,0,3,0\n",
        ",W,N,S,E\nn,9,0,5,7\ns,0,5,0,2\ne,3,7,2,0\nw,0,9,0,3\n",
        ",0,1,2,3\n0,0,5,7,9\n1,5,0,2,0\n2,7,2,0,3\n3,9,0,3,0\n",
        "Costs\nbus,11,25,31,40\n11,,5,7,9\n25,,,2\n31,,,,3\n40\n",
    ],
    ids=["no names", "names above", "columns in another order", "numbered", "a triangle under a title"],
)
def test_a_matrix_is_read_whole(text):
    problem = reliopt.read(file("matrix.csv", text), matrix="cost", reliability=0.9)
    assert len(problem.nodes) == 4 and [link.cost for link in problem.links] == [5, 7, 9, 2, 3]


@pytest.mark.parametrize("text", [",5,7,9\n5,,2,4\n7,2,,3\n9,4,3,\n", "0,1,2,3\n1,0,1,2\n2,1,0,1\n3,2,1,0\n"])
def test_numbers_that_could_be_names_or_values_are_refused(text):
    with pytest.raises(reliopt.InputError, match=r"row 1.*corner"):
        reliopt.read(file("matrix.csv", text), matrix="cost", reliability=0.9)


def test_a_large_matrix():
    rows = [[f"n{i}", *(abs(i - j) for j in range(150))] for i in range(150)]
    text = "\n".join(",".join(map(str, row)) for row in [["", *(row[0] for row in rows)], *rows])
    assert len(reliopt.read(file("matrix.csv", text), matrix="cost", reliability=0.9).links) == 150 * 149 // 2


def test_a_row_of_totals_is_no_customer_and_an_empty_table_is_an_error():
    options = {"sources": ["a"], "reliability": 0.9}
    file("links.csv", "from,to\na,b\n")
    with pytest.warns(reliopt.RelioptWarning, match="row 4.*skipped"):
        problem = reliopt.read("links.csv", nodes=file("n.csv", "town,demand\na,1\nb,2\nTotal,3\n"), **options)
    assert problem.nodes == ("a", "b")
    with pytest.raises(reliopt.InputError, match="no risks"):
        reliopt.read("links.csv", risks=file("r.csv", "risk,probability\n"), **options)


@pytest.mark.parametrize("text", ["1 2\n1 3\n2 3\n", "a b\nb c\na c\n", "from to p\n0 1 1\n1 2 1\n1 1 0\n"])
def test_three_links_are_no_matrix(text):
    assert len(reliopt.read(file("links.txt", text), reliability=0.9).links) == 3


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize(
    "text",
    ["a,b,length\nc,b,3\na,b,1\n", "a,b,name\na,c,x\nb,c,y\n", "node1;node2;demand\nend;from;1\nsouth;north;0\n"],
)
def test_a_link_whose_nodes_look_like_headings_is_kept(text):
    assert len(reliopt.read(file("links.csv", text), reliability=0.9).links) == 2
