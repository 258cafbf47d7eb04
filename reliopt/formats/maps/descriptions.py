"""Attributes that ArcGIS and other exporters write as an HTML table into a feature's description."""

from html.parser import HTMLParser

from .features import Feature

_HOLDERS = ("description", "Description", "PopupInfo")
_EMPTY = ("", "<Null>", "NULL")


class _Rows(HTMLParser):
    """Of all tables, however they are nested."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._is_in_cell = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th") and self.rows:
            self.rows[-1].append("")
        if tag in ("table", "tr", "td", "th"):
            self._is_in_cell = tag in ("td", "th") and bool(self.rows)

    def handle_endtag(self, tag: str) -> None:
        self._is_in_cell = self._is_in_cell and tag not in ("td", "th", "tr", "table")

    def handle_data(self, data: str) -> None:
        if self._is_in_cell:
            self.rows[-1][-1] += data


def unpack_descriptions(features: list[Feature]) -> list[str]:
    """A feature's own properties go first. Returns a note, if there was any table."""
    count = 0
    for own in (feature.properties for feature in features):
        for key in _HOLDERS:
            if isinstance(text := own.get(key), str) and "<tr" in text.lower() and (found := _attributes(text)):
                del own[key]
                own.update({name: value for name, value in found.items() if name not in own and value not in _EMPTY})
                count += 1
    return [f"attributes from the tables in the descriptions of features: {count:,}"] * bool(count)


def _attributes(text: str) -> dict[str, str]:
    parser = _Rows()
    parser.feed(text)
    pairs = ([" ".join(cell.split()) for cell in row] for row in parser.rows if len(row) == 2)
    return {name.rstrip(": "): value for name, value in pairs if name}
