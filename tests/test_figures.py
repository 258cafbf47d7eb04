import subprocess
import sys

from tests.support.commands import ROOT


def test_all_figures_are_redrawn_from_the_committed_study(tmp_path):
    subprocess.run([sys.executable, "-m", "scripts.figures", "--output", tmp_path], cwd=ROOT, check=True)
    drawn = {path.name for path in tmp_path.iterdir()}
    assert len(drawn) == 14 and drawn == {path.name for path in ROOT.glob("docs/study/figure-*")}
