"""Whatever a release offered is still there, and means the same. Additions are fine."""

import json

import pytest

from tests.support.commands import ROOT
from tests.support.surface import surface


def losses(released, now, place=""):
    if isinstance(released, dict):
        for key, value in released.items():
            yield from losses(value, now[key], f"{place}/{key}") if key in now else [f"{place}/{key} is gone"]
    elif isinstance(released, list):
        yield from (f"{place}/{name} is gone" for name in released if name not in now)
    elif released != now and released != "required":  # an argument may become optional
        yield f"{place} was {released}, and is {now}"


@pytest.fixture(scope="module")
def now():
    return surface()


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/stored/surface-*.json")), ids=lambda path: path.stem)
def test_nothing_released_has_changed(now, path):
    released = json.loads(path.read_text())
    assert list(losses(released, now)) == []
    for call, parameters in released["calls"].items():
        added = {name: item for name, item in now["calls"][call].items() if name not in parameters}
        assert [name for name, item in added.items() if item["default"] == "required"] == [], call
