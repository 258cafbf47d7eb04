"""One HTML file that shows a network, a design or a trade-off curve. It needs no server, and makes no request.

- `stops` are the designs that the page can show, each with its evaluation;
- `words` and `tables` say what a stop means, and `network` and `land` what the map draws;
- `document` puts all that, and the script and style in `static/`, into one file.

The script works out only what is connected. Every probability, and every sentence about one, comes from here.
"""

from .document import check_page, page_bytes

__all__ = ["check_page", "page_bytes"]
