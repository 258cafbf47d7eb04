"""Rates, loads and switches from files and flags, and what older files keep."""

import json
import warnings
from pathlib import Path

import openpyxl
import pytest

import reliopt
from reliopt.batch.runner import problem_digest
from reliopt.problem import problem_to_dict
from tests.support import grids, switching
from tests.support.commands import json_of, reliopt_command
from tests.support.workbooks import zipped

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("error::reliopt.RelioptWarning")]

LINES = "id,from,to,length (m),faults (1/km/yr),repair (min)\na,bus,x,2000,0.1,240\nb,x,y,1000,0.1,240\nt,y,bus,10,0,\n"
NODES = "name,source,customers,peak load (kW),MTBF (years),MTTR (h)\nbus,yes,,,,\nx,,30,100,,\ny,,10,500,50,8\n"
SWITCHES = "line,bus,type,switching time (min),normal state,cost\na,bus,CB,,NC,\nt,y,LBS,30,N.O.,\nb,x,Recloser,,,5\n"


def from_tables(lines=LINES, nodes=NODES, switches=SWITCHES, **options):
    for name, text in (("lines", lines), ("nodes", nodes), ("switches", switches)):
        Path(f"{name}.csv").write_text(text)
    return reliopt.read("lines.csv", **{"nodes": "nodes.csv", "switches": "switches.csv", "existing": True} | options)


def test_tables_in_their_own_units():
    problem = from_tables()
    assert [(link.outages, link.repair) for link in problem.links] == [(0.2, 4), (0.1, 4), (0, 0)]
    assert problem.node_rates == {"y": (pytest.approx(8760 / 8766 / 50), 8)}
    assert (problem.demands["y"], problem.loads["y"]) == (10, 500)
    own = [(one.link, one.node, one.hours, one.open, one.existing) for one in problem.switches]
    assert own == [("a", "bus", 0, False, True), ("t", "y", 0.5, True, True), ("b", "x", 0, False, False)]


@pytest.mark.parametrize(
    ("heading", "cell"), [("hours", "0.25"), ("minutes", "15"), ("time", "15 min"), ("Time (s)", "900")]
)
def test_switching_times(heading, cell):
    assert from_tables(switches=f"link,node,{heading}\na,x,{cell}\n").switches[0].hours == 0.25


def test_a_sheet_of_switches():
    book = openpyxl.Workbook()
    for name, text in (("Links", LINES), ("Gear", SWITCHES)):
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save("book.xlsx")
    assert reliopt.read("book.xlsx", switches="Gear", sources=["bus"]).switches == from_tables().switches


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"switches": "link,node\na,y\n"}, "switches.csv: row 2: the link 'a' does not touch the node 'y'"),
        ({"switches": "link,node\nz,y\n"}, "row 2: unknown link 'z'"),
        ({"switches": "link,node,state\na,x,half\n"}, "row 2: the state 'half' is neither open nor closed"),
        ({"switches": "link,kind\na,fuse\n"}, "a column node must say"),
        ({"lines": LINES + "c,x,y,5,,\n"}, r"row 5 \(link 'c'\): the link has no rate"),
        ({"lines": LINES + "c,x,y,5,1,\n"}, "row 5.*no time to repair"),
        ({"lines": "id,from,to,p\na,bus,x,0.9\nb,x,y,1\nt,y,bus,1\n"}, "link 'a' has no rate"),
        ({"nodes": "name,x,y\nbus,1,1\nx,1,2\ny,1,3\n"}, "switches need sources"),
        ({"node_reliability": 0.9}, "node 'bus' can fail, but has no rate"),
        ({"risks": "risks.csv"}, "risk 'flood': with switches"),
    ],
)
def test_bad_input(changes, message):
    Path("risks.csv").write_text("risk,probability,links\nflood,0.1,a\n")
    with pytest.raises(reliopt.InputError, match=message):
        from_tables(**changes)


def test_offers():
    places = [(one.link, one.node, one.hours) for one in from_tables(offer_switches=2, switch_hours=3).switches[3:]]
    assert places == [("a", "x", 3), ("b", "y", 3), ("t", "bus", 3)]
    assert ("t", "y", 0) in [(s.link, s.node, s.hours) for s in from_tables(offer_switches=2, offer_hours=0).switches]


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize("path", ["grid.json", "simbench.zip"])
def test_a_grid_model_brings_its_switches_and_ties(path):
    Path(path).write_bytes(grids.pandapower().encode() if path == "grid.json" else zipped(grids.SIMBENCH))
    plain = reliopt.read(path, reliability=0.9)
    problem = reliopt.read(path, switches="auto", outages_per_km=0.1, repair=4)
    ties = {link.id for link in problem.links} - {link.id for link in plain.links}
    assert ties == {one.link for one in problem.switches if one.open} != set()
    assert problem.sources
    assert problem.loads == problem.demands
    assert all(link.existing for link in problem.links)


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize("suffix", [".json", ".graphml"])
def test_what_is_written_reads_back(suffix):
    for seed in range(25):
        problem = switching.drawn(seed, kinds=["ties", "cables", "new", "opening"])
        reliopt.write(problem, f"problem{suffix}")
        result = reliopt.solve(reliopt.read(f"problem{suffix}"))
        assert result.bound == pytest.approx(reliopt.solve(problem).bound, rel=1e-3)
        if result.edges is not None:
            reliopt.write(result, f"design{suffix}")
            assert reliopt.evaluate(reliopt.read(f"design{suffix}")).outages.hours == pytest.approx(
                result.outages.hours
            )
            assert suffix != ".json" or reliopt.read_result("design.json").outages == result.outages


def test_a_table_keeps_rates_and_says_that_it_loses_switches():
    problem = from_tables()
    with pytest.warns(reliopt.RelioptWarning, match="cannot hold the network's switches"):
        reliopt.write(problem, "copy.csv")
    copy = reliopt.read("copy.csv")
    assert (copy.node_rates, copy.loads, copy.links[0].outages) == (problem.node_rates, problem.loads, 0.2)
    assert reliopt.Problem.from_networkx(problem.to_networkx()).switches == problem.switches


def test_older_files_keep_their_meaning():
    edges = [{"id": "a", "source": "s", "target": "x", "failure": 0.1, "outages": 3}]
    nodes = [{"id": "s"}, {"id": "x", "load": 4}]
    graph = {"format_version": 2, "sources": ["s"], "switches": [], "minimize": "energy"}
    Path("old.json").write_text(json.dumps({"graph": graph, "nodes": nodes, "edges": edges}))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = reliopt.read("old.json")
    assert [
        key for key in ("load", "switches", "minimize") for w in caught if f"'{key}' plays no" in str(w.message)
    ] == ["load", "switches", "minimize"]
    assert (problem_to_dict(problem)["graph"]["format_version"], reliopt.evaluate(problem).outages) == (2, None)
    assert reliopt.evaluate(reliopt.read("old.json", switches="auto", repair=2)).outages.energy == 24


def test_a_table_with_rates_stays_version_1_and_gets_its_frequency():
    Path("lines.csv").write_text("from,to,outages per year,repair (h)\na,b,2,10\n")
    problem = reliopt.read("lines.csv")
    assert problem_to_dict(problem)["graph"]["format_version"] == 1
    assert reliopt.evaluate(problem).outages.duration == pytest.approx(10)


def test_switches_are_in_a_batchs_keys():
    problem = from_tables()
    others = (
        problem.replace(minimize="energy"),
        problem.replace(switches=[]),
        problem.replace(switches=None),
        problem.replace(loads={}),
    )
    assert len({problem_digest(one) for one in (problem, *others)}) == 5


def test_the_commands():
    reliopt.write(from_tables(), "feeder.json")
    solved = reliopt_command(
        "solve", "feeder.json", "--budget", 5, "--output", "best.json", "--plot", "best.png"
    ).stdout
    assert all(words in solved for words in ("SAIDI", "CAIDI", "Install 1 switch", "Worst faults", "SAIDI falls by"))
    assert (
        json_of("evaluate", "feeder.json", "--design", "best.json")["outages"]
        == json.loads(Path("best.json").read_text())["outages"]
    )
    assert json_of("solve", "feeder.json", "--minimize", "frequency")["objective"] == "frequency"
    assert "SAIFI" in reliopt_command("tradeoff", "feeder.json", "--output", "curve.csv", "--plot", "curve.png").stdout
    assert "SAIDI" not in reliopt_command("evaluate", "lines.csv", "--sources", "bus", "--repair", 1).stdout
    Path("ring.csv").write_text("from,to,length\nbus,x,50\nx,bus,60\n")
    ring = (
        "evaluate",
        "ring.csv",
        "--keep-both",
        "--sources",
        "bus",
        "--outages-per-km",
        1,
        "--repair",
        9,
        "--offer-switches",
        1,
    )
    assert "NOT COUNTED" in reliopt_command(*ring, "--offer-hours", 0).stdout
