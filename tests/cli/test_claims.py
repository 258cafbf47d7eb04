"""True figures that would mislead, if they stood alone."""

import json
from pathlib import Path

import pytest

import reliopt
from reliopt import Link, Problem, Risk, Switch
from reliopt.wording import DOWN, UP, downtime_text, gain_text, reliability_text
from tests.support.commands import json_of, reliopt_command
from tests.support.warned import told

pytestmark = pytest.mark.usefixtures("folder")


def ring():
    """Faults on the first link last 1 h for all and 5 h for nobody, once the offered switch is there."""
    ends = {"feed": "sa", "spur": "ab", "tie": "sb"}
    links = [Link(name, *own, outages=1, repair=5, existing=True) for name, own in ends.items()]
    switches = [Switch("open", "tie", "b", 1, open=True, existing=True), Switch("new", "feed", "a", 1, cost=3)]
    switches += [Switch(f"cb {name}", name, "s", 0, existing=True) for name in ("feed", "tie")]
    problem = Problem(links, sources=["s"], switches=switches, loads={"a": 10, "b": 30}, attributes={"load_unit": "kW"})
    reliopt.write(problem, "ring.json")
    return problem


def test_evaluate_says_what_it_counts_and_shows_today():
    ring()
    whole, today = json_of("evaluate", "ring.json"), json_of("evaluate", "ring.json", "--today")
    assert (whole["outages"]["hours"], whole["today"]["outages"]["hours"], today["outages"]["hours"]) == (6, 10, 10)
    assert "1 switch as built" in whole["reading"][-1] and today["today"] is None
    for command in (["evaluate"], ["solve", "--budget", 3]):
        text = reliopt_command(*command, "ring.json").stdout.partition("As it stands")[2]
        assert all(part in text for part in ("SAIFI 2 ", "SAIDI 10 ", "CAIDI 5 ", "400 kWh a year"))


def test_grades_that_exclude_each_other_and_a_network_with_no_today():
    Path("a.csv").write_text("from,to,p,one of\nn,m,0.9,coast\nn,m,0.99,coast\n")
    assert "no design may do: it breaks 'coast'" in reliopt_command("evaluate", "a.csv").stdout
    refused = reliopt_command("evaluate", "a.csv", "--today")
    assert refused.returncode == 2 and "--existing" in refused.stderr


def test_a_replacement_that_escapes_a_risk():
    links = [Link("old", 1, 2, 0.99, existing=True), Link("twin", 1, 2, 0.99, replaces="old")]
    with pytest.warns(reliopt.RelioptWarning, match="'twin' replaces 'old', but is not in its risk 'flood'"):
        result = reliopt.solve(Problem(links, risks=[Risk("flood", 0.1, ["old"])], budget=1))
    reliopt.write(result.problem, "a.json")
    assert result.reliability == pytest.approx(0.99) and "'flood'" in told("a.json").warnings
    reliopt.write(result.problem.replace(risks=[Risk("flood", 0.1, ["old", "twin"])]), "a.json")
    assert not told("a.json").warnings


def test_a_saved_design_is_not_bought_again():
    reliopt.write(reliopt.solve(ring().replace(budget=3)), "saved.json")
    again = reliopt_command("solve", "saved.json", "--existing", "--budget", 3, "--json")
    assert (json.loads(again.stdout)["cost"], json.loads(again.stdout)["outages"]["hours"]) == (0, 6)
    assert "no further offers" in again.stderr


@pytest.mark.parametrize("flags", [{}, {"switches": "auto"}, {"switches": "switches"}])
def test_a_workbook_holds_switches(flags):
    problem = ring()
    assert "cannot hold" not in reliopt_command("convert", "ring.json", "--output", "ring.xlsx").stderr
    assert told("ring.xlsx", **flags).problem.switches == problem.switches


def test_convert_says_what_a_loss_does_and_what_it_renames():
    ring()
    assert "the open ties 'tie' are closed" in reliopt_command("convert", "ring.json", "--output", "ring.csv").stderr
    Path("a.csv").write_text("from,to,p,cost,offer\nn,m,0.9,4,5\n")
    said = reliopt_command("convert", "a.csv", "--column", "cost=offer", "--output", "b.json").stderr
    assert "'cost' as 'other_cost'" in said


def test_slips_in_side_tables_get_a_hint():
    Path("a.csv").write_text("id,from,to,outages,repair\nx,Harbour,Mill,1,5\n")
    Path("s.csv").write_text("link,node,kind\nx,Harbour,braker\nx,Mill,circuit_breaker\n")
    found = told("a.csv", switches="s.csv", sources=["Harbour"])
    assert "'braker' (did you mean 'breaker'?)" in found.warnings
    assert [switch.hours for switch in found.problem.switches] == [1, 0]
    Path("s.csv").write_text("link,node,kind\nx,HARBOUR,fuse\n")
    Path("r.csv").write_text("risk,probability,members\nflood,0.1,HARBOUR\n")
    for flags in ({"switches": "s.csv"}, {"risks": "r.csv"}):
        with pytest.raises(reliopt.InputError, match="did you mean 'Harbour'"):
            told("a.csv", sources=["Harbour"], **flags)


def test_claims_are_rounded_against_us():
    assert (reliability_text(-0.123456789, UP), reliability_text(-0.123456789, DOWN)) == ("0.8838599", "0.8838598")
    assert (downtime_text(5.999 / 525960, DOWN), downtime_text(5.001 / 525960, UP)) == ("5.99 minutes", "5.01 minutes")
    assert (gain_text(3, 1), gain_text(19.99, 1), gain_text(0.3, 0.15)) == (
        "by 66.6 %",
        "by a factor of 19.9",
        "by 50 %",
    )
