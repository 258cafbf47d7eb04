import ast
import importlib
import inspect
import math
import os
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import reliopt
from reliopt.methods.frontier.merging import trace_links
from reliopt.runtime import interpreter
from reliopt.runtime.compiling import ahead, target
from reliopt.runtime.jit import Kernel
from tests.support.commands import ROOT, reliopt_command

CALLER = """
from callee import STEP, inner
from reliopt.runtime.jit import kernel


@kernel
def outer(offset: int):
    return inner() + STEP + offset
"""
RUN = """
import logging
from reliopt.runtime import clock, interpreter
from caller import outer

logging.basicConfig(level=logging.INFO)
interpreter.allow(0)
timer = clock.Clock(None)
with timer.running(), clock.unstoppable():
    print(outer(0), timer.elapsed)
"""


def run_with(value, step=0, before="", home="callee", **environment):
    Path(f"{home}.py").write_text(
        f"from reliopt.runtime.jit import inner_kernel\nSTEP = {step}\n@inner_kernel\ndef inner():\n    return {value}"
    )
    Path("caller.py").write_text(CALLER.replace("callee", home))
    settings = {"NUMBA_CACHE_DIR": "cache", "PYTHONPATH": os.getcwd(), "PYTHONDONTWRITEBYTECODE": "1"} | environment
    command = [sys.executable, "-c", f"{before}\n{RUN}"]
    return subprocess.run(command, capture_output=True, text=True, check=True, env=os.environ | settings)


def result_with(*arguments, **options):
    """What the caller returns, and whether its code came from the store."""
    done = run_with(*arguments, **options)
    return int(done.stdout.split()[0]), "Compiling" not in done.stderr


@pytest.fixture(scope="module")
def first_cache(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path_factory.mktemp("first"))
        assert result_with(1) == (1, False)
        return Path("cache").absolute()


@pytest.fixture
def has_run(folder, first_cache):
    """The cache holds the code that returns 1."""
    shutil.copytree(first_cache, "cache")


def test_stored_code_follows_the_kernels_and_constants_that_it_uses(has_run):
    assert [result_with(1), result_with(2), result_with(2, step=10)] == [(1, True), (2, False), (12, False)]
    Path("callee.py").unlink()
    assert result_with(2, step=10, home="moved") == (12, False)


def test_shipped_code_runs_only_where_it_fits(has_run):
    shipped = "import pathlib, reliopt.runtime.compiling.store as s; s.SHIPPED = pathlib.Path('shipped')"
    Path("cache/reliopt").rename("shipped")
    assert result_with(1, before=shipped) == (1, True) and not list(Path("cache").rglob("*.nbc"))
    assert result_with(1, before=shipped, NUMBA_CPU_NAME="generic", NUMBA_CPU_FEATURES="+sse2") == (1, False)
    assert result_with(1, before=f"{shipped}; import numba; numba.__version__ = '0.1'") == (1, False)


def test_a_processor_without_the_usual_instructions_gets_other_code(monkeypatch):
    features = dict.fromkeys(target._LEVEL_3.split(), True)
    monkeypatch.setattr(target, "_host_features", lambda: features)
    assert target.processor.__wrapped__().name == "x86-64-v3"
    features["avx2"] = False
    assert target.processor.__wrapped__().name == "generic"


def test_compiling_shows_its_end_and_is_off_the_clock_even_in_a_step_that_cannot_be_stopped(folder):
    an_hour_passes = """
import time
from reliopt.runtime.compiling import worker
real, late, compile = time.perf_counter, [0], worker.Worker.compile
time.perf_counter = lambda: real() + late[0]
worker.Worker.compile = lambda *arguments: (late.insert(0, 3600), compile(*arguments))[1]
"""
    done = run_with(1, before=an_hour_passes)
    assert float(done.stdout.split()[1]) < 3600 and "100 %" in done.stderr


@pytest.mark.parametrize(
    "trouble",
    [
        "import resource as r, signal as s; s.signal(s.SIGXFSZ, s.SIG_IGN); r.setrlimit(r.RLIMIT_FSIZE, (2000, 2000))",
        "import os; os.environ['NUMBA_CACHE_DIR'] = 'caller.py'",
        "import sys; sys.executable = 'gone'",
    ],
    ids=["full disk", "no folder", "no helper process"],
)
def test_code_that_cannot_be_kept_still_runs_and_leaves_nothing_stale(has_run, trouble):
    done = run_with(2, before=trouble)
    assert done.stdout.split()[0] == "2" and "each run compiles again" in done.stderr
    assert result_with(2) == (2, False)


def test_damaged_code_is_compiled_again(has_run):
    (path,) = Path("cache").rglob("*.nbc")
    whole = path.read_bytes()
    for damaged in (b"", whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        path.write_bytes(damaged)
        assert result_with(1) == (1, False)
    assert result_with(1) == (1, True)


def test_python_calls_only_kernels_that_are_compiled_ahead():
    called = set()
    for found in pkgutil.walk_packages(reliopt.__path__, "reliopt."):
        module = None if found.name.endswith("__main__") else importlib.import_module(found.name)
        for part in ast.parse(inspect.getsource(module)).body if module else ():
            if not isinstance(getattr(module, getattr(part, "name", ""), None), Kernel):
                names = [n.id for n in ast.walk(part) if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Load)]
                called |= {value for name in names if isinstance(value := getattr(module, name, None), Kernel)}
    assert {kernel.name for kernel in called} == {kernel.name for kernel in ahead.all_kernels()}


def test_arguments_of_nearby_types_are_converted_and_written_back():
    table, chosen, design = np.zeros((1, 7)), np.zeros(1, np.int32), np.zeros(4, bool)
    trace_links(np.zeros((0, 3), int), table, chosen, design[::2])
    assert design.tolist() == [True, False, False, False]
    with pytest.raises(TypeError):
        trace_links(np.zeros((0, 3)), table, chosen, design)


def test_after_compile_nothing_is_left():
    assert reliopt_command("compile").returncode == 0
    assert reliopt_command("compile").stdout.startswith("Nothing is left to compile. The code is in ")


@pytest.mark.parametrize("command", ["solve --budget 150000", "evaluate --importance", "tradeoff"])
def test_a_first_answer_compiles_nothing_and_is_the_same(folder, command):
    def answer(seconds, **options):
        before = f"import reliopt.runtime.interpreter as i; i.allow({seconds})"
        done = reliopt_command(*command.split(), ROOT / "instances/valley.csv", before=before, **options)
        return [line for line in done.stdout.splitlines() if not line.startswith("Method")]

    first = answer(600, env=os.environ | {"NUMBA_CACHE_DIR": "cache"})
    assert not list(Path("cache").rglob("*.nbc")) and len(first) > 10 and first == answer(0)


def test_interpreted_kernels_equal_enumeration(folder):
    code = """
import math
from reliopt.runtime import interpreter
from tests.support.differential import check_against_enumeration
interpreter.allow(math.inf)
SEEDS = range(30)
print(sum(len(check_against_enumeration(seed, ["dp", "lagrangian", "frontier", "improved-cuts"])) for seed in SEEDS))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment)
    assert done.returncode == 0 and int(done.stdout) > 55, done.stderr
    assert not list(Path("cache").rglob("*.nbc"))


def _add_logarithms(values):
    for position in range(len(values)):
        values[position] += math.log(values[position])


def test_where_the_interpreter_gives_up_the_compiled_code_starts_afresh(monkeypatch):
    monkeypatch.setattr(interpreter._allowance, "seconds", 100.0)
    values = np.array([math.e, 0.0])
    Kernel(_add_logarithms, {})(values)
    assert values.tolist() == [math.e + 1, -math.inf] and interpreter._allowance.seconds < 100


@pytest.mark.parametrize(
    "fault",
    ["del CompileResult._rebuild", "CompileResult._rebuild = classmethod(lambda cls, context, *parts: None)"],
)
def test_a_numba_with_other_hooks_still_gives_the_answer(has_run, fault):
    before = f"from numba.core.compiler import CompileResult\n{fault}"
    assert [result_with(value, before=before)[0] for value in (1, 2)] == [1, 2]


def test_code_that_holds_an_address_is_not_stored(folder):
    lookup = "TABLE[7]\nimport numpy\nTABLE = numpy.arange(10**6)"  # too large for numba to copy into the code
    assert [result_with(lookup)[0] for _ in range(2)] == [7, 7] and not list(Path("cache").rglob("caller*"))
