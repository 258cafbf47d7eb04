"""Nothing around the program changes an answer, and the program leaves its surroundings as they were."""

import decimal
import os
import signal
import subprocess
import sys
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import reliopt
from reliopt.formats import reading
from tests.support.commands import json_of, reliopt_command

pytestmark = pytest.mark.usefixtures("folder")

PARAMETER_FILE = "CPLEX Parameter File Version 22.1.2.0\nCPXPARAM_MIP_Tolerances_ObjDifference 0.2\n"


@pytest.mark.parametrize(
    "environment",
    [
        {},
        {"DOCPLEX_CONTEXT": "cplex_parameters.mip.tolerances.objdifference=0.2"},
        {"ILOG_CPLEX_PARAMETER_FILE": "loose.prm"},
        {"ILOG_CPLEX_PARAMETER_STRING": "CPXPARAM_MIP_Tolerances_ObjDifference 0.2"},
    ],
    ids=lambda environment: next(iter(environment), "cplex_config.py"),
)
def test_no_setting_of_cplex_reaches_a_proof(environment):
    problem = reliopt.generate(30, 0.8, 2)
    reliopt.write(problem, "p.json")
    Path("loose.prm").write_text(PARAMETER_FILE)
    if not environment:
        Path("cplex_config.py").write_text("context.cplex_parameters.mip.tolerances.objdifference = 0.2\n")
    result = json_of("solve", "p.json", "--method", "improved-cuts", env=os.environ | environment)
    assert result["status"] == "optimal"
    assert result["reliability"] == pytest.approx(reliopt.solve(problem, "dp").reliability, rel=1e-4)


def test_the_callers_decimal_precision_does_not_round_a_percentage():
    Path("n.csv").write_text("from,to,availability\na,b,99.995%\n")
    with decimal.localcontext() as context:
        context.prec = 2
        assert reliopt.read("n.csv").links[0].reliability == 0.99995


def test_overlapping_reads_keep_their_own_warnings_and_the_users(monkeypatch):
    for name in "ab":
        Path(f"{name}.csv").write_text(f"from,to,p\nx,y,0.9\ntotal of {name},,\n")
    inside, first_done, original = threading.Barrier(2), threading.Event(), reading.interpret

    def overlapping(draft, *arguments):
        inside.wait(60)
        if draft.graph["name"] == "b":
            first_done.wait(60)
        return original(draft, *arguments)

    monkeypatch.setattr(reading, "interpret", overlapping)
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(2) as pool:
        warnings.simplefilter("always")
        first, second = pool.submit(reliopt.read, "a.csv"), pool.submit(reliopt.read, "b.csv")
        first.result()
        first_done.set()
        second.result()
        warnings.warn("the user's own", stacklevel=1)
    expected = [f"{name}.csv: row 3 ('total of {name}') is not a link and is skipped" for name in "ab"]
    assert sorted(str(warning.message) for warning in caught) == [*expected, "the user's own"]


OVERLAPPING_SOLVES = """
import signal, threading, time, reliopt
signal.signal(signal.SIGINT, signal.default_int_handler)
problem, statuses, inside = reliopt.generate(100, 0.6, 1), [], [threading.Event(), threading.Event()]

def solve(number):
    def watch(progress):
        if progress.seconds > 0.3:
            inside[number].set()
    statuses.append(reliopt.solve(problem, "without-cuts", time_limit=1.5 + number, progress=watch).status)

def ctrl_c_arrives():
    try:
        signal.raise_signal(signal.SIGINT)
        time.sleep(0.1)
    except KeyboardInterrupt:
        return True

threads = [threading.Thread(target=solve, args=(number,)) for number in range(2)]
for thread, event in zip(threads, inside):
    thread.start()
    event.wait(100)
during = ctrl_c_arrives()
for thread in threads:
    thread.join()
print(during, ctrl_c_arrives(), *statuses)
"""


def test_cplex_on_other_threads_leaves_ctrl_c_to_the_program():
    done = subprocess.run([sys.executable, "-c", OVERLAPPING_SOLVES], capture_output=True, text=True)
    assert done.stdout.split() == ["True", "True", "time_limit", "time_limit"], done.stderr


def test_a_model_past_the_community_size_can_be_stopped_in_its_first_lp(monkeypatch):
    from reliopt.engines.cplex import session

    def press(self, callback):
        kinds.add(type(callback).__name__)
        signal.raise_signal(signal.SIGINT)
        original(self, callback)

    kinds, original = set(), session.Session._stop_if_due
    monkeypatch.setattr(session, "COMMUNITY_LIMIT", 10)
    monkeypatch.setattr(session.Session, "_stop_if_due", press)
    monkeypatch.setattr(session.Session, "_observe", lambda self, callback: None)
    assert reliopt.solve(reliopt.generate(100, 0.6, 1), "without-cuts", time_limit=20).status == "interrupted"
    assert kinds == {"SimplexCallback"}


@pytest.mark.parametrize("error", ["EOFError", "BrokenPipeError(32, 'x')", "KeyError"])
def test_an_unexpected_exception_is_not_the_status_for_no_design(error):
    reliopt.write(reliopt.generate(5), "p.json")
    before = f"import reliopt.methods.dispatch as d\ndef fail(_): raise {error}\nd.run_subsolvers = fail"
    done = reliopt_command("solve", "p.json", before=before)
    assert done.returncode == 3 and f"unexpected {error.split('(')[0]}" in done.stderr


def test_a_missing_file_argument_is_a_usage_error():
    done = reliopt_command("solve", "--budget", 1)
    assert done.returncode == 2 and "FILE" in done.stderr
