import json
import math
import re
from pathlib import Path

import pytest

import reliopt
from reliopt.wording import downtime_text, reliability_text
from tests.support.commands import ROOT, json_of, reliopt_command
from tests.support.samples import SAMPLES

pytestmark = pytest.mark.usefixtures("folder")
VALLEY = ROOT / "instances/valley.csv"


def test_version_shows_the_edition():
    lines = reliopt_command("--version").stdout.splitlines()
    assert lines[0] == f"reliopt {reliopt.__version__}" and ("Community" in lines[1] or "full licence" in lines[1])


def test_generate_to_a_pipe_a_file_and_a_folder():
    Path("piped.json").write_text(reliopt_command("generate", "--edges", 9, "--seed", 4).stdout)
    reliopt_command("generate", "--edges", 9, "--seed", 4, "--output", "one.json")
    reliopt_command("generate", "--edges", 9, "--seed", 3, "--count", 2, "--output", "many")
    for path in ("piped.json", "one.json", "many/sp-9-0.8-4.json"):
        assert reliopt.read(path) == reliopt.generate(9, 0.8, 4)


def test_flags_override_the_file_and_the_exit_status_tells():
    reliopt.write(reliopt.generate(20, 0.9, 1), "p.json")
    assert json_of("solve", "p.json", "--alpha", 0.7)["cost"] == 14
    assert json_of("solve", "p.json", "--min-reliability", 0.5)["objective"] == "cost"
    done = reliopt_command("solve", "p.json", "--budget", 2)
    assert done.returncode == 1 and "the least cost that can is" in done.stdout
    for flags in (["--budget", "-1"], ["--budget", "nan"], ["--alpha", "1", "--budget", "1"], ["--terminals", "zz"]):
        done = reliopt_command("solve", "p.json", *flags)
        assert (done.returncode, done.stdout) == (2, "") and done.stderr.startswith("error: ")


@pytest.mark.parametrize("suffix", ["json", "csv", "graphml"])
def test_evaluate_takes_a_design_back(suffix):
    ends = "--terminals", "Harbour,Eastwick"
    found = json_of("solve", VALLEY, "--budget", 70000, *ends, "--output", f"d.{suffix}")["unreliability"]
    assert json_of("evaluate", f"d.{suffix}")["unreliability"] == pytest.approx(found)
    assert json_of("evaluate", VALLEY, "--design", f"d.{suffix}", *ends)["unreliability"] == pytest.approx(found)


def test_convert_needs_no_probabilities_and_keeps_coordinates():
    Path("zoo.gml").write_text(SAMPLES["zoo.gml"])
    assert "cannot hold the network's label" in reliopt_command("convert", "zoo.gml", "--output", "zoo.csv").stderr
    original, table = (reliopt.read(path, failure_per_km=0.001) for path in ("zoo.gml", "zoo.csv"))
    assert [link.failure for link in table.links] == [link.failure for link in original.links]
    assert "would be overwritten" in reliopt_command("convert", "zoo.csv", "--output", "zoo.csv").stderr


def test_names_are_not_markup():
    edges = [{"id": "[/bold]", "source": "[red]a", "target": "\x1b[2Jb", "reliability": 0.9}]
    Path("p.json").write_text(json.dumps({"edges": edges}))
    shown = reliopt_command("solve", "p.json").stdout
    assert "[/bold]  [red]a - " in shown and "\x1b" not in shown


def test_commands_without_kernels_import_neither_numba_nor_cplex():
    absent = "import sys; sys.modules.update(numba=None, cplex=None, matplotlib=None)"
    for command in ("generate --output p.json", "evaluate p.json --importance", "convert p.json --output p.graphml"):
        assert reliopt_command(*command.split(), before=absent).returncode == 0


def test_reliability_is_shown_with_enough_digits():
    assert reliability_text(math.log1p(-2.5e-12)) == "0.9999999999975000"
    assert reliability_text(-1000 * math.log(10)) == "1.00000e-1000"
    assert (reliability_text(-1e-30), downtime_text(1e-5)) == ("1 - 1.0000e-30", "5.26 minutes")


@pytest.mark.parametrize("command", ["", "solve", "evaluate", "tradeoff", "generate", "convert", "batch", "report"])
def test_help_names_no_python_type(command):
    shown = reliopt_command(*command.split(), "--help").stdout
    assert "--help" in shown and not re.search(r"<\w+>|FLOAT|INTEGER|TEXT", shown)


@pytest.mark.parametrize(
    ("new", "said"),
    [
        (0.5, "reliability 0.9000000, downtime 36.5 days\nGain           downtime falls by 50 %"),
        (0.999, "reliability 0.9000000, downtime 36.5 days\nGain           downtime falls by a factor of 1,000"),
    ],
)
def test_the_summary_says_what_the_money_bought(folder, new, said):
    links = [reliopt.Link("old", "a", "b", 0.9, existing=True), reliopt.Link("new", "a", "b", new)]
    reliopt.write(reliopt.Problem(links, budget=1), "p.json")
    assert f"As it stands   {said}\n" in reliopt_command("solve", "p.json").stdout


def test_help_begins_with_an_example_and_a_few_flags():
    first, _, rest = reliopt_command("solve", "--help").stdout.partition("If the file lacks")
    flags = re.findall(r"^\W+(--[a-z-]+)", first, re.MULTILINE)
    assert flags == ["--budget", "--min-reliability", "--time-limit", "--json", "--output", "--plot", "--help"]
    assert "reliopt solve links.csv" in first and rest.index("--candidates") < rest.index("--cplex-param")
