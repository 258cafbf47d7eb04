"""reliopt convert"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..checks import counted
from ..formats.options import Needs, ReadOptions
from ..formats.reading import naming, read_document
from ..formats.writing import check_document, check_output, write_document
from . import options
from .outputs import check_not_input
from .terminal import note


@options.with_groups(reading=options.read_options)
def convert(
    file: options.File,
    *,
    output: Annotated[
        Path, Option(help="A .json, .graphml, .geojson, .gpkg, .csv, .tsv, .xlsx or .edges file.", metavar="FILE")
    ],
    reading: ReadOptions,
) -> None:
    """Write a network in another format, and say what that format cannot hold. Links may lack probabilities."""
    check_not_input(file, output)
    check_output(output)
    document, notes = read_document(file, reading, Needs(probabilities=False, names=True))
    with naming(file):
        check_document(document)
    write_document(document, output)
    for line in notes:
        note(f"read: {line}")
    note(f"wrote {counted(len(document['nodes']), 'node')} and {counted(len(document['edges']), 'link')} to {output}")
