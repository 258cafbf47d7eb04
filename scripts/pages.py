"""Measured tables are written into the docs by the script that measured them."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    first, *others = ("| " + " | ".join(map(str, row)) + " |" for row in (header, *rows))
    return "\n".join([first, "|---" * len(header) + "|", *others])


def publish(page: Path, name: str, text: str) -> None:
    """Replace what stands between the page's comments <!-- name --> and <!-- end -->."""
    print(f"\n{text}\n", flush=True)
    pattern = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    updated, count = pattern.subn(lambda _: f"\n{text}\n\n", page.read_text(encoding="utf-8"), count=1)
    if count != 1:
        raise SystemExit(f"{page} has no section <!-- {name} -->")
    page.write_text(updated, encoding="utf-8")
