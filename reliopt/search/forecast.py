"""Telling the user when a search without a time limit will plainly not end."""

import logging

from ..result import Progress

_FIRST_LOOK = 10.0  # seconds; it looks again whenever the time has doubled
_PLAINLY = 4  # times the time so far, if the gap went on closing at its last pace, which it never does


class Forecast:
    def __init__(self) -> None:
        self._last: Progress | None = None
        self._said = False

    def consider(self, now: Progress) -> None:
        last = self._last
        if self._said or now.gap is None or now.seconds < (2 * last.seconds if last else _FIRST_LOOK):
            return
        self._last = now
        if last and last.gap is not None and (last.gap - now.gap) * 2 * _PLAINLY < now.gap:
            self._said = True
            logging.getLogger("reliopt").warning(
                "After %.0f s the gap is %.2g, and at this pace a proof is out of reach. The search goes on; "
                "Ctrl-C ends it and keeps the best design.",
                now.seconds,
                now.gap,
            )
