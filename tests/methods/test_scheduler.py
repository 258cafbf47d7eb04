"""The scheduler on made-up subsolvers, and the schedules that users get."""

from collections import Counter

import pytest

import reliopt
from reliopt.errors import UnsupportedError
from reliopt.methods.dispatch import scheduler_of
from reliopt.runtime.clock import Clock, Stopped, overtime, unstoppable
from reliopt.runtime.work import charge
from reliopt.search.instance import Instance
from reliopt.search.scheduler import HandOver, Role, Scheduler, Start, Subsolver, Wait
from reliopt.search.state import Search
from reliopt.settings import Settings
from scripts.feeders import feeders
from scripts.regimes import drawn
from tests.support.differential import expiring_after

pytestmark = pytest.mark.filterwarnings("ignore::reliopt.RelioptWarning")


def scheduled(subsolvers, schedule, work=10.0):
    """The work that each has had."""
    with (clock := Clock(None, work)).running():
        search = Search(Instance(reliopt.generate(8)), Settings(memory_limit=1), clock, None)
        try:
            Scheduler(search, subsolvers, iter(schedule)).run()
        except Stopped as stop:
            assert stop.status == "work_limit"
    return {name: account.work for name, account in search.record.accounts.items()}


def steady(role, task_work=0.01, is_gaining=True, **options):
    def tasks(search):
        while True:
            charge(1e6 * task_work)
            yield is_gaining

    return Subsolver(role, lambda search: True, tasks, **options)


def failing(error):
    def tasks(search):
        raise error
        yield

    return Subsolver(Role.EXACT, lambda search: True, tasks)


def test_those_that_gain_get_equal_work_however_long_their_tasks():
    work = scheduled({"a": steady(Role.EXACT, 0.3), "b": steady(Role.PRIMAL)}, [Start("a"), Start("b")])
    assert work == pytest.approx({"a": 5, "b": 5}, abs=0.3)


def test_a_stalled_one_gets_little_once_its_grace_is_over():
    subsolvers = {"a": steady(Role.EXACT), "b": steady(Role.PRIMAL, is_gaining=False)}
    assert 0.2 < scheduled(subsolvers, [Start("a"), Start("b")])["b"] < 1.5
    assert 3 < scheduled(subsolvers, [Start("a"), Start("b", 3)])["b"] < 4


def test_a_wait_ends_early_when_all_are_stalled():
    schedule = [Start("a", 1), Wait(6), Start("b")]
    assert scheduled({"a": steady(Role.EXACT), "b": steady(Role.EXACT)}, schedule)["b"] == pytest.approx(2, abs=0.1)
    assert scheduled({"a": steady(Role.EXACT, is_gaining=False), "b": steady(Role.EXACT)}, schedule)["b"] > 6


def test_an_obstacle_is_raised_only_when_no_exact_subsolver_is_left():
    subsolvers = {"a": failing(UnsupportedError("too wide")), "b": steady(Role.EXACT), "c": failing(HandOver("b"))}
    assert scheduled(subsolvers, [Start("a"), Start("b")])["b"] > 9
    assert scheduled(subsolvers, [Start("c")])["b"] > 9
    with pytest.raises(UnsupportedError, match="too wide"):
        scheduled(subsolvers, [Start("a")])


def test_those_that_keep_memory_share_the_limit():
    seen = Counter()

    def tasks(search):
        while True:
            seen[search.memory] += 1
            charge(1e5)
            yield

    keeper = Subsolver(Role.EXACT, lambda search: True, tasks, keeps_memory=True)
    scheduled({"a": keeper, "b": keeper}, [Start("a"), Start("b")])
    assert set(seen) == {500_000_000}


@pytest.mark.parametrize(
    ("problem", "first"),
    [
        (lambda: reliopt.generate(30), ["dp"]),
        (lambda: drawn(2325), ["frontier"]),
        (lambda: drawn(2334), ["annealing", "cuts"]),
        (lambda: drawn(2488), ["local search", "contraction"]),
    ],
    ids=["series-parallel", "sparse", "dense", "large"],
)
def test_who_starts_under_auto(problem, first):
    with (clock := Clock(None)).running():
        scheduler = scheduler_of(Search(Instance(problem()), Settings(), clock, None))
        scheduler._ready()
    assert scheduler.started[: len(first)] == first


def test_the_reserve_stops_a_run_early_and_the_overtime_ends(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("reliopt.runtime.clock.time.perf_counter", lambda: now[0])
    with (clock := Clock(10)).running():
        clock.reserve, now[0] = 3.0, 7.6
        assert not clock.expired
        now[0] = 7.8
        assert clock.stop == "time_limit"
        clock.reserve = 0.0
        with overtime():
            assert clock.expired and not reliopt.runtime.clock.expired()
            now[0] = 10.8
            assert reliopt.runtime.clock.expired()
            with unstoppable():
                assert not reliopt.runtime.clock.expired()


@pytest.mark.parametrize("options", [{}, {"count": 3, "ties": 3}, {"cables": 0.5}], ids=["radial", "ties", "cables"])
def test_the_first_design_with_switches_is_that_of_a_plain_greedy_search(options):
    problem = feeders(25, {0.0: 3.0, 1.0: 1.0}, seed=4, **options).replace(budget=8)
    offers = {item.id: item for item in (*problem.links, *problem.switches) if not item.existing}
    bought, hours = [], reliopt.evaluate(problem, []).outages.hours
    while left := [name for name in offers if name not in bought and sum(offers[n].cost for n in [*bought, name]) <= 8]:
        after = {name: reliopt.evaluate(problem, [*bought, name]).outages.hours for name in left}
        bought.append(best := max(left, key=lambda name: (hours - after[name]) / offers[name].cost))
        hours = after[best]
    seen = []
    reliopt.solve(problem, progress=lambda point: seen.append(point.incumbent))
    assert sorted(set(seen), reverse=True)[1] <= hours * (1 + 1e-9)


def test_a_greedy_choice_that_is_stopped_keeps_what_it_has():
    problem = feeders(200, {0.0: 1.0}).replace(budget=40)
    with expiring_after(8):
        assert 0 < reliopt.solve(problem).cost < 40
