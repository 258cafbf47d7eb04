import os
import signal
from pathlib import Path

os.environ["MPLBACKEND"] = "Agg"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from hypothesis import settings

from reliopt.runtime import interpreter

interpreter.allow(0)  # tests/runtime covers the interpreter

signal.signal(signal.SIGINT, signal.default_int_handler)  # a test run in the background starts with it ignored
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=150, database=None)
settings.load_profile("seeded")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return Path()
