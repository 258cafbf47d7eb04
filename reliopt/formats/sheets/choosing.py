"""What a file of tables holds: links, a matrix, or sites alone."""

import re
import shlex
from typing import Any

from ...checks import shown
from ...errors import InputError
from ..contents import Unread
from ..draft import Draft
from ..options import ReadOptions
from . import links, matrix
from .headers import HEADER_ROWS, NO_HEADER, Sheet, filled, find_links
from .node_table import add_node_table
from .side_tables import node_table

_SIDE_TABLES = {"--switches": "switch|valve", "--risks": "risk|srlg", "--traffic": "traffic", "--nodes": "^(node|site)"}


def draft_of(every_sheet: list[Sheet], options: ReadOptions, hint: str = "") -> Draft:
    """`hint` is added to the refusal of a file that holds none of them."""
    sheets = [sheet for sheet in every_sheet if options.sheet in (None, sheet.name) or sheet.name is None]
    if not sheets:
        raise InputError(
            f"there is no sheet {shown(options.sheet)}; the sheets are {shown([s.name for s in every_sheet])}"
        )
    sheets = [sheet for sheet in sheets if sheet.name is None or sheet.name != options.traffic] or sheets
    matrices = [(sheet, found) for sheet in sheets if (found := matrix.find_matrix(sheet))]
    header = (
        None if options.matrix else find_links([s for s in sheets if all(s is not own for own, _ in matrices)], options)
    )
    if header:
        draft, used = links.draft_of(header, options), header.sheet
    elif len(matrices) > 1:
        raise InputError(
            f"the sheets {', '.join(shown(s.name) for s, _ in matrices)} all hold matrices; choose one with --sheet"
        )
    elif matrices:
        draft, used = matrix.draft_of(*matrices[0], options), matrices[0][0]
    elif options.matrix:
        raise InputError("--matrix: there is no square matrix, with the same names along its top and its side")
    elif sites := node_table(sheets, options):
        if options.candidates is None:
            raise InputError(
                f"{NO_HEADER}. If this is a table of sites, --candidates all offers a link between each two"
            )
        draft, used = Draft("row", nodes=[]), sites.header.sheet
        add_node_table(draft, sites, options)
    else:
        raise InputError(NO_HEADER + hint)
    draft.default_decimal = used.decimal
    draft.unread += [_unread(sheet, options) for sheet in every_sheet if sheet is not used and any(_rows(sheet))]
    return draft


def _rows(sheet: Sheet) -> list[list[Any]]:
    return [own for _, cells in sheet.head[:HEADER_ROWS] if (own := filled(cells))]


def _unread(sheet: Sheet, options: ReadOptions) -> Unread:
    """Until a flag has it read."""
    name, headings = sheet.name or "", [cell for cell in max(_rows(sheet), key=len) if isinstance(cell, str)]
    flag = next((flag for flag, words in _SIDE_TABLES.items() if re.search(words, name, re.IGNORECASE)), None)
    effect = f"to have it count, pass {flag} {shlex.quote(name)}" if flag else ""
    is_quiet = sheet.hidden or (options.sheet is not None and not flag)
    return Unread("sheet", name, headings=headings, effect=effect, is_quiet=is_quiet)
