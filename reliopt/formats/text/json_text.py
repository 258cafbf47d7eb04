"""JSON text, read strictly and written strictly."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from ...checks import shown
from ...errors import InputError
from ...limits import MAX_NESTING

_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def load_json(text: str) -> Any:
    """Like `json.loads`, but a repeated key is an error, NaN is null, and nesting is limited."""
    if _depth(text) > MAX_NESTING:
        raise InputError(f"the JSON is nested more than {MAX_NESTING} levels deep")
    try:
        data = json.loads(
            text, object_pairs_hook=_unique_keys, parse_constant=lambda word: None if word == "NaN" else word
        )
        if _SURROGATE.search(text):
            json.dumps(data, ensure_ascii=False).encode()
    except json.JSONDecodeError as error:
        near = shown(text[max(0, error.pos - 15) : error.pos + 15])
        raise InputError(
            f"line {error.lineno}, column {error.colno}: not valid JSON near {near}: {error.msg}"
        ) from None
    except InputError:
        raise
    except ValueError as error:
        raise InputError(f"not valid JSON: {error}") from None
    return data


def _depth(text: str) -> int:
    marks = text.encode().replace(b"\\\\", b"").replace(b'\\"', b"").translate(None, _NOT_STRUCTURE)
    codes = np.frombuffer(marks, np.uint8)
    brackets = codes[(np.cumsum(codes == ord('"'), dtype=np.uint8) % 2 == 0) & (codes != ord('"'))]
    opens = (brackets == ord("[")) | (brackets == ord("{"))
    return int(np.cumsum(opens.view(np.int8) * 2 - 1, dtype=np.int32).max(initial=0))


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry = dict(pairs)
    if len(entry) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        raise InputError(f"the key {shown(key)} appears twice in the object {shown(entry)}")
    return entry


def dump_json(data: Any, indent: int | None = None) -> str:
    """Strict JSON. A value that it cannot hold, which only a user's own attribute can be, becomes text."""
    try:
        return json.dumps(data, ensure_ascii=False, allow_nan=False, indent=indent, default=_plain)
    except ValueError:
        return dump_json(json.loads(json.dumps(data, default=_plain), parse_constant=str), indent)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)
