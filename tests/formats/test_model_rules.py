"""Each grid format's own rules, as its documentation states them."""

import json
from pathlib import Path

import openpyxl
import pytest

import reliopt
from tests.support import grids
from tests.support.commands import reliopt_command
from tests.support.samples import SAMPLES
from tests.support.warned import told

pytestmark = pytest.mark.usefixtures("folder")
SERVED = {"reliability": 0.9, "sources": ["auto"]}


def pandapower(**tables):
    return told("net.json", grids.pandapower(**{"load": ("bus p_mw", [3, 1.0])} | tables), **SERVED)


@pytest.mark.parametrize(
    ("table", "content", "megawatts"),
    [
        ("motor", ("bus pn_mech_mw efficiency_percent loading_percent scaling", [4, 3.0, 75.0, 50.0, 2.0]), 4),
        ("ward", ("bus ps_kw pz_kw", [4, 1500.0, 500.0]), 2),
        ("xward", ("bus ps_mw pz_mw", [4, 1.5, 1.0]), 2.5),
        ("asymmetric_load", ("bus p_a_mw p_b_mw p_c_mw", [4, 1.0, 2.0, 3.0]), 6),
    ],
)
def test_what_pandapowers_elements_draw(table, content, megawatts):
    assert pandapower(**{table: content}).demands == {3: 1, 4: pytest.approx(megawatts)}


@pytest.mark.parametrize(
    ("columns", "cells", "is_source"),
    [
        ("p_mw max_p_mw slack", [0.0, 0.0, False], False),
        ("p_mw max_p_mw slack", [0.0, 0.0, True], True),
        ("p_mw max_p_mw slack", [0.0, 5.0, False], True),
        ("p_kw", [-300.0], True),
        ("p_kw", [0.0], False),
    ],
)
def test_a_condenser_is_no_source(columns, cells, is_source):
    found = pandapower(gen=(f"bus {columns}", [4, *cells]))
    assert (4 in found.problem.sources, "condenser" in found.warnings) == (is_source, not is_source)


def test_a_users_columns_count_or_are_named():
    buses = "name in_service availability", *([str(n), True, 0.5 if n == 3 else None] for n in range(7))
    line = "from_bus to_bus length_km std_type r_ohm_per_km owner", [1, 3, 2.0, "NAYY", 0.2, "town"]
    text = grids.pandapower(bus=buses, line=line, switch=("bus",), load=("bus p_mw customers", [3, 1.0, 40]))
    found = told("net.json", text, node_reliability=1, **SERVED)
    assert found.problem.node_failures[3] == 0.5
    assert {"std_type": "NAYY", "r_ohm_per_km": 0.2}.items() <= found.problem.links[0].attributes.items()
    assert "not read: 'owner'" in found.notes and "r_ohm" not in found.notes
    assert "'customers' of the table load looks like a size" in found.warnings


def test_a_table_that_pandapower_does_not_have_is_named():
    found = pandapower(faults=("line rate", [0, 0.3]), storage=("bus in_service", [3, True]), res_bus=("vm_pu", [1.0]))
    assert "the tables 'faults', 'storage'" in found.notes and "res_bus" not in found.notes
    assert "'faults'" in found.warnings and "storage" not in found.warnings


def test_pandapowers_workbook_is_its_json():
    book = openpyxl.Workbook()
    for name, frame in json.loads(grids.pandapower())["_object"].items():
        table, sheet = json.loads(frame["_object"]), book.create_sheet(name)
        for row in [[None, *table["columns"]], *([at, *cells] for at, cells in enumerate(table["data"]))]:
            sheet.append(row)
    book.save("net.xlsx")
    assert told("net.xlsx", **SERVED).problem == told("net.json", grids.pandapower(), **SERVED).problem


def pypsa(options=SERVED, **tables):
    usual = {
        "buses": "name\nn\nm\ns",
        "lines": "name,bus0,bus1,s_nom,length\nnm,n,m,9,1\nms,m,s,9,2",
        "generators": "name,bus,p_nom\ncoal,n,9",
        "loads": "name,bus,p_set\nmill,m,1\ntown,s,2",
    }
    Path("model").mkdir()
    for name, text in (usual | tables).items():
        Path("model", name.replace("__", "-") + ".csv").write_text(text)
    return told("model", **options)


def test_snapshots_count_by_their_hours():
    found = pypsa(snapshots=",snapshot,objective,generators\n0,a,1,3\n1,b,1,1", loads__p_set=",town\n0,4\n1,8")
    assert found.demands == {"m": 1, "s": 5}


def test_the_first_investment_period_is_read():
    found = pypsa(
        snapshots=",period,timestep\n0,2025,a\n1,2045,a",
        loads__p_set=",town\n0,4\n1,8",
        lines="name,bus0,bus1,build_year,lifetime\nnm,n,m,0,inf\ngone,m,s,1980,45\nnow,m,s,2025,5\nlater,m,s,2026,40",
    )
    assert (found.ids, found.demands["s"]) == (["nm", "now"], 4) and "2025" in found.warnings


@pytest.mark.parametrize(
    ("table", "text", "further", "warning"),
    [
        ("links", "name,bus0,bus1,p_nom,length\nback,s,n,5,0\nforth,n,s,5,7", ["forth"], "opposite direction"),
        ("links", "name,bus0,bus1,p_nom,p_min_pu\none,n,s,5,-1\ntwo,s,n,5,-1", ["one", "two"], None),
        ("links", "name,bus0,bus1,p_nom\nback,s,n,5", ["back"], "one way"),
        ("links", "name,bus0,bus1\nidle,s,n", [], "no capacity"),
        ("transformers", "name,bus0,bus1,s_nom\nT,n,s,4\nU,n,s,0", ["T"], "no capacity"),
        ("transformers", "name,bus0,bus1,s_nom,s_nom_extendable\nT,n,s,0,True", ["T"], None),
        ("processes", "name,bus0,bus1,p_nom,p_min_pu\nP,n,s,4,-1", ["P"], None),
        ("links__p_min_pu", ",x\n0,1", [], "links-p_min_pu.csv"),
    ],
)
def test_which_of_pypsas_branches_are_links(table, text, further, warning):
    found = pypsa(**{table: text})
    assert found.ids == ["nm", "ms", *further]
    assert warning in found.warnings if warning else not found.warnings


@pytest.mark.parametrize(
    ("table", "text", "is_source"),
    [
        ("generators", "name,bus,p_nom\ncoal,n,9\nsun,m,0", False),
        ("generators", "name,bus,p_nom,control\ncoal,n,9,PQ\ngrid,m,0,Slack", True),
        ("generators", "name,bus,p_nom,p_nom_extendable\ncoal,n,9,False\nsun,m,0,True", True),
        ("storage_units", "name,bus,p_nom,inflow\nlake,m,5,2", True),
        ("storage_units", "name,bus,p_nom\nbattery,m,5", False),
    ],
)
def test_which_of_pypsas_buses_are_sources(table, text, is_source):
    assert ("m" in pypsa(**{table: text}).problem.sources) == is_source


def test_the_switches_of_ding0():
    found = pypsa(
        {"switches": "auto", "outages_per_km": 0.5, "repair": 6},
        buses="name\nn\nm\ns\nloose",
        lines="name,bus0,bus1,length\nnm,n,m,1\nms,m,s,2\ntie,n,loose,4",
        switches="name,bus_closed,bus_open,branch,type_info\nT,s,loose,tie,Switch Disconnector",
    )
    (switch,) = found.problem.switches
    assert (found.problem.nodes, switch.link, switch.node, switch.open) == (("n", "m", "s"), "tie", "s", True)
    assert reliopt.evaluate(found.problem).outages.frequency == pytest.approx(3.5) and not found.warnings


def epanet(sections):
    text = "[JUNCTIONS]\nA 5 2\nB 5 3 day\n[RESERVOIRS]\nR 50\n[PIPES]\np R A 100 250 110\nq A B 100 150 110\n"
    return told("net.inp", f"{text}[PATTERNS]\nday 1 2\nday 6\n{sections}\n", **SERVED)


@pytest.mark.parametrize(
    ("sections", "is_link"),
    [
        ("[VALVES]\nx R B 100 TCV 0\n[STATUS]\nx Closed", False),
        ("[VALVES]\nx R B 100 TCV 0\n[STATUS]\nx 0", True),
        ("[VALVES]\nx R B 100 TCV 0\n[STATUS]\nx Closed\n[CONTROLS]\nLINK x 0 AT TIME 2", True),
        ("[PUMPS]\nx R B POWER 5\n[STATUS]\nx 0", False),
        ("[PUMPS]\nx R B POWER 5 SPEED 0", False),
        ("[PUMPS]\nx R B POWER 5 PATTERN day\n[STATUS]\nx Closed", True),
        ("[PIPES]\nx R B 9 9 9 0 Closed\n[CONTROLS]\nLINK x OPEN AT TIME 2 DISABLED", False),
        (
            "[PIPES]\nx R B 9 9 9 0 Closed\n[RULES]\nRULE 1\nIF SYSTEM TIME > 2\nTHEN PIPE x STATUS IS OPEN\nDISABLED",
            False,
        ),
    ],
)
def test_what_is_closed_for_good_is_no_link(sections, is_link):
    assert ("x" in epanet(sections).ids) == is_link


@pytest.mark.parametrize(
    ("sections", "demands"),
    [
        ("", {"A": 2, "B": 9}),
        ("1 0.25", {"A": 0.5, "B": 9}),
        ("[OPTIONS]\nPattern day\nDemand Multiplier 2", {"A": 12, "B": 18}),
        ("[DEMANDS]\nB 1\nB 2 day", {"A": 2, "B": 7}),
    ],
)
def test_a_demand_is_its_mean(sections, demands):
    assert epanet(sections).demands == demands


def test_what_epanet_has_beyond_connection_is_said():
    found = epanet("[VALVES]\nx R B 100 PSV 20\ny R B 100 TCV 1\n[EMITTERS]\nA 0.3\n[TAGS]\nLINK p iron")
    assert "both ways: 'x'\n" in found.warnings and "'EMITTERS'" in found.warnings
    reliopt_command("convert", "net.inp", "--reliability", 0.9, "--output", "pipes.csv")
    kept = told("pipes.csv").problem.links[0].attributes
    assert (kept["diameter"], kept["tag"]) == ("250", "iron")


def test_a_field_that_matpower_does_not_have_is_named():
    extra = "mpc.gencost = [2 0 0];\nmpc.branchdc = [1 2];\n%column_names% failure_rate\nmpc.extra = [\n1;\n];"
    found = told("case.m", SAMPLES["matpower.m"] + extra, reliability=0.9)
    assert "'mpc.branchdc'" in found.warnings and "'failure_rate'" in found.warnings and "gencost" not in found.notes
