"""Run benchmarks, and write their tables and plots into docs/."""

import argparse
import importlib
from pathlib import Path

from ..pages import publish

NAMES = (
    *("paper_classes", "scaling", "rows", "startup", "portable", "networks", "reading", "maps"),
    *("backbones", "sites", "many_sites", "engines", "grades", "options_scaling", "customers"),
    *(
        "regimes",
        "ablation",
        "work",
        "limits",
        "rivals",
        "switches",
        "traffic",
        "evaluation",
        "wide",
        "operators",
        "page",
    ),
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", help=f"by default all of: {', '.join(NAMES)}")
for name in parser.parse_args().names or NAMES:
    if name not in NAMES:
        parser.error(f"unknown benchmark {name}")
    print(f"running {name}", flush=True)
    publish(Path("docs/reference/benchmarks.md"), name, importlib.import_module(f".{name}", __package__).run())
