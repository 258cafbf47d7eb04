"""Every example in the README and the docs runs, and prints what it shows."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import reliopt
from reliopt.cli import app
from tests.support.commands import ROOT, reliopt_command

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*/*.md"))]
BLOCK = re.compile(r"^```(console|python|json)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run_console(block):
    for example in block.split("$ ")[1:]:
        command, *shown = example.splitlines()
        program, *arguments = shlex.split(command)
        done = reliopt_command(*arguments)
        assert (program, done.returncode) == ("reliopt", 0), done.stderr
        printed = iter(line.split() for line in done.stdout.splitlines())
        for line in shown:
            assert line == "..." or line.split() in printed, f"{command} does not print: {line}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(folder, page):
    Path("instances").symlink_to(ROOT / "instances")
    for language, block in BLOCK.findall(page.read_text("utf-8")):
        if language == "console":
            run_console(block)
        elif language == "python":
            exec(block, {})
        else:
            Path("example.json").write_text(block)
            assert reliopt.solve(reliopt.read("example.json")).status == "optimal"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r'(?:\]\(|src=")([^)"#]+)', page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_anchors_name_a_heading(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#([\w-]+)\)", page.read_text("utf-8")):
        headings = re.findall(r"^#+ (.*)", (page.parent / target if target else page).read_text("utf-8"), re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_public_names_are_documented():
    usage = (ROOT / "docs/reference/usage.md").read_text("utf-8")
    assert [name for name in reliopt.__all__ if f"`{name}`" not in usage] == ["__version__"]


def test_the_map_of_the_paper_names_real_functions():
    rows = re.findall(r"`([\w/]+\.py)`: ((?:`\w+`,? ?)+)", (ROOT / "docs/explanation/paper.md").read_text("utf-8"))
    assert len(rows) > 10
    for module, names in rows:
        source = (ROOT / "reliopt" / ("" if "/" in module else "methods/paper") / module).read_text("utf-8")
        assert all(f"def {name}(" in source for name in re.findall(r"\w+", names))


def test_the_command_for_each_question_runs(folder):
    Path("instances").symlink_to(ROOT / "instances")
    commands = re.findall(r"\| `reliopt (.*)` \|", (ROOT / "README.md").read_text("utf-8"))
    assert len(commands) > 5
    for command in commands:
        assert CliRunner().invoke(app, command.replace("$F", "instances/valley.csv")).exit_code == 0, command
