"""Networks from the optional package topohub, named as in topohub:sndlib/germany50."""

import re

from ...checks import shown
from ...errors import InputError
from ...runtime.extras import require
from ...runtime.notices import ignoring
from ..draft import Draft
from .json_file import draft_of

PREFIX = "topohub:"


def load(key: str) -> Draft:
    topohub = require("topohub", "topohub", f"reading {PREFIX}{key}")
    unknown = InputError(f"TopoHub has no network {shown(key)}; names look like sndlib/germany50 or topozoo/Abilene")
    if not re.fullmatch(r"[\w-]+(/[\w-]+)+", key):
        raise unknown
    try:
        with ignoring(ResourceWarning):
            data = topohub.get(key)
    except (KeyError, OSError):
        raise unknown from None
    for edge in data["edges"]:
        for load_statistics in ("ecmp_fwd", "ecmp_bwd"):
            edge.pop(load_statistics, None)
    draft = draft_of(data)
    draft.graph = {"name": key.rpartition("/")[2]}  # without the traffic matrices
    return draft
