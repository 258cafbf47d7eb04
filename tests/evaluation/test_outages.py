"""Frequencies against listing every state, and switches against an oracle and the published test system."""

import itertools
import math
import random

import networkx as nx
import pytest

import reliopt
from reliopt import Link, Problem, Risk
from reliopt.evaluation.outages.overlap import overlapping_hours
from tests.support import switching
from tests.support.commands import ROOT


def rbts(without=(), transformer_repair=200):
    folder = ROOT / "instances/rbts"
    problem = reliopt.read(
        folder / "lines.csv",
        nodes=folder / "nodes.csv",
        switches=folder / "switches.csv",
        outages_per_km=0.065,
        repair=5,
    )
    kinds = [line.split(",")[2] for line in (folder / "switches.csv").read_text().splitlines()[1:]]
    return problem.replace(
        links=[link for link in problem.links if not ("tie" in without and link.id.startswith("tie"))],
        switches=[switch for switch, kind in zip(problem.switches, kinds, strict=True) if kind not in without],
        node_rates={node: (outages, transformer_repair) for node, (outages, _) in problem.node_rates.items()},
    )


@pytest.mark.parametrize(
    ("case", "published"),
    [
        ({}, {"hours": "3.61"}),
        ({"without": ["fuse", "disconnector", "tie"]}, {"hours": "22.5"}),
        ({"without": ["fuse"]}, {"frequency": "0.602", "hours": "6.75"}),
        ({"transformer_repair": 10}, {"frequency": "0.248", "hours": "0.77", "energy": "8.844"}),
    ],
    ids="ABDE",
)
def test_the_published_figures_of_bus_2(case, published):
    outages = reliopt.evaluate(rbts(**case)).outages
    assert {
        key: f"{getattr(outages, key):.{len(text.partition('.')[2])}f}" for key, text in published.items()
    } == published


def test_switches_against_the_oracle():
    for seed in range(60):
        problem = switching.drawn(seed, nodes=9, offers=8)
        bought = {
            item.id
            for item in (*problem.links, *problem.switches)
            if not item.existing and random.Random(item.id).random() < 0.5
        }
        if design := switching.built(problem, bought):
            totals, own, is_supplied = switching.figures(problem, *design)
            found = reliopt.evaluate(problem, bought, importance=True)
            assert {key: getattr(found.outages, key) for key in totals} == pytest.approx(totals, rel=1e-12)
            assert all([*values] == pytest.approx(own[node]) for node, *values in found.outages.nodes)
            assert is_supplied == (not found.cut_off)
            if is_supplied and totals["hours"]:
                assert sum(row.share for row in found.importance + found.node_importance) == pytest.approx(1)


def served(problem, down):
    dead = {name for kind, name in down if kind == "node"}
    cut = {name for kind, name in down if kind == "link"}.union(
        *(r.links for r in problem.risks if ("risk", r.id) in down)
    )
    graph = nx.Graph((e.source, e.target) for e in problem.links if e.id not in cut and not dead & {e.source, e.target})
    graph.add_nodes_from(set(problem.nodes) - dead)
    if not problem.sources:
        return float(any(set(problem.terminals or problem.nodes) <= part for part in nx.connected_components(graph)))
    return (len(nx.node_connected_component(graph, 0)) - 1) / (len(problem.nodes) - 1)


@pytest.mark.parametrize("measure", [{}, {"terminals": [1, 3]}, {"sources": [0]}], ids=str)
def test_the_frequency_without_switches_counts_every_passage_into_failure(measure):
    rng = random.Random(1)
    rates = [{"outages": rng.uniform(1, 9), "repair": rng.uniform(50, 400)} for _ in range(8)]
    links = [Link(k, u, v, **rates[k]) for k, (u, v) in enumerate(nx.complete_graph(4).edges)]
    problem = Problem(
        links, risks=[Risk("flood", links=[0, 5], **rates[6])], node_rates={2: tuple(rates[7].values())}, **measure
    )
    parts = dict(zip([*(("link", k) for k in range(6)), ("risk", "flood"), ("node", 2)], rates, strict=True))
    odds = {part: rate["outages"] * rate["repair"] / 8760 for part, rate in parts.items()}
    states = {
        down: served(problem, down) for n in range(9) for down in map(frozenset, itertools.combinations(parts, n))
    }
    expected = sum(
        math.prod(map(odds.get, down)) * parts[part]["outages"] * (value - states[down | {part}])
        for down, value in states.items()
        for part in parts.keys() - down
    ) / math.prod(1 + odd for odd in odds.values())
    found = reliopt.evaluate(problem)
    assert (found.outages.frequency, found.outages.hours) == pytest.approx((expected, 8760 * found.unreliability))
    assert reliopt.solve(problem).outages.frequency == pytest.approx(expected)
    assert reliopt.evaluate(problem.replace(node_failures={1: 0.1})).outages is None


def test_what_overlapping_faults_would_add():
    links = [Link(name, u, v, outages=10, repair=10) for name, u, v in ("a01", "b01", "c12")]
    problem = Problem(links, sources=["0"], switches=[])
    assert overlapping_hours(problem, [0, 1, 2]) == pytest.approx(8760 * links[0].failure ** 2)
    assert overlapping_hours(problem, [0, 2]) == 0
