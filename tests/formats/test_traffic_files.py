"""Traffic and guarantees from files and flags, and what older files keep."""

import json
from pathlib import Path

import networkx as nx
import openpyxl
import pytest

import reliopt
from reliopt import InputError, Pair, RelioptWarning
from reliopt.batch.runner import problem_digest
from reliopt.problem import problem_to_dict
from tests.support.workbooks import KINDS, workbook

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error::reliopt.RelioptWarning")]

LINKS = "from,to,availability\nBonn,Ulm,0.9\nUlm,Kiel,0.9\nKiel,Bonn,0.9\n"
BOTH = (Pair("Bonn", "Ulm", 40), Pair("Ulm", "Kiel", 2.5))
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (\n Bonn ( 7 50 )\n Ulm ( 10 48 )\n Kiel ( 10 54 )\n)
LINKS (\n L1 ( Bonn Ulm ) 0 0 0 5 ( )\n L2 ( Ulm Kiel ) 0 0 0 5 ( )\n)
DEMANDS (\n D1 ( Bonn Ulm ) 1 30.00 UNLIMITED\n D2 ( Ulm Kiel ) 1 2.50 UNLIMITED\n D3 ( Ulm Bonn ) 1 10 UNLIMITED\n)
"""
SNDLIB_XML = """<?xml version="1.0"?><network xmlns="http://sndlib.zib.de/network"><networkStructure><nodes/><links/>
</networkStructure><demands>
<demand id="a"><source>Bonn</source><target>Ulm</target><demandValue> 40.0 </demandValue></demand>
<demand id="b"><source>Ulm</source><target>Kiel</target><demandValue>2.5</demandValue></demand></demands></network>"""


def with_traffic(text, name="traffic.csv", **options):
    Path("links.csv").write_text(LINKS)
    Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return reliopt.read("links.csv", traffic=name, **options)


@pytest.mark.parametrize(
    "text",
    [
        "source,target,volume\nBonn,Ulm,40\nUlm,Kiel,2.5\n",
        "2030\n\nOrigin;Destination;Peak traffic (Gbit/s)\nBonn;Ulm;30\nUlm;Kiel;2,5\nUlm;Bonn;10\n",
        "A end\tZ end\tMbps\nBonn\tUlm\t40\nUlm\tKiel\t2.5\n",
        "from,to,demand\nBonn,Ulm,40 Gbps\nUlm,Kiel,2.5 Gbps\n",
        ",Bonn,Ulm,Kiel\nBonn,-,40,\nUlm,,7,2.5\nKiel,0,,\n",
        "from/to,Kiel,Bonn,Ulm,Total\nBonn,,,25,25\nUlm,2.5,15,,17.5\nKiel,,,,0\nTotal,2.5,15,25,42.5\n",
        '[{"source": "Bonn", "target": "Ulm", "volume": 40}, ["Ulm", "Kiel", 2.5]]',
        "servers,Ulm,Kiel\nBonn,40,0\nUlm,,2.5\nTotal,40,2.5\n",
        SNDLIB,
        SNDLIB_XML,
    ],
    ids=range(10),
)
def test_lists_and_matrices(text):
    assert with_traffic(text).traffic == BOTH


@pytest.mark.parametrize("kind", KINDS)
def test_workbooks(kind):
    rows = [["From", "To", "Volume"], ["Bonn", "Ulm", 40], ["Ulm", "Kiel", 2.5]]
    assert with_traffic(workbook(kind, rows), f"traffic.{kind}").traffic == BOTH


@pytest.mark.parametrize(
    "rows", [[["", "Bonn", "Ulm"], ["Bonn", 0, 3], ["Ulm", 4, 0]], [["a", "b", "n"], ["Bonn", "Ulm", 7]]]
)
def test_a_sheet_beside_the_links_is_never_taken_for_them(rows):
    book = openpyxl.Workbook()
    book.active.title = "Plan"
    for row in [["from", "to", "n"], *rows[1:]] if rows[0][0] else rows:
        book.active.append(row)
    sheet = book.create_sheet("Network")
    for line in LINKS.splitlines():
        sheet.append(line.split(","))
    book.save("plan.xlsx")
    problem = reliopt.read("plan.xlsx", traffic="Plan", columns={"volume": "n"} if rows[0][0] else {})
    assert (len(problem.links), problem.traffic) == (3, (Pair("Bonn", "Ulm", 7),))


@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ("SLA", "99.9%"),
        ("min_reliability", "0.999"),
        ("Target availability (%)", "99.9"),
        ("Max downtime (h/yr)", "8.76"),
    ],
)
def test_a_pairs_own_guarantee_goes_before_the_flag(heading, cell):
    problem = with_traffic(f"from,to,volume,{heading}\nBonn,Ulm,1,{cell}\nUlm,Kiel,1,\n", guarantee=0.5)
    assert [pair.min_reliability for pair in problem.traffic] == [pytest.approx(0.999, rel=1e-14), 0.5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,volume\nBonn,Ulm,1\nBon,Kiel,1\n", r"traffic.csv, row 3: unknown node 'Bon'.*'Bonn'"),
        ("from,to,volume\nBonn,Ulm,-4\n", r"traffic.csv: row 2: volume: .*at least 0"),
        (",Bonn,Ulm\nBonn,,much\nUlm,1,\n", r"row 2, column 'Ulm': .*'much'"),
        ("from,to,volume\nBonn,Ulm,1 Gbps\nUlm,Kiel,500 Mbps\n", "not in the unit of the other volumes"),
        ("from,to,volume\nBonn,Ulm,0\n", "no pair of the traffic has a positive volume"),
        ("from,to,sla\nBonn,Ulm,99.9\n", "write 99.9%"),
        (",Bonn,Ulm\nBonn,,inf\nUlm,1,\n", "'inf' is not a number"),
        ("1,2,40\n2,3,5\n", "no row has the headings"),
        ("Bonn,Ulm,40\n", "no row has the headings"),
        (SNDLIB.removesuffix(")\n"), "DEMANDS .* is not closed"),
    ],
    ids=range(10),
)
def test_bad_traffic_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        with_traffic(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,volume\nBonn,Ulm,1\nKiel,Kiel,9\n", "to itself needs no link, and is left out: traffic.csv, row 3"),
        ("from,to,calls\nBonn,Ulm,1\n", "'calls' is not read, so all pairs count alike"),
        ("from,to,volume,availability\nBonn,Ulm,1,0.99\n", "guarantee=availability"),
    ],
)
def test_what_is_left_out_is_said(text, message):
    with pytest.warns(RelioptWarning, match=message):
        assert with_traffic(text).traffic == (Pair("Bonn", "Ulm"),)


def test_a_files_own_demands_count_on_request():
    Path("net.txt").write_text(SNDLIB)
    assert reliopt.read("net.txt", reliability=0.9, traffic="auto").traffic == BOTH
    assert len(reliopt.read("net.txt", reliability=0.9, traffic="all").traffic) == 3
    Path("net.txt").write_text(SNDLIB.replace("30.00", "thirty"))
    assert reliopt.read("net.txt", reliability=0.9).traffic is None
    traffic = reliopt.read("topohub:sndlib/polska", reliability=0.9, traffic="auto").traffic
    assert (len(traffic), sum(pair.volume for pair in traffic)) == (66, 9943)


def test_customers_take_their_guarantees_from_a_table_on_request():
    Path("links.csv").write_text(LINKS + "Kiel,Sylt,0.9\n")
    Path("nodes.csv").write_text("town,source,households,SLA\nBonn,yes,,\nUlm,,5,99%\nKiel,,7,\nSylt,,0,\n")
    with pytest.warns(RelioptWarning, match="'SLA' plays no part; to have it count, pass --guarantee 0"):
        assert reliopt.read("links.csv", nodes="nodes.csv").guarantees == {}
    assert reliopt.read("links.csv", nodes="nodes.csv", guarantee=0).guarantees == {"Ulm": 0.99}
    assert reliopt.read("links.csv", nodes="nodes.csv", guarantee=0.5).guarantees == {"Ulm": 0.99, "Kiel": 0.5}
    Path("nodes.csv").write_text("town,source,availability\nBonn,yes,\nUlm,,99%\nKiel,,\nSylt,,\n")
    named = reliopt.read("links.csv", nodes="nodes.csv", columns={"guarantee": "availability"})
    assert (named.guarantees, named.node_failures) == ({"Ulm": 0.99}, {})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"guarantee": 0.9}, "given to pairs or to customers"),
        ({"traffic": "auto"}, "this file has no demands"),
        ({"traffic": "all", "sources": "Ulm"}, "--traffic and --sources exclude each other"),
        ({"traffic": "all", "guarantee": 99.9}, "--guarantee must be"),
    ],
)
def test_flags_that_cannot_apply_are_refused(options, message):
    Path("links.csv").write_text(LINKS)
    with pytest.raises(InputError, match=message):
        reliopt.read("links.csv", **options)


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv"])
def test_written_and_read_again(suffix):
    pairs = with_traffic("from,to,volume,sla\nBonn,Ulm,40,0.95\nUlm,Kiel,2.5,\n")
    customers = pairs.replace(traffic=None, sources=["Bonn"], guarantees={"Kiel": 0.75})
    for problem in [pairs, customers][suffix == "csv" :]:
        reliopt.write(problem, f"copy.{suffix}")
        again = reliopt.read(f"copy.{suffix}")
        assert (again.traffic, again.guarantees) == (problem.traffic, problem.guarantees)
    with pytest.warns(RelioptWarning, match="cannot hold the network's traffic"):
        reliopt.write(pairs, "copy.csv")


@pytest.mark.parametrize("version", [1, 2])
def test_older_files_keep_their_meaning(version):
    plain = with_traffic(SNDLIB).replace(traffic=None, sources=["Bonn"] if version == 2 else None)
    document = problem_to_dict(plain)
    document["graph"]["traffic"], document["nodes"][1]["min_reliability"] = [{"source": "Bonn", "target": "Ulm"}], 0.999
    Path("old.json").write_text(json.dumps(document))
    with pytest.warns(RelioptWarning) as said:
        old = reliopt.read("old.json")
    assert ["--traffic auto" in str(one.message) for one in said] == [True, False]
    assert (old.traffic, old.guarantees, problem_digest(old)) == (None, {}, problem_digest(plain))
    assert problem_to_dict(old)["graph"]["format_version"] == version
    with pytest.warns(RelioptWarning):
        assert reliopt.read("old.json", traffic="auto").traffic == (Pair("Bonn", "Ulm"),)


def test_a_graph_needs_version_3_or_the_keyword():
    graph = nx.grid_2d_graph(2, 2)
    graph.graph["traffic"] = "heavy"
    with pytest.warns(RelioptWarning, match="'traffic' plays no part"):
        assert reliopt.Problem.from_networkx(graph, reliability=0.9).traffic is None
    problem = reliopt.Problem.from_networkx(graph, reliability=0.9, traffic=[((0, 0), (1, 1))])
    assert reliopt.evaluate(problem).unreliability == pytest.approx(0.19**2)


def test_each_volume_and_guarantee_changes_the_batch_key():
    problem = with_traffic(SNDLIB)
    others = [[("Bonn", "Ulm", 41), BOTH[1]], [("Bonn", "Ulm", 40, 0.5), BOTH[1]], None]
    assert len({problem_digest(problem.replace(traffic=traffic)) for traffic in [BOTH, *others]}) == 4
