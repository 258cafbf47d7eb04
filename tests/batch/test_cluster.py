import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.batches import have_ended, make_slow, solvers, table
from tests.support.commands import reliopt_command, start, wait_for

WITHOUT_RELIOPT = "import sys; sys.modules['reliopt'] = None"
OLD_RELIOPT = "import reliopt; reliopt.__version__ = '0.0.1'"


class Cluster:
    def __init__(self):
        self.processes = []
        Path("elsewhere").mkdir()  # the nodes cannot see the instances by their paths

    def _start(self, role, before, *arguments):
        code = f"{before}\nfrom distributed.cli.dask_{role} import main\nmain()"
        command = [sys.executable, "-c", code, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", *arguments]
        self.processes.append(
            subprocess.Popen(command, cwd="elsewhere", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        )
        return self.processes[-1]

    def scheduler(self, before=""):
        contact = Path("elsewhere/scheduler.json")
        self._start("scheduler", before, "--port", "0", "--scheduler-file", contact.name)
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"))
        self.address = json.loads(contact.read_text())["address"]
        return "batch", "in", "--method", "without-cuts", "--scheduler", self.address, "--output", "out"

    def worker(self, before=""):
        return self._start("worker", before, self.address, "--nthreads", "1", "--no-nanny")

    def batch(self, *arguments):
        self.processes.append(start(*arguments))
        return self.processes[-1]


@pytest.fixture
def cluster(folder):
    make_slow(4)
    cluster = Cluster()
    yield cluster
    for process in cluster.processes:
        process.kill()
        process.wait()


def test_a_cluster_that_loses_a_worker(cluster):
    arguments = cluster.scheduler()
    workers = cluster.worker(), cluster.worker()
    batch = cluster.batch(*arguments, "--time-limit", 1.5)
    wait_for(lambda: next((node for node in workers if solvers(node.pid)), None)).kill()
    batch.communicate(timeout=200)
    assert batch.returncode == 0 and [row["status"] for row in table()] == ["time_limit"] * 4


def test_it_says_that_it_waits_for_workers_and_ctrl_c_stops_the_nodes(cluster):
    batch = cluster.batch(*cluster.scheduler())
    assert b"has no workers" in batch.stderr.readline()
    worker = cluster.worker()
    running = wait_for(lambda: solvers(worker.pid))
    batch.send_signal(signal.SIGINT)
    batch.communicate(timeout=100)
    assert batch.returncode == 130
    wait_for(lambda: have_ended(running) and not solvers(worker.pid), 60)


def test_a_scheduler_without_reliopt_is_named(cluster):
    done = reliopt_command(*cluster.scheduler(WITHOUT_RELIOPT))
    assert done.returncode == 2 and "the scheduler at" in done.stderr and "does not have reliopt" in done.stderr


@pytest.mark.parametrize(
    ("before", "words"), [(WITHOUT_RELIOPT, "does not have reliopt"), (OLD_RELIOPT, "has reliopt 0.0.1")]
)
def test_a_worker_that_cannot_run_the_jobs_is_named(cluster, before, words):
    arguments = cluster.scheduler()
    cluster.worker(before)
    done = reliopt_command(*arguments)
    assert done.returncode == 2 and "the worker tcp" in done.stderr and words in done.stderr
