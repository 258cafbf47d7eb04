"""Running the real command in a process of its own."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]
COMMAND = [sys.executable, "-m", "reliopt"]
_MOST_SECONDS = 300
_SLOW_IMPORTS = [
    "reliopt.cli",
    "reliopt.methods.frontier.run",
    "reliopt.plotting.network",
    "matplotlib.backends.backend_agg",
]


def reliopt_command(*arguments, before="", **options):
    """`before` is Python code to run first in that process."""
    words = list(map(str, arguments))
    if before or options or "batch" in words or "forkserver" not in multiprocessing.get_all_start_methods():
        command = [sys.executable, "-c", f"{before}\nfrom reliopt.cli import main\nmain()"] if before else COMMAND
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
        done = subprocess.run([*command, *words], text=True, timeout=_MOST_SECONDS, **options)
    else:
        done = _forked(words)
    assert "Traceback" not in (done.stderr or "")
    return done


def _forked(words):
    """From a process that has done the imports, which are most of a short command's time."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_SLOW_IMPORTS)
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, "out"), Path(folder, "err")]
        process = context.Process(target=_run, args=(words, dict(os.environ), outputs), daemon=True)
        process.start()
        process.join(_MOST_SECONDS)
        return subprocess.CompletedProcess(words, process.exitcode, *(path.read_text("utf-8") for path in outputs))


def _run(words, environment, outputs):
    from reliopt.cli import main

    os.environ.clear()
    os.environ.update(environment)
    for descriptor, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), descriptor)
    sys.argv = ["reliopt", *words]
    main()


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
