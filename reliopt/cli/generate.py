"""reliopt generate"""

from pathlib import Path
from typing import Annotated

from typer import Option

from .. import checks
from ..checks import counted
from ..errors import InputError
from ..formats.graphs import json_file
from ..formats.text.storage import make_folder
from ..formats.writing import is_output_name, write
from ..problem import problem_to_dict
from ..structure.generator import generate as generate_instance
from .terminal import emit, note


def generate(
    edges: Annotated[int, Option(help="The number of links.", metavar="N")] = 50,
    alpha: Annotated[float, Option(help="The fraction of them that the budget buys.", metavar="SHARE")] = 0.8,
    seed: Annotated[int, Option(help="The seed of the first instance; the next ones count up.", metavar="N")] = 0,
    count: Annotated[int, Option(help="How many instances.", metavar="N")] = 1,
    output: Annotated[
        Path | None, Option(help="A file, or a folder. By default, standard output.", metavar="PATH")
    ] = None,
) -> None:
    """Make random series-parallel instances, as the paper does."""
    checks.whole_number(count, "--count", 1)
    single = output is None or (is_output_name(output) and not output.is_dir())
    if single and count > 1:
        raise InputError("--count needs --output with the name of a folder")
    for offset in range(count):
        problem = generate_instance(edges, alpha, seed + offset)
        if output is None:
            return emit(json_file.render(problem_to_dict(problem)).decode().rstrip())
        if not single:
            make_folder(output)
        write(problem, output if single else output / f"{problem.name}.json")
    note(f"wrote {counted(count, 'instance')} to {output}")
