"""Write the paper's four instance classes to instances/, from the seeds 1, 2, 3, ..."""

import argparse
from pathlib import Path

import reliopt

CLASSES = ((50, 0.8), (50, 0.6), (100, 0.8), (100, 0.6))


def class_name(edges: int, alpha: float) -> str:
    return f"sp-{edges}-{alpha}"


def write_instances(count: int, root: Path = Path("instances")) -> list[str]:
    paths = []
    for edges, alpha in CLASSES:
        folder = root / class_name(edges, alpha)
        folder.mkdir(parents=True, exist_ok=True)
        for seed in range(1, count + 1):
            problem = reliopt.generate(edges, alpha, seed)
            path = folder / f"{problem.name}.json"
            reliopt.write(problem, path)
            paths.append(path.as_posix())
    return paths


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=20, help="instances per class")
    print(f"wrote {len(write_instances(parser.parse_args().count))} instances")
