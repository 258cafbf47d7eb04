"""All that a user's program can rely on, as plain data. `python -m tests.support.surface` prints it."""

import dataclasses
import inspect
import json
import tempfile
from pathlib import Path

import typer

import reliopt
from reliopt.batch.runner import run_batch
from reliopt.cli import app
from reliopt.formats.options import FORMATS, ROLES, ReadOptions
from reliopt.result import STATUSES, Importance, Progress
from reliopt.settings import METHODS, CplexOptions, Settings
from tests.support.commands import ROOT, json_of


def _parameters(function):
    """Each parameter's position (None if it takes a keyword only), and its default."""
    return {
        name: {
            "position": position if item.kind == item.POSITIONAL_OR_KEYWORD else None,
            "default": "required"
            if item.default is item.empty and item.kind != item.VAR_KEYWORD
            else repr(item.default),
        }
        for position, (name, item) in enumerate(inspect.signature(function).parameters.items())
    }


def _python():
    calls, members = {"read, by keyword": _parameters(ReadOptions)}, {}
    for name in reliopt.__all__:
        value = getattr(reliopt, name)
        members[name] = []
        if inspect.isclass(value):
            members[name] = [f"base {base.__name__}" for base in value.__mro__[1:]]
        if dataclasses.is_dataclass(value):
            methods = [key for key in dir(value) if key[0] != "_" and inspect.isroutine(getattr(value, key))]
            members[name] += [field.name for field in dataclasses.fields(value)] + methods
            calls |= {f"{name}.{method}": _parameters(getattr(value, method)) for method in methods}
        if inspect.isfunction(value) or dataclasses.is_dataclass(value):
            calls[name] = _parameters(value)
    return {
        "calls": calls,
        "members": members,
        "tuples": {t.__name__: " ".join(t._fields) for t in (Importance, Progress)},
    }


def _flags():
    return {
        name: {
            flag: f"{'switch' if getattr(item, 'is_flag', False) else 'value'}, by default {item.default}"
            for item in command.params
            for flag in item.opts
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def _keys(value):
    if isinstance(value, list):
        return _keys(value[0]) if value else {}
    return {key: _keys(entry) for key, entry in value.items()} if isinstance(value, dict) else {}


def _stored(folder):
    valley, paper = ROOT / "instances/valley.csv", ROOT / "instances/sp-50-0.8/sp-50-0.8-1.json"
    relaxation = CplexOptions(benders=False, parameters={"mip.strategy.variableselect": 3})
    configurations = [Settings("auto", 60), Settings("envelope-cuts", 5, 0.5, True, 2, relaxation)]
    rows = run_batch([str(valley), str(paper)], reliopt.read, configurations, folder).rows
    printed = {
        "solve": json_of(
            "solve", valley, "--budget", 150000, "--method", "frontier", "--output", folder / "saved.json"
        ),
        "saved": json.loads((folder / "saved.json").read_text()),
        "evaluate": json_of("evaluate", valley, "--importance"),
        "tradeoff": json_of("tradeoff", valley),
        "report": json_of("report", folder),
        "batch.json": json.loads((folder / "batch.json").read_text()),
    }
    return {
        "json": _keys(printed),
        "batch keys": {
            f"{Path(row['instance']).name} {row['method']}": f"{row['problem']} {row['run']}" for row in rows
        },
        "batch columns": dict(enumerate((folder / "results.csv").read_text().split()[0].split(","))),
    }


def surface():
    names = {"methods": METHODS, "statuses": STATUSES, "formats": FORMATS, "roles": ROLES}
    with tempfile.TemporaryDirectory() as folder:
        return json.loads(json.dumps(_python() | {"flags": _flags(), "names": names} | _stored(Path(folder))))


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
