import json
import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest

import reliopt
from tests.support.commands import json_of, reliopt_command
from tests.support.graphs import grid, uniform

pytestmark = pytest.mark.usefixtures("folder")


def without(*modules):
    return f"import sys; sys.modules.update(dict.fromkeys({modules}))"


def ctrl_c_after(module, function):
    """Code that has a real SIGINT arrive from outside, just after the first call of a function."""
    return f"""
import os, signal, subprocess, {module} as module
signal.signal(signal.SIGINT, signal.default_int_handler)
original, pressed = module.{function}, []
def press(*arguments, **keywords):
    if not pressed:
        pressed.append(subprocess.Popen(["sh", "-c", f"sleep 0.02; kill -INT {{os.getpid()}}"]))
    return original(*arguments, **keywords)
module.{function} = press"""


IN_KERNEL = ctrl_c_after("reliopt.runtime.clock", "expired")  # only kernels call this, and they go on for long after


@pytest.fixture
def small():
    reliopt.write(reliopt.generate(20, 0.8, 1), "p.json")


def test_an_unwritable_output_is_found_before_the_solve():
    reliopt.write(reliopt.generate(100, 0.6, 1), "hours.json")
    for flag, path in (("--output", "no/such.json"), ("--plot", "no/such.png"), ("--output", "design.doc")):
        done = reliopt_command("solve", "hours.json", "--method", "without-cuts", flag, path)
        assert done.returncode == 2 and path in done.stderr


def test_a_disk_that_fills_up_loses_no_result(small):
    def tiny_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    Path("d.json").write_text("old")
    done = reliopt_command("solve", "p.json", "--json", "--output", "d.json", preexec_fn=tiny_disk)
    assert done.returncode == 2 and "cannot write d.json" in done.stderr
    assert json.loads(done.stdout)["status"] == "optimal" and Path("d.json").read_text() == "old"


def test_a_closed_pipe_is_quiet_and_the_design_is_saved(small):
    reader, writer = os.pipe()
    os.close(reader)
    done = reliopt_command("solve", "p.json", "--output", "d.json", stdout=writer)
    os.close(writer)
    assert done.returncode == 141 and "rror" not in done.stderr and reliopt.read_result("d.json").status == "optimal"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_standard_output(small):
    with open("/dev/full", "w") as full:
        done = reliopt_command("evaluate", "p.json", stdout=full)
    assert done.returncode == 2 and "No space left" in done.stderr


def test_ctrl_c_inside_an_evaluation_kernel():
    reliopt.evaluate(grid(4))
    reliopt.write(uniform(nx.grid_2d_graph(12, 300)), "minutes.json")
    done = reliopt_command("evaluate", "minutes.json", before=IN_KERNEL)
    assert done.returncode == 130 and done.stdout.startswith("NOT EXACT") and "standard error" in done.stdout
    code = f"{IN_KERNEL}\nimport reliopt\nreliopt.evaluate(reliopt.read('minutes.json'))"
    assert "KeyboardInterrupt" in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stderr


@pytest.mark.parametrize(
    ("method", "ctrl_c"),
    [
        ("dp", IN_KERNEL),
        ("improved-cuts", ctrl_c_after("reliopt.methods.paper.callbacks", "upper_cut")),
        ("scip", ctrl_c_after("reliopt.methods.scip.run", "_take")),
    ],
    ids=["dp", "cplex", "scip"],
)
def test_ctrl_c_inside_a_solver_prints_and_saves_the_best_design(method, ctrl_c):
    from scripts.families import cycle, equal_reliabilities

    problem = equal_reliabilities(cycle(12_000, 1)) if method == "dp" else reliopt.generate(100, 0.6, 1)
    reliopt.write(problem, "slow.json")
    arguments = "solve", "slow.json", "--method", method, "--json", "--output", "d.json"
    done = reliopt_command(*arguments, before=ctrl_c)
    result = json.loads(done.stdout)
    assert (done.returncode, result["status"]) == (130, "interrupted")
    assert (
        result["log_bound"] >= result["log_reliability"]
        and list(reliopt.read_result("d.json").edges) == result["edges"]
    )


def test_with_no_place_for_the_code_compile_says_so_at_once(small):
    done = reliopt_command("compile", env=os.environ | {"NUMBA_CACHE_DIR": "p.json"})
    assert done.returncode == 2 and "set NUMBA_CACHE_DIR to a writable folder" in done.stderr


@pytest.mark.parametrize(
    ("module", "arguments"),
    [
        ("pyscipopt", "solve p.json --method scip"),
        ("distributed", "batch p.json --scheduler tcp://127.0.0.1:1"),
        ("topohub", "evaluate topohub:sndlib/polska"),
        ("openpyxl", "convert p.json --output p.xlsx"),
        ("cplex", "solve p.json --method improved-cuts"),
    ],
)
def test_a_missing_package_says_how_to_install_it(small, module, arguments):
    done = reliopt_command(*arguments.split(), before=without(module))
    assert done.returncode == 2 and f"pip install {module}" in done.stderr


def test_without_cplex_auto_still_takes_rows():
    rows = [reliopt.Constraint({"e0": 1, "e1": 1}, ">=", 2)]
    reliopt.write(reliopt.generate(20, 0.8, 1).replace(constraints=rows), "p.json")
    result = json_of("solve", "p.json", before=without("cplex"))
    assert (result["method"], result["status"]) == ("frontier", "optimal")
    assert "could not be imported" in reliopt_command("--version", before=without("cplex")).stdout
