"""Draw figures from a study's table, as PNG and PDF."""

import argparse
from pathlib import Path

from reliopt.plotting.style import picture_bytes

from ..study_table import Study
from . import experiments, surfaces

FIGURES = {
    1: ("envelopes", lambda study: surfaces.envelopes()),
    2: ("relaxation", experiments.relaxation),
    3: ("corner-planes", lambda study: surfaces.corner_planes()),
    4: ("profiles-50", lambda study: experiments.profiles(study, 50)),
    5: ("profiles-100", lambda study: experiments.profiles(study, 100)),
    6: ("gaps-and-nodes", experiments.gaps_and_nodes),
    7: ("our-methods", experiments.our_methods),
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("numbers", nargs="*", type=int, help="by default, all")
parser.add_argument("--table", type=Path, default=Path("docs/study/results.csv"))
parser.add_argument("--output", type=Path, default=Path("results/figures"))
options = parser.parse_args()
options.output.mkdir(parents=True, exist_ok=True)
for number in options.numbers or FIGURES:
    name, draw = FIGURES[number]
    figure, stem = draw(Study(options.table)), options.output / f"figure-{number}-{name}"
    for suffix in (".png", ".pdf"):
        stem.with_suffix(suffix).write_bytes(picture_bytes(figure, suffix))
        figure.set_layout_engine("none")  # finding the layout takes as long as drawing
    print(f"{stem}.png and .pdf, from {options.table}")
