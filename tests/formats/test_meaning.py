"""A heading gives a role and a unit, in every format."""

import csv
import json
import random
import warnings
from pathlib import Path

import networkx as nx
import pytest
import xlwt

import reliopt
from reliopt import Link, Problem
from tests.support import maps
from tests.support.workbooks import KINDS, Formatted, workbook

pytestmark = pytest.mark.usefixtures("folder")


def heard(text, name="links.csv", **options):
    Path(name).write_text(text, encoding="utf-8")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        problem = reliopt.read(name, **options)
    return problem, "\n".join(str(warning.message) for warning in caught)


def link(headings, cells, **options):
    return heard(f"from,to,Length (km),{headings}\na,b,20,{cells}\n", **options)[0].links[0]


def down(outages, hours):
    return outages * hours / (8760 + outages * hours)


@pytest.mark.parametrize("heading", ["P [MW]", "p_kw", "Q (l/s)", "P (pu)", "Q (tonnes)", "Availability (MW)"])
def test_what_is_in_another_dimension_is_no_probability(heading):
    assert link(heading, 0.5, reliability=0.9).reliability == 0.9


@pytest.mark.parametrize(
    ("headings", "cells", "failure"),
    [
        ("Faults per 100 km per year,Repair (days)", "5,0.25", down(1, 6)),
        ("λ [1/(km·a)],r (min)", "0.05,90", down(1, 1.5)),
        ("failures_km_yr,mttr", "0.05,4", down(1, 4)),
        ("Failure rate (FIT/km),MTTR / h", "1000,8", down(20e3 * 8760e-9, 8)),
        ("Failure rate,Repair time", "0.1 /mi/yr,2 h", down(2 / 1.609344, 2)),
        ("MTBF (km-years),Mean time to repair (h)", "40,12", 12 / (2 * 8766 + 12)),
        ("MTBF per km (h),MTTR (h)", "19980,1", 0.001),
        ("Annual downtime (h)", 8.76, 0.001),
        ("Unavailability per km", "0.1%", 1 - 0.999**20),
        ("failure (x10^-4)", 5, 5e-4),
    ],
)
def test_a_probability_from_quantities(headings, cells, failure):
    assert link(headings, cells).failure == pytest.approx(failure, rel=1e-12)


@pytest.mark.parametrize(
    ("heading", "cell", "cost"),
    [
        ("Cost (EUR/km)", 3, 60),
        ("Price per metre", 3, 60_000),
        ("cost_eur_km", 3, 60),
        ("M€/km", 3, 60),
        ("Cost (k$/100 km)", 5, 1),
        ("Cost", "3 €/km", 60),
        ("Cost per km", "€3", 60),
        ("Total cost (£m)", 3, 3),
    ],
)
def test_a_cost_per_length_is_multiplied_whether_it_is_named_or_not(heading, cell, cost):
    for columns in ({}, {"cost": heading}):
        assert link(heading, cell, reliability=0.9, columns=columns).cost == pytest.approx(cost)


@pytest.mark.parametrize(
    ("role", "heading"),
    [
        ("reliability", "P [MW]"),
        ("outages", "Rate (h)"),
        ("length", "Size (EUR)"),
        ("cost", "Price (EUR/MW)"),
        ("mttr", "Out (h/yr)"),
    ],
)
def test_naming_a_column_never_overrides_its_unit(role, heading):
    with pytest.raises(reliopt.InputError, match=f"--column {role}: .* but the {role} is"):
        link(heading, 0.5, reliability=0.9, columns={role: heading})


def test_a_budget_may_be_in_kilometres_or_per_year():
    assert link("x", 1, reliability=0.9, columns={"cost": "Length (km)"}).cost == 20
    assert link("Lease (EUR/km/yr)", 2, reliability=0.9, columns={"cost": "Lease (EUR/km/yr)"}).cost == 40


def test_a_value_per_km_needs_a_length():
    with pytest.raises(reliopt.InputError, match="row 2: Cost/km: the link has no length"):
        heard("from,to,p,Cost/km\na,b,0.9,5\n")


def test_a_problem_file_keeps_its_own_attributes():
    problem = Problem(
        [Link("x", 1, 2, failure=1e-20, attributes={"total cost": 7, "site availability": 0.5, "directed": True})]
    )
    for suffix in ("json", "graphml", "csv"):
        reliopt.write(problem, f"p.{suffix}")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            assert [(link.cost, link.failure) for link in reliopt.read(f"p.{suffix}").links] == [(1, 1e-20)]


@pytest.mark.parametrize(
    "header",
    [
        "from,to,r,b",
        "x,Side A,Side Z",
        "Port A,Port B,Router A,Router B",
        "osmid,source,u,v",
        "start,end,fbus,tbus",
        "b,US MH,DS MH",
    ],
)
def test_ends_come_in_pairs(header):
    names = header.split(",")
    rows = [
        [*ends, 7, 8] if names[0] == "from" else [7, 8][: len(names) - 2] + ends for ends in (["p", "q"], ["q", "r"])
    ]
    problem, _ = heard("\n".join(",".join(map(str, row)) for row in [names, *rows]), reliability=0.9)
    assert problem.nodes == tuple("pqr")


def side(table, option="nodes", **options):
    Path("side.csv").write_text(table, encoding="utf-8")
    return heard("id,from,to,p\nx,a,b,0.9\ny,b,c,0.9\n", **{option: "side.csv"}, **options)


@pytest.mark.parametrize(
    "table",
    [
        "site,No. of customers,Site uptime (%)\na,0,100\nb,3,99\nc,1,100\n",
        "name,Peak load,MTBF,Mean time to repair\nunit,kW,d,h\na,0,1,0\nb,3,4.125,1\nc,0.001 MW,1,0\n",
        "Substation,Base demand (l/s),Outages (1/yr),Duration (h)\na,0,0,1\nb,3,87.6,1.0101010101010102\nc,1,0,1\n",
    ],
)
def test_a_table_of_nodes_is_read_by_the_same_rules(table):
    problem, _ = side(table, sources=["a"])
    assert (problem.demands["b"], problem.demands["c"], problem.node_failures["b"]) == pytest.approx((3, 1, 0.01))


@pytest.mark.parametrize(
    ("option", "table", "warning"),
    [
        ("nodes", "name,x,y,Draw (MW)\na,0,0,1\nb,1,1,2\nc,2,2,3\n", '--column "demand=Draw (MW)"'),
        ("nodes", "name,demand,Mains availability\na,1,0.9\nb,1,0.9\nc,1,0.9\n", "'Mains availability' is not read"),
        ("nodes", "name,demand,Failure rate (1/yr)\na,1,0.9\nb,1,0.9\nc,1,0.9\n", "repair time"),
        ("risks", "risk,probability,links,Also\nflood,0.1,x,c\n", "'Also' is not read"),
    ],
)
def test_a_side_table_drops_no_column_in_silence(option, table, warning):
    assert warning in side(table, option)[1]


def test_two_loads_are_an_error_once_they_count():
    table = "name,Peak load,Average load,x,y\na,1,1,0,0\nb,2,1,0,1\nc,3,1,1,1\n"
    assert not side(table)[0].demands
    with pytest.raises(reliopt.InputError, match="could be the demand"):
        side(table, sources=["a"])


def test_the_capital_cost_of_pypsa_is_per_mw_and_counts_only_if_named():
    text = "bus0,bus1,capital_cost\n1,2,0.3\n"
    assert heard(text, reliability=0.9)[0].links[0].cost == 1
    assert heard(text, reliability=0.9, columns={"cost": "capital_cost"})[0].links[0].cost == 0.3


def test_risks_in_other_words():
    problem, _ = side("Hazard,Return period (years),Duration (days),Affects\nflood,99,365.25,x;c\n", "risks")
    assert problem.risks == (reliopt.Risk("flood", 0.01, ["x"], ["c"]),)


def test_the_attributes_of_a_graphs_nodes():
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"b": {"customers": 5, "availability": 0.5, "load": 9}, "c": {"customers": 1}})
    text = json.dumps(nx.node_link_data(graph, edges="edges"))
    problem, said = heard(text, "g.json", reliability=0.9, sources=["a"])
    assert problem.demands["b"] == 5 and not problem.node_failures and "--node-reliability" in said
    assert heard(text, "g.json", reliability=0.9, node_reliability=1)[0].node_failures["b"] == 0.5


BOTH_WAYS = "id,from,to,p,one of,risks,existing,replaces\nx,a,b,0.9,,r,yes,\nX,b,a,0.9,g,s,yes,\n"
BOTH_WAYS += "y,a,b,0.99,g,,,\nY,b,a,0.99,,r,,X\n"


def test_what_either_direction_says_counts():
    Path("risks.csv").write_text("risk,probability,links\nr,0.1,\ns,0.1,Y\n")
    problem, _ = heard(BOTH_WAYS, risks="risks.csv", columns={"replaces": "replaces"})
    assert problem.constraints[0].coefficients == {"x": 1, "y": 1} and problem.links[1].replaces == "x"
    assert [set(risk.links) for risk in problem.risks] == [{"x", "y"}, {"x", "y"}]
    with pytest.raises(reliopt.InputError, match=r"two directions.*'one of'"):
        heard(BOTH_WAYS.replace("0.9,,r", "0.9,h,r"))


def test_apostrophes_quote_only_where_they_must_and_geometry_shows_metres():
    text = "bus0,bus1,length,geometry\n1,2,11120,'LINESTRING (8 50, 8 50.1)'\n"
    assert heard(text, reliability=0.9, cost_per_km=1)[0].links[0].cost == pytest.approx(11.12)
    assert heard("from,to\n's-Hertogenbosch,St John's'\n", reliability=0.9)[0].nodes[0] == "'s-Hertogenbosch"


@pytest.mark.parametrize("kind", KINDS)
def test_elapsed_minutes_and_percentages_in_workbooks(kind):
    minutes = Formatted("PT04H00M00S" if kind == "ods" else 1 / 6, "[mm]", "240", "time")
    rows = [
        ["from", "to", "MTBF (h)", "MTTR (min)", "failure (%)"],
        ["b", "c", None, None, Formatted(0.02, "0.0%", "2.0%")],
    ]
    Path(f"a.{kind}").write_bytes(workbook(kind, rows + [["a", "b", 396, minutes]] * (kind != "ods")))
    assert [link.failure for link in reliopt.read(f"a.{kind}").links] == pytest.approx(
        [0.02, 0.01][: 2 - (kind == "ods")]
    )


def test_a_formula_that_an_xls_never_computed_is_not_empty():
    book = xlwt.Workbook()
    sheet = book.add_sheet("links")
    for column, (heading, cell) in enumerate({"from": "a", "to": "b", "p": xlwt.Formula("1-0.2")}.items()):
        sheet.write(0, column, heading), sheet.write(1, column, cell)
    book.save("a.xls")
    with pytest.raises(reliopt.InputError, match="row 2: p: its formula has no saved value"):
        reliopt.read("a.xls", reliability=0.9)


# One network, said in many ways. Each function takes a link's km, outages a year, hours to repair and cost.
ENDS = ["from/to", "Source/Target", "Node A/Node Z", "bus0/bus1", "start_node/end_node", "Device A/Device B"]
LENGTHS = {"Length (km)": 1, "length_m": 1000, "Route length [mi]": 1 / 1.609344, "Distance in feet": 1 / 0.0003048}
HOURS = {"Repair time (h)": 1, "MTTR [min]": 60, "Mean time to restore (days)": 1 / 24}
CHANCES = [
    lambda km, rate, hours: {"Availability (%)": 100 * (1 - down(rate, hours))},
    lambda km, rate, hours: {"Link unavailability (ppm)": 1e6 * down(rate, hours)},
    lambda km, rate, hours: {"Downtime (min/yr)": 8760 * 60 * down(rate, hours)},
    lambda km, rate, hours: {"Failure probability per km": 1 - (1 - down(rate, hours)) ** (1 / km)},
    lambda km, rate, hours: {"Outages per year": rate, "hours": hours},
    lambda km, rate, hours: {"Faults per 100 km per year": 100 * rate / km, "hours": hours},
    lambda km, rate, hours: {"λ (1/mi/h)": rate / 8760 / km * 1.609344, "hours": hours},
    lambda km, rate, hours: {"Mean time between failures (h)": 8760 / rate, "hours": hours},
]
COSTS = [lambda km, cost: {"Capex (EUR)": cost}, lambda km, cost: {"Cost [€/m]": cost / km / 1000}]
DECOYS = {"P [MW]": 0.4, "Q (Mvar)": 0.2, "b": 0.1, "Owner": "x", "R (ohm/km)": 0.3}
PLACES = {name: (8 + 0.1 * (k % 3), 50 + 0.1 * (k // 3)) for k, name in enumerate("uvwxyz")}
LINKS = [
    (*ends, 14 + k, 0.5 + k / 3, 30 + 7 * k, 100 + 13 * k)
    for k, ends in enumerate(["uv", "vw", "ux", "vy", "wz", "xy", "yz", "uy"])
]


def said_anyhow(rng):
    ends, chance, price = rng.choice(ENDS).split("/"), rng.choice(CHANCES), rng.choice(COSTS)
    (length, per_km), (repair, per_hour) = rng.choice(list(LENGTHS.items())), rng.choice(list(HOURS.items()))
    decoys, rows = dict(rng.sample(list(DECOYS.items()), 2)), []
    for u, v, km, rate, hours, cost in LINKS:
        row = (
            dict(zip(ends, (u, v), strict=True))
            | {length: km * per_km}
            | chance(km, rate, hours)
            | price(km, cost)
            | decoys
        )
        rows.append(row | ({repair: row.pop("hours") * per_hour} if "hours" in row else {}))
    order = rng.sample([key for key in rows[0] if key != "hours"], len(rows[0]) - ("hours" in rows[0]))
    return ends, [{key: row[key] for key in order} for row in rows]


def saved_anyhow(kind, ends, rows, rng):
    path, table = Path(f"net.{kind}"), [list(rows[0]), *(list(row.values()) for row in rows)]
    if kind in maps.KINDS:
        drawn = [(row, maps.line(*rng.sample([PLACES[row[end]] for end in ends], 2))[1]) for row in rows]
        return maps.saved(kind, drawn, rng.choice(["EPSG:4326", "EPSG:3857", "EPSG:25832"]))["path"]
    if kind in KINDS:
        path.write_bytes(workbook(kind, table))
    elif kind == "csv":
        with path.open("w", newline="", encoding=rng.choice(["utf-8", "utf-16"])) as file:
            csv.writer(file, delimiter=rng.choice(",\t")).writerows(table)
    else:
        graph = nx.Graph((row[ends[0]], row[ends[1]], {k: v for k, v in row.items() if k not in ends}) for row in rows)
        nx.write_graphml(graph, path) if kind == "graphml" else path.write_text(
            json.dumps(nx.node_link_data(graph, edges="edges"))
        )
    return path


@pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")
@pytest.mark.parametrize("kind", ["csv", *KINDS, "json", "graphml", "geojson", "gpkg", "kml", "kmz"])
def test_any_headings_units_and_format_give_the_same_network(kind):
    plain = Problem(
        [Link(k, u, v, failure=down(rate, hours), cost=cost) for k, (u, v, _, rate, hours, cost) in enumerate(LINKS)]
    )
    expected = reliopt.evaluate(plain).unreliability, sorted(link.cost for link in plain.links)
    for seed in range(30):
        rng = random.Random(f"{kind} {seed}")
        problem = reliopt.read(saved_anyhow(kind, *said_anyhow(rng), rng))
        reliopt.write(problem, again := f"again.{rng.choice(['json', 'csv', 'graphml'])}")
        for found in (problem, reliopt.read(again)):
            assert reliopt.evaluate(found).unreliability == pytest.approx(expected[0], rel=1e-9), seed
            assert sorted(link.cost for link in found.links) == pytest.approx(expected[1]), seed
