import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from reliopt.runtime import interpreter
from reliopt.runtime.jit import Kernel
from tests.support.commands import ROOT, reliopt_command

CALLER = """
from callee import STEP, inner
from reliopt.runtime import compiler, interpreter
from reliopt.runtime.jit import kernel

@kernel
def outer():
    return inner() + STEP

interpreter.allow(0)
print(outer(), len(compiler.entry_point(outer).stats.cache_hits))
"""


def result_with(value, step=0, before=""):
    """What the caller returns, and whether its code came from the cache."""
    Path("callee.py").write_text(
        f"from reliopt.runtime.jit import kernel\nSTEP = {step}\n@kernel\ndef inner():\n    return {value}\n"
    )
    Path("caller.py").write_text(CALLER)
    command = [sys.executable, "-B", "-c", f"{before}\nimport caller"]
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache"}
    printed = subprocess.run(command, capture_output=True, text=True, check=True, env=environment).stdout.split()
    return int(printed[0]), printed[1] == "1"


def test_cached_code_follows_the_kernels_and_constants_that_it_uses(folder):
    found = [result_with(1), result_with(1), result_with(2), result_with(2, step=10)]
    assert found == [(1, False), (1, True), (2, False), (12, False)]
    assert len(list(Path("cache").rglob("*.nbc"))) == 1


def test_a_failed_save_leaves_no_stale_code(folder):
    full_disk = (
        "import resource as r, signal as s; s.signal(s.SIGXFSZ, s.SIG_IGN); r.setrlimit(r.RLIMIT_FSIZE, (2000, 2000))"
    )
    assert [result_with(1), result_with(2, before=full_disk), result_with(2)] == [(1, False), (2, False), (2, False)]


def test_damaged_code_is_compiled_again(folder):
    result_with(1)
    (path,) = Path("cache").rglob("*.nbc")
    whole = path.read_bytes()
    for damaged in (b"", whole[:500], whole[:900] + bytes([whole[900] ^ 1]) + whole[901:]):
        path.write_bytes(damaged)
        assert result_with(1) == (1, False)
    assert result_with(1) == (1, True)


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
from reliopt.runtime import compiler, interpreter
from tests.support.differential import check_against_enumeration
interpreter.allow(math.inf)
SEEDS = range(60)
print(sum(len(check_against_enumeration(seed, ["dp", "lagrangian", "frontier", "improved-cuts"])) for seed in SEEDS))
"""
    environment = os.environ | {"NUMBA_CACHE_DIR": "cache", "PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, env=environment)
    assert done.returncode == 0 and int(done.stdout) > 120, done.stderr
    assert not list(Path("cache").rglob("*.nbc"))


def _add_logarithms(values):
    for position in range(len(values)):
        values[position] += math.log(values[position])


def test_where_the_interpreter_gives_up_the_compiled_code_starts_afresh(monkeypatch):
    monkeypatch.setattr(interpreter._allowance, "seconds", 100.0)
    monkeypatch.setattr("reliopt.runtime.compiler.has_cached_code", lambda source: False)
    values = np.array([math.e, 0.0])
    Kernel(_add_logarithms, {})(values)
    assert values.tolist() == [math.e + 1, -math.inf] and interpreter._allowance.seconds < 100
