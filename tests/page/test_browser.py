"""The page in a real browser: what it says, against the Python side, and that it works without a mouse."""

import csv
import dataclasses
import os
import random
import re
from urllib.parse import quote

import pytest

import reliopt
from reliopt import Link, Problem, Risk
from reliopt.problem import design_network
from tests.support import switching
from tests.support.browser import chromium, chromium_path
from tests.support.commands import ROOT
from tests.support.problems import medium_problem

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")

VALLEY = ROOT / "instances/valley.csv"


@pytest.fixture(scope="module")
def tab():
    if chromium_path() is None:
        (pytest.fail if os.environ.get("RELIOPT_NEEDS_BROWSER") else pytest.skip)("the page's tests need Chromium")
    with chromium() as browser:
        yield browser.new_page(viewport={"width": 1280, "height": 1000})


@pytest.fixture
def opened(tab, tmp_path):
    """Opens the page of a problem, a result or a curve. No page may raise an error or ask for anything."""
    faults, names = [], (tmp_path / f"{number}.html" for number in range(100))
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "console": lambda message: faults.append(message.text),
        "request": lambda request: request.is_navigation_request() or faults.append(request.url),
    }
    for event, listener in listeners.items():
        tab.on(event, listener)

    def open_page(item, state=""):
        reliopt.write(item, path := next(names))
        tab.goto(f"{path.as_uri()}#{state}")
        return tab

    yield open_page
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert not faults


@pytest.fixture(scope="module")
def valley():
    return reliopt.read(VALLEY, nodes=ROOT / "instances/valley-towns.csv", sources="Harbour")


def status(tab):
    return tab.get_by_role("status").inner_text()


def status_at(tab, **failed):
    state = "&".join(f"{key}={','.join(quote(str(name), safe='') for name in names)}" for key, names in failed.items())
    changed = "state => new Promise(done => { addEventListener('hashchange', done); location.hash = state; })"
    tab.evaluate(changed, f"{state}&at={random.random()}")
    return status(tab)


def names_after(label, text):
    return set(found[1].split(", ")) if (found := re.search(rf"{label}[^:]*: ([^.]*)\.", text)) else set()


def column(tab, table, number):
    return tab.locator(f"#table-{table} tbody td:nth-child({number})").all_inner_texts()


@pytest.mark.parametrize("seed", range(6))
def test_what_if_agrees_with_evaluate(opened, seed):
    extras = [("risks",), ("risks", "served"), ("risks", "traffic")][seed % 3]
    whole = medium_problem(seed, extras)
    problem = design_network(whole, [link.id for link in whole.links[: len(whole.nodes) + 6]])
    tab, rng = opened(problem), random.Random(seed)
    for _ in range(10):
        links, risks = (
            rng.sample([link.id for link in problem.links], rng.randint(0, 6)),
            rng.sample(problem.risks, rng.randint(0, 1)),
        )
        nodes = rng.sample(problem.nodes, rng.choice([0, 0, 1]))
        said = status_at(tab, fail=links, nodes=nodes, risks=[risk.id for risk in risks])
        certain = [
            Link(e.id, e.source, e.target, float(e.reliability > 0 and e.id not in links)) for e in problem.links
        ]
        struck = [dataclasses.replace(risk, failure=1.0) for risk in risks]
        found = reliopt.evaluate(problem.replace(links=certain, risks=struck, node_failures=dict.fromkeys(nodes, 1.0)))
        assert names_after("Cut off", said) == set(map(str, found.cut_off))
        if extras != ("risks",) and found.unreliability < 0.999:
            share = float(lost[1]) if (lost := re.search(r"loses ([\d.]+)\s%", said)) else 0.0
            assert share == pytest.approx(100 * found.unreliability, rel=6e-3)


def test_who_is_out_until_switching_agrees_with_evaluate(opened):
    kinds = set()
    for seed in range(6):
        problem = switching.drawn(seed)
        problem = design_network(
            problem, [e.id for e in problem.links if e.replaces is None] + [one.id for one in problem.switches]
        )
        tab = opened(problem.replace(node_rates={}, node_failures={}))
        for fault in (link for link in problem.links if link.outages and link.repair):
            links = [
                Link(e.id, e.source, e.target, outages=float(e is fault), repair=fault.repair) for e in problem.links
            ]
            own = reliopt.evaluate(problem.replace(links=links, node_rates={}, node_failures={})).outages.nodes
            said = status_at(tab, fail=[fault.id])
            assert names_after("until switching", said) == {
                str(row.node) for row in own if 0 < row.hours < fault.repair * 0.999999
            }
            assert names_after("until repair", said) == {
                str(row.node) for row in own if row.hours >= fault.repair * 0.999999
            }
            kinds |= set(re.findall("until (switching|repair)", said))
    assert len(kinds) == 2


def test_the_top_and_a_click_on_the_map(opened, valley):
    tab = opened(result := reliopt.solve(valley.replace(budget=20_000)))
    assert tab.locator("h1").inner_text() == "Build 1 link, at a cost of 19,500"
    assert "proven that no design within this budget" in tab.locator("#lead").inner_text()
    assert column(tab, "links", 1) == ["Highfield – Eastwick"] and "costs 19,500" in status(tab)
    assert column(tab, "customers", 1)[0] == reliopt.evaluate(result.problem, result.edges).availability[0].node
    tab.locator("#table-weakest").get_by_role(
        "button", name="Castleton – Highfield"
    ).click()  # it is then in the middle
    tab.locator("#map").click()
    assert names_after("Cut off", status(tab)) == {"Highfield", "Eastwick"} and "(1,200 of 8,550)" in status(tab)
    assert "fail=main-3" in tab.url
    picture = tab.locator("#map").evaluate("map => map.toDataURL()")
    tab.reload()
    assert "Eastwick" in status(tab) and "view=" in tab.url
    tab.locator("#map").click()
    assert "Nothing is down" in status(tab) and tab.locator("#map").evaluate("map => map.toDataURL()") != picture


def test_the_budget_moves_along_the_curve(opened, valley):
    curve = reliopt.tradeoff(valley)
    tab, existing = opened(curve), {link.id for link in valley.links if link.existing}
    for budget in (0, 60_000, curve.points[3].cost, 1e9):
        best = [point for point in curve.points if point.cost <= budget][-1]
        assert re.search(rf"(costs|cost is) {best.cost:,.0f}\.", status_at(tab, budget=[budget]))
        assert set(column(tab, "links", 2)) == set(best.edges) - existing
    tab.get_by_role("slider").press("ArrowLeft")
    assert f"budget={curve.points[-2].cost:.0f}" in tab.url
    assert (
        "It adds" in tab.locator("#step").inner_text() and "added at this step" in tab.locator("#legend").inner_text()
    )


def test_by_keyboard_alone(opened, valley):
    tab = opened(valley.replace(risks=[Risk("storm", 0.01, nodes=["Castleton"])]))
    tab.locator("#map").focus()
    tab.keyboard.press("+")
    tab.keyboard.press("ArrowRight")
    tab.wait_for_url(re.compile("view="))
    tab.locator("#find").focus()
    tab.keyboard.type("eastw")
    for key in ("Enter", "Tab", "Tab", "Space"):
        tab.keyboard.press(key)
    assert names_after("Cut off", status(tab)) == {"Eastwick"}
    tab.keyboard.press("Space")  # the focus has stayed
    tab.get_by_role("checkbox", name="storm").press("Space")
    assert names_after("Cut off", status(tab)) == {"Castleton"} and "risks=storm" in tab.url


def test_names_stay_text_on_the_page_and_in_its_csv(opened):
    names = ["</script><img src=x onerror=alert(1)>", '=HYPERLINK("x")', "Zürich, Ost\u2028", "$script &amp;"]
    links = [Link(f"a,b&{k}#%", "hub", name, 0.9 + k / 100, existing=True) for k, name in enumerate(names)]
    tab = opened(Problem(links, sources=["hub"], name=names[0]), f"fail={quote('a,b&0#%', safe='')}")
    assert names[0] in status(tab) and tab.title().startswith(names[0]) and tab.locator("img").count() == 0
    table = tab.locator("#table-customers")
    table.get_by_role("button", name="Unavailability").click()
    table.get_by_role("button", name="Unavailability").click()
    with tab.expect_download() as download:
        table.get_by_role("button", name="Save as CSV").click()
    with open(download.value.path(), encoding="utf-8-sig", newline="") as saved:
        rows = list(csv.reader(saved))
    assert [row[0] for row in rows] == ["Customer", names[3], names[2], "'" + names[1], names[0]]
    assert [float(row[2]) for row in rows[1:]] == pytest.approx([0.07, 0.08, 0.09, 0.1])


def test_on_a_phone_and_in_print(opened):
    tab = opened(reliopt.solve(reliopt.read(VALLEY, traffic=ROOT / "instances/valley-traffic.csv")), "fail=nowhere")
    assert "names 1 thing that this design does not have" in status(tab) and "binds" in column(tab, "guarantees", 2)
    try:
        tab.set_viewport_size({"width": 360, "height": 700})
        assert tab.evaluate("document.documentElement.scrollWidth") <= 360
        tab.emulate_media(media="print")
        assert [tab.locator(part).is_visible() for part in ("#map", "#status", "#zoom")] == [True, True, False]
    finally:
        tab.emulate_media(media="screen")
        tab.set_viewport_size({"width": 1280, "height": 1000})


def test_no_design_one_node_and_a_loop(opened, valley):
    tab = opened(reliopt.solve(valley.replace(guarantees={"Eastwick": 0.9999}, budget=1)))
    assert (
        tab.locator("h1").inner_text() == "No design meets the requirements"
        and "of Eastwick" in tab.locator("#lead").inner_text()
    )
    assert "All nodes are connected" in status(opened(Problem([Link("loop", "a", "a", 0.5)])))


def test_a_budget_as_people_write_it(opened, valley):
    curve = reliopt.tradeoff(valley)
    tab, cost = opened(curve), max(point.cost for point in curve.points if point.cost <= 60_000)
    for text in ("60,000", "60 000", "6e4"):
        assert f"The budget is 60,000. This design costs {cost:,.0f}." in status_at(tab, budget=[text])
    assert "“6,5” is not a number" in status_at(tab, budget=["6,5"])
    tab.locator("#amount").fill("€ 60,000")
    tab.keyboard.press("Enter")
    assert "budget=60000" in tab.url and f"costs {cost:,.0f}." in status(tab)


def test_the_slider_stays_in_its_place_on_a_phone(opened, valley):
    tab = opened(curve := reliopt.tradeoff(valley))
    try:
        tab.set_viewport_size({"width": 360, "height": 700})
        tab.reload()
        tops = set()
        for point in curve.points:
            status_at(tab, budget=[point.cost])
            tops.add(
                tab.locator("#slider").evaluate("slider => Math.round(slider.getBoundingClientRect().y + scrollY)")
            )
        assert len(tops) == 1
    finally:
        tab.set_viewport_size({"width": 1280, "height": 1000})


def test_search_by_any_spelling(opened):
    tab = opened(Problem([Link("x", "Muenchen", "Köln", 0.9), Link("y", "Köln", "Tromsø", 0.9)]))
    searches = {"München": "Muenchen", "koeln": "Köln", "tromso": "Tromsø"}
    searches |= dict.fromkeys(["Köln – Tromsø", "tromso-koln", "y"], "Köln – Tromsø (y)")
    for text, name in searches.items():
        tab.locator("#find").fill(text)
        tab.keyboard.press("Enter")
        assert tab.locator("#chosen li").first.inner_text() == name


def test_a_step_says_where_its_switch_goes_and_a_gap_is_rounded_up(opened):
    links = [Link(f"{u}{v}", u, v, outages=1, repair=5, existing=True) for u, v in ("sa", "ab")]
    problem = Problem(links, sources=["s"], switches=[reliopt.Switch("new", "ab", "a", 1)], loads={"a": 2})
    tab = opened(reliopt.tradeoff(problem.replace(attributes={"load_unit": "MW"})))
    assert "It adds a switch at a on a – b." in tab.locator("#step").inner_text()
    assert tab.locator("h1").inner_text() == "Install 1 switch" and "MWh a year" in tab.locator("#tiles").inner_text()
    tab = opened(dataclasses.replace(reliopt.solve(problem), gap=0.07301))
    assert "by more than 7.4 %" in tab.locator("#lead").inner_text()
