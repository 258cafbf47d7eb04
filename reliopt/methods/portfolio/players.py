"""The kinds of player. Each says when it can play, and whether it gets somewhere."""

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from ...search.state import Search

_PATIENCE = 2.0  # a player gets nowhere once it has run this many times as long as it took to its last gain
_FIRST_ROUND_SHARE = 0.03  # of a minute or the time limit, for `dp` to show that it gets somewhere


@dataclass(eq=False)
class Player:
    """A method, or a helper that is like one: it gets somewhere while it leads the way to a proof.

    The one that is least far `along` plays next. A result whose bound it has raised names the `credited` method.
    """

    name: str
    turns: Generator[Any, None, None]
    credited: str | None = None
    needs_a_design: bool = True
    along: float = 0.0
    seconds: float = 0.0
    last_gain: float = 0.0

    def can_play_without_a_design(self, search: Search) -> bool:
        return search.task.least_cost or not self.needs_a_design

    def gets_somewhere(self, search: Search, leads_to_a_proof: bool) -> bool:
        return leads_to_a_proof

    def count_turn(self, seconds: float, has_improved: bool, has_tightened: bool) -> None:
        self.seconds += seconds
        self.last_gain = self.seconds if has_improved else self.last_gain


class Designer(Player):
    """It gets somewhere while it improves the design."""

    def can_play_without_a_design(self, search: Search) -> bool:
        """If its first turn has found none, a method must. Guarantees take many turns."""
        return not self.seconds or bool(search.task.promises)

    def gets_somewhere(self, search: Search, leads_to_a_proof: bool) -> bool:
        return self.seconds <= _PATIENCE * self.last_gain


class Bound(Player):
    """It finds no designs, and soon ends by itself."""

    def gets_somewhere(self, search: Search, leads_to_a_proof: bool) -> bool:
        return True


class Rounds(Player):
    """Its rounds grow, and so does its time for each."""

    def gets_somewhere(self, search: Search, leads_to_a_proof: bool) -> bool:
        return self.seconds <= max(_PATIENCE * self.last_gain, _FIRST_ROUND_SHARE * min(search.clock.limit, 60))

    def count_turn(self, seconds: float, has_improved: bool, has_tightened: bool) -> None:
        super().count_turn(seconds, has_improved or has_tightened, has_tightened)
