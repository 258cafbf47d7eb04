"""The models of power and water programs."""

import shutil
import sys
from pathlib import Path

import pytest

import reliopt
from reliopt.formats import parsing
from reliopt.formats.options import ReadOptions
from tests.support import grids
from tests.support.commands import json_of, reliopt_command
from tests.support.samples import SAMPLES

pytestmark = [pytest.mark.usefixtures("folder"), pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")]
ON_THE_RING = 1 - 0.1 * 0.19
SERVED = 0.9 * (3 * ON_THE_RING + 3 * 0.9) / 6


def file(name, text):
    Path(name).write_text(text)
    return name


def model(kind):
    if kind == "pandapower":
        return file("net.json", grids.pandapower())
    Path(kind).mkdir()
    for name, text in (grids.PYPSA if kind == "pypsa" else grids.SIMBENCH).items():
        file(f"{kind}/{name}", text)
    return shutil.make_archive(kind, "zip", ".", kind) if kind == "zipped" else kind


@pytest.mark.parametrize("kind", ["pandapower", "simbench", "pypsa", "zipped"])
def test_each_program_gives_the_same_grid(kind):
    problem = reliopt.read(path := model(kind), reliability=0.9, sources=["auto"])
    assert reliopt.evaluate(problem).reliability == pytest.approx(SERVED)
    assert sum(link.cost for link in reliopt.read(path, reliability=0.9, cost_per_km=1).links if not link.existing) == 7


@pytest.mark.parametrize("kind", ["pandapower", "simbench"])
def test_switches_and_open_lines_stay_in_the_draft(kind):
    draft = parsing.opened(Path(model(kind)), ReadOptions())
    assert sorted((switch.kind, switch.is_open) for switch in draft.switches) == [
        ("CB", False),
        ("CB", False),
        ("LBS", True),
    ]
    (tie,) = draft.open_links
    assert [(s.link, s.node) for s in draft.switches if s.is_open] == [(tie["id"], tie["target"])]


@pytest.mark.parametrize("suffix", ["json", "graphml", "csv", "xlsx"])
@pytest.mark.parametrize("more", [[], ["--node-reliability", 1]], ids=["version 1", "version 2"])
def test_a_converted_model_keeps_its_sources_and_demands(suffix, more):
    if more and suffix in ("csv", "xlsx"):
        more = ["--sources", "auto"]
    reliopt_command("convert", model("pandapower"), "--reliability", 0.9, "--output", f"out.{suffix}", *more)
    assert reliopt.evaluate(reliopt.read(f"out.{suffix}", sources=["auto"])).reliability == pytest.approx(SERVED)


def test_a_batch_takes_a_folder_as_one_instance():
    model("pypsa")
    assert "1 run" in reliopt_command("batch", ".", "--reliability", 0.9, "--jobs", 1).stdout


def test_parallel_circuits_three_windings_and_a_users_own_columns():
    line = "from_bus to_bus length_km parallel failure_rate_per_km repair_hours", [1, 3, 2.0, 2, 0.5, 10]
    text = grids.pandapower(line=line, switch=("bus",), trafo3w=("hv_bus mv_bus lv_bus", [3, 4, 5]))
    problem = reliopt.read(file("net.json", text), reliability=0.9, columns={"outages": "failure_rate_per_km"})
    assert {link.id: round(link.failure, 6) for link in problem.links} == {
        **dict.fromkeys(["line 0/1", "line 0/2"], round(10 / 8770, 6)),
        **dict.fromkeys(["trafo 0", "trafo3w 0/mv", "trafo3w 0/lv"], 0.1),
    }


def test_nothing_that_a_file_names_is_imported():
    Path("planted.py").write_text("open('ran', 'w')")
    text = grids.pandapower().replace("pandas.core.frame", "planted").replace("pandapower.auxiliary", "planted")
    assert json_of("evaluate", file("net.json", text), "--reliability", 0.9)["node_count"] == 6
    assert not Path("ran").exists() and "planted" not in sys.modules


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Line.csv", "L1;a;b", "L1;a;x", "Line.csv: row 3: unknown bus 'x'"),
        ("Load.csv", "B;b;2", "B;b;much", "Load.csv: row 3: pLoad: 'much' is not a number"),
        ("Switch.csv", "CB;1\nS1", "CB\nS1", "Switch.csv: row 2 has 4 cells"),
    ],
)
def test_a_fault_names_its_table_and_row(name, old, new, message):
    file(f"{model('simbench')}/{name}", grids.SIMBENCH[name].replace(old, new))
    with pytest.raises(reliopt.InputError, match=message):
        reliopt.read("simbench", reliability=0.9)


def case(code, **options):
    return reliopt.read(file("case.m", SAMPLES["matpower.m"] + code), reliability=0.9, **options)


@pytest.mark.parametrize(
    ("code", "links"),
    [
        ("mpc.branch(1, 11) = 0;", 3),
        ("mpc.branch([1, end], BR_STATUS) = 0; % two", 2),
        ("mpc.branch(1:2, 11) = 0; mpc.branch(2, 11) = 1;", 3),
        ("mpc.branch(:, [BR_R, BR_X]) = mpc.branch(:, [BR_R, BR_X]) / (Vbase^2 / Sbase);", 4),
        ("mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;", 4),
        ("mpc.gencost(1, 2) = f(3);", 4),
    ],
)
def test_code_that_puts_a_number_or_does_not_matter(code, links):
    assert len(case(code, sources=["auto"]).links) == links


@pytest.mark.parametrize(
    "code",
    [
        "mpc.branch = mpc.branch(1:2, :);",
        "mpc.branch = [mpc.branch; 1 3];",
        "mpc.branch(2, :) = [];",
        "mpc.branch(k, 11) = 0;",
        "if winter\n  mpc.branch(1, 11) = 0;\nend",
        "mpc.bus(2, PD) = 2 * mpc.bus(2, PD);",
        "mpc = toggle(mpc);",
    ],
)
def test_other_code_that_changes_the_case_is_refused(code):
    with pytest.raises(reliopt.InputError, match=r"line \d+: the code.*savecase"):
        case(code, sources=["auto"])


def test_dispatchable_loads_switches_and_candidates():
    text = SAMPLES["matpower.m"].replace("250 10;", "250 10;\n 3 -5 0 0 0 1 100 1 0 -20;")
    problem = reliopt.read(file("case.m", text), reliability=0.9, sources=["auto"])
    assert (problem.sources, problem.demands[3]) == ((1,), 30)
    closed = case("mpc.switch = [\n 1 2 0 0 1 9 1;\n 1 3 0 0 0 9 1;\n 2 3 0 0 1 9 0;\n];")
    assert reliopt.evaluate(closed).reliability == pytest.approx(0.99)
    offers = "%column_names% t_bus f_bus construction_cost\nmpc.ne_branch = [\n 3 1 5;\n 3 2 4;\n];"
    assert reliopt.solve(case(offers, existing=True).replace(budget=4)).cost == 4


@pytest.mark.parametrize(
    ("sections", "links"),
    [
        ("[STATUS]\nP1 P2 Closed", ["P0", "P3"]),
        (
            "[STATUS]\nP1 closed\nP2 Closed\n[CONTROLS]\nLINK P1 OPEN AT TIME 3\nLINK P2 CLOSED AT TIME 1",
            ["P0", "P1", "P3"],
        ),
        (
            "[STATUS]\nP0 P2 Closed\n[RULES]\nRULE 1\nIF TANK 1 LEVEL ABOVE 2\nAND LINK P0 STATUS IS OPEN\n"
            "THEN PIPE P1 STATUS IS OPEN\nAND PIPE P2 STATUS IS OPEN",
            ["P1", "P2", "P3"],
        ),
    ],
)
def test_which_pipes_are_open(sections, links):
    text = SAMPLES["epanet.inp"].replace("[END]", sections)
    assert [link.id for link in reliopt.read(file("net.inp", text), reliability=0.9).links] == links


def test_an_inflow_is_a_source_and_a_keyword_is_known_by_its_start():
    text = SAMPLES["epanet.inp"].replace("3 10 10", "3 10 -10").replace("Units LPS", "UNIT lps")
    problem = reliopt.read(file("net.inp", text), reliability=0.9, sources=["auto"], cost_per_km=1)
    assert (problem.sources, problem.links[0].cost) == (("1", "3"), 1)
