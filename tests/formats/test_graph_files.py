import gzip
import json

import networkx as nx
import pytest

import reliopt
from tests.support.samples import SAMPLES, TRIANGLE_R


@pytest.fixture
def read(tmp_path):
    def read_text(name, text, **options):
        (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text), encoding="utf-8")
        return reliopt.read(tmp_path / name, **{"reliability": 0.9} | options)

    return read_text


@pytest.mark.parametrize("name", SAMPLES)
def test_every_format_by_suffix_by_content_and_packed(read, tmp_path, name):
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress(SAMPLES[name].replace("\n", "\r\n").encode("utf-16")))
    packed = reliopt.read(tmp_path / f"{name}.gz", reliability=0.9)
    for problem in (read(name, SAMPLES[name]), read("no-suffix", SAMPLES[name]), packed):
        assert reliopt.evaluate(problem).reliability == pytest.approx(TRIANGLE_R)


@pytest.mark.parametrize("name", ["zoo.gml", "zoo.graphml", "native.txt", "links.json", "pace.gr", "plain.edges"])
def test_there_is_no_default_probability(read, name):
    with pytest.raises(reliopt.InputError, match=rf"{name}: (line|edge) \d+.*--reliability"):
        read(name, SAMPLES[name], reliability=None)


@pytest.mark.parametrize(("write", "name"), [(nx.write_gml, "g.gml"), (nx.write_graphml, "g.graphml")])
def test_what_networkx_writes(tmp_path, write, name):
    graph = nx.MultiGraph(budget=2)
    graph.add_edges_from(
        [("Zürich", "b", {"failure": 1e-9, "cost": 2}), ("Zürich", "b", {"reliability": 0.5, "cost": 1})]
    )
    write(graph, tmp_path / name)
    assert reliopt.solve(reliopt.read(tmp_path / name)).unreliability == pytest.approx(1e-9)


def test_graphml_defaults_apply(read):
    text = SAMPLES["zoo.graphml"].replace(
        "<graph ",
        '<key id="r" for="edge" attr.name="reliability" attr.type="double"><default>0.5</default></key><graph ',
    )
    assert {link.reliability for link in read("a.graphml", text).links} == {0.5}


def test_links_listed_in_both_directions(read):
    text = "a b\nb a\nb c\nc b\n"
    with pytest.warns(reliopt.RelioptWarning, match="4 entries are read as 2.*--keep-both"):
        assert len(read("both.edges", text).links) == 2
    assert len(read("both.edges", text, keep_both=True).links) == 4
    assert len(read("some.edges", "a b\nb a\nb c\n").links) == 3
    with pytest.raises(reliopt.InputError, match=r"line 1 and line 2 .* values differ"):
        read("differ.edges", "a b 0.9\nb a 0.8\n")
    twins = {"multigraph": True, "edges": [{"source": 0, "target": 1}, {"source": 1, "target": 0}]}
    assert len(read("twins.json", twins).links) == 2


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("zoo.gml", "graph [", "graph [ directed 1"),
        ("zoo.graphml", '"undirected"', '"directed"'),
        ("zoo.graphml", "<edge ", '<edge directed="true" '),
        ("links.json", '{"nodes"', '{"directed": true, "nodes"'),
        ("dimacs.col", "\ne ", "\na "),
    ],
)
def test_directed_input_needs_consent(read, name, old, new):
    with pytest.raises(reliopt.InputError, match=r"directed.*--undirected"):
        read(name, SAMPLES[name].replace(old, new))
    problem = read(name, SAMPLES[name].replace(old, new), undirected=True)
    assert reliopt.evaluate(problem).reliability == pytest.approx(TRIANGLE_R)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.json", '{"edges": [\n{"source": 1,]}', "a.json: line 2, column 14"),
        ("a.json", '{"edges": [{"source": 1, "target": 2, "cost": 1, "cost": 2}]}', "'cost' appears twice"),
        ("a.json", '{"edges": [{"source": 1, "target": 2, "cost": NaN}]}', "edge 1: the cost is empty"),
        ("a.json", '{"edges": [], "budget": 3}', 'belongs inside the object "graph"'),
        ("a.json", '{"edges": [], "graph": {"format_version": 4}}', "format version 4"),
        ("a.json", '{"nodes": [1], "edges": [{"id": "x", "source": 1, "target": 2}]}', r"\(link 'x'\): unknown node 2"),
        ("a.json", "[1, 2]", "expected node-link JSON"),
        ("a.json", " \n", "empty"),
        ("a.gml", SAMPLES["zoo.gml"][:-1], "ends inside a section"),
        ("a.graphml", SAMPLES["zoo.graphml"][:-9], "line 1: not well-formed"),
        ("a.txt", SAMPLES["native.txt"].partition(" L3")[0], "LINKS .* not closed"),
        ("a.gr", "p tw 3 5\n1 2\n", "promises 5 links, but the file has 1"),
        ("a.gr", "p tw 3 1\n1 4\n", "line 2: unknown node 4"),
        ("a.edges", "a b\nNew York Boston 0.9\n", "line 2: expected"),
        ("a.edges", "a b 12\n", "line 1: .*12 is not a probability"),
        ("a.xlsx", "PK\x03\x04text", "not a readable"),
    ],
)
def test_malformed_files_name_the_place(read, name, text, message):
    with pytest.raises(reliopt.InputError, match=message):
        read(name, text)


def test_a_misspelt_budget_is_pointed_out(read):
    with pytest.warns(reliopt.RelioptWarning, match="did you mean 'budget'"):
        read("a.json", {"graph": {"budgt": 3}, "edges": [{"source": 1, "target": 2}]})


def test_topohub():
    problem = reliopt.read("topohub:sndlib/germany50", failure_per_km=1e-4, cost_per_km=2)
    assert (len(problem.nodes), len(problem.links)) == (50, 88)
    assert all(link.cost == 2 * link.attributes["length"] for link in problem.links)
    with pytest.raises(reliopt.InputError, match="no network"):
        reliopt.read("topohub:sndlib/nowhere")
