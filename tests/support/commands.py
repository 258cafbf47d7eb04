"""Running the real command in a process of its own."""

import json
import signal
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "reliopt"]


def reliopt_command(*arguments, before="", **options):
    """`before` is Python code to run first in that process."""
    command = [sys.executable, "-c", f"{before}\nfrom reliopt.cli import main\nmain()"] if before else COMMAND
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    done = subprocess.run([*command, *map(str, arguments)], text=True, timeout=300, **options)
    assert "Traceback" not in (done.stderr or "")
    return done


def json_of(*arguments, **options):
    return json.loads(reliopt_command(*arguments, "--json", **options).stdout)


def start(*arguments):
    return subprocess.Popen(
        [*COMMAND, *map(str, arguments)],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def wait_for(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return value
