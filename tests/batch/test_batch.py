import os
import shutil
import signal
import threading
from pathlib import Path

import pytest

import reliopt
from reliopt.batch import runner
from reliopt.settings import Settings
from tests.support.batches import have_ended, make, make_slow, saved, solvers, table
from tests.support.commands import reliopt_command, start, wait_for

pytestmark = pytest.mark.usefixtures("folder")


def test_files_folders_globs_and_equal_stems():
    for seed, path in enumerate(["a/x.json", "b/deep/x.json", "=formula.json"]):
        make(path, seed=seed)
    done = reliopt_command(
        "batch",
        "a",
        "b/**/*.json",
        "=formula.json",
        "a/x.json",
        "--method",
        "dp",
        "--method",
        "frontier",
        "--output",
        "out",
    )
    assert done.returncode == 0 and len(saved()) == 6
    assert sorted({row["instance"] for row in table()}) == ["'=formula.json", "a/x.json", "b/deep/x.json"]
    for row in table():
        expected = reliopt.solve(reliopt.read(row["instance"].lstrip("'"))).reliability
        assert float(row["reliability"]) == pytest.approx(expected)
        assert reliopt.read_result(f"out/runs/{row['run']}.json").method == row["method"]


def test_resuming_follows_content_and_settings_and_not_names():
    def batch(*flags):
        return reliopt_command("batch", ".", "--output", "out", *flags).stdout

    make("one.json")
    assert "1 run (0 from before)" in batch()
    shutil.move("one.json", "two.json")
    assert "1 run (1 from before)" in batch() and [row["instance"] for row in table()] == ["two.json"]
    make("two.json", seed=2)
    assert "1 run (0 from before)" in batch()
    assert "1 run (0 from before)" in batch("--gap", 0.01) and len(table()) == 1
    Path(f"out/runs/{table()[0]['run']}.json").write_text("{damaged")
    assert "1 run (0 from before)" in batch("--gap", 0.01)


def test_errors_become_rows_and_are_retried():
    make("in/good.json")
    Path("in/wide.edges").write_text("".join(f"{u} {v} 0.9\n" for v in range(4) for u in range(v)))
    Path("in/bad.json").write_text("{")
    arguments = "batch", "in", "--method", "improved-cuts", "--output", "out"
    assert reliopt_command(*arguments).returncode == 3
    bad, good, wide = table()
    assert (bad["status"], good["status"], wide["status"]) == ("error", "optimal", "error")
    assert "line 1" in bad["reason"] and "does not reduce" in wide["reason"]
    make("in/bad.json", seed=5)
    assert "3 runs (1 from before)" in reliopt_command(*arguments).stdout and table()[0]["status"] == "optimal"


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGINT])
def test_after_a_kill_nothing_finished_is_lost_or_run_again(how):
    make_slow(4)
    arguments = "batch", "in", "--method", "without-cuts", "--time-limit", 1, "--jobs", 1, "--output", "out"
    batch = start(*arguments)
    wait_for(saved)
    workers = solvers(batch.pid)
    batch.send_signal(how)
    batch.communicate()
    assert batch.returncode == (130 if how == signal.SIGINT else -how)
    wait_for(lambda: have_ended(workers))
    before = saved()
    assert 1 <= len(before) < 4
    assert f"4 runs ({len(before)} from before)" in reliopt_command(*arguments).stdout
    assert before.items() <= saved().items() and len(table()) == 4


@pytest.mark.parametrize(("how", "cause"), [(signal.SIGSEGV, "crashed with signal 11"), (signal.SIGSTOP, "hung")])
def test_a_worker_that_crashes_or_hangs_costs_one_run(monkeypatch, how, cause):
    make("a.json")
    make("b.json", seed=2)
    reliopt.solve(reliopt.read("a.json"))  # so that the second worker need not compile within the short grace
    monkeypatch.setattr(runner, "GRACE_SECONDS", 10)

    def batch():
        return runner.run_batch(["a.json", "b.json"], reliopt.read, [Settings("dp", 1)], Path("out"), jobs=1)

    saboteur = threading.Thread(target=lambda: wait_for(lambda: solvers(os.getpid()))[0].send_signal(how))
    saboteur.start()
    first, second = batch().rows
    saboteur.join()
    assert (first["status"], second["status"]) == ("error", "optimal") and cause in first["reason"]
    rows, resumed, _ = batch()
    assert resumed == 1 and rows[0]["status"] == "optimal"


def test_a_second_batch_is_kept_out():
    make_slow(1)
    first = start("batch", "in", "--method", "without-cuts", "--output", "out")
    try:
        wait_for(Path("out/batch.json").exists)
        assert "another batch is running" in reliopt_command("batch", "in", "--output", "out").stderr
    finally:
        first.kill()
        first.communicate()


def test_workers_import_nothing_from_the_current_folder(monkeypatch):
    make("a.json")
    Path("random.py").write_text("print('my own module')")
    Path("site/sitecustomize.py").parent.mkdir()
    Path("site/sitecustomize.py").write_text("print('a banner')")
    monkeypatch.setenv("PYTHONPATH", str(Path("site").absolute()))
    (row,) = runner.run_batch(["a.json"], reliopt.read, [Settings("dp", 60)], Path("out")).rows
    assert row["status"] == "optimal"


def test_a_table_that_cannot_be_replaced_costs_no_run():
    make_slow(3)
    Path("out/results.csv").mkdir(parents=True)
    arguments = "batch", "in", "--method", "without-cuts", "--time-limit", 1.1, "--jobs", 1, "--output", "out"
    done = reliopt_command(*arguments)
    assert done.returncode == 0 and "cannot write out/results.csv" in done.stderr and len(saved()) == 3
    Path("out/results.csv").rmdir()
    assert "3 runs (3 from before)" in reliopt_command(*arguments).stdout and len(table()) == 3


@pytest.mark.parametrize("code", ["ENOLCK", "ENOSYS", "EOPNOTSUPP"])
def test_without_locks_a_batch_runs_and_warns(folder, code):
    reliopt.write(reliopt.generate(10, seed=1), "p.json")
    no_locks = f"import errno, fcntl\ndef flock(*_): raise OSError(errno.{code}, 'no')\nfcntl.flock = flock"
    done = reliopt_command("batch", "p.json", "--output", "out", before=no_locks)
    assert done.returncode == 0 and "1 run (0 from before): 1 optimal" in done.stdout and "no locks" in done.stderr
