"""Dealing out the turns. A second counts for more while a player gets nowhere."""

from collections.abc import Generator

from ...errors import UnsupportedError
from ...runtime.clock import Stopped
from ...search.state import Search
from .players import Bound, Designer, Player

HEAD_START = 4.0  # seconds; most problems end sooner, and so never pay for the other method
_HELPERS_AFTER, _HELPERS_SHARE = 1.0, 0.03  # seconds, and at most this share of the time limit
_SMALL_SHARE = 0.12  # of the time of one that gets somewhere
# The designer gets less once it has had so many seconds and the gap is this small: it would only hold up the proof.
_LEAST_SHARE, _FAIR_TRY, _NEAR_PROOF = 0.02, 1.0, 0.1
_CLEAR_LEAD = 1.02  # times the bound; `islands` ends by itself, so a narrow lead should not slow the methods for good
_COMING, _LOOKING_BACK = 0.8, 4.0  # a proof is coming if the gap has shrunk so while the time grew so many times
_TRUSTING_SHARE = 0.3  # of the time limit; for so long, or its head start, the leader need not show that
_OPENING_SECONDS, _OPENING_SHARE = 6.0, 0.25  # for each helper that goes first: at most, and of the time limit
_DESIGN_SECONDS, _DESIGN_SHARE = 60.0, 0.7  # likewise for the designer in all

_ENDED = object()


class Table:
    """The *leader* was the last to raise the bound."""

    def __init__(self, search: Search, helpers: list[Player]) -> None:
        self._search, self._helpers = search, helpers
        self._methods: list[Player] = []
        self._leader: Player | None = None
        self._named, self._has_opened = search.method, False

    def open_with_helpers(self) -> None:
        """Then the designer goes on while it gains, since a method's first turn on such a network can take long."""
        if self._has_opened:
            return
        limit, self._has_opened = self._search.clock.limit, True
        short, long = min(_OPENING_SECONDS, _OPENING_SHARE * limit), min(_DESIGN_SECONDS, _DESIGN_SHARE * limit)
        turns = [(helper, short) for helper in self._helpers if not isinstance(helper, Bound)]
        turns += [(helper, long) for helper in self._helpers if isinstance(helper, Designer)]
        turns += [(helper, short) for helper in self._helpers if isinstance(helper, Bound)]
        for helper, seconds in turns:
            while helper in self._ready_helpers() and helper.seconds < seconds and self._gets_somewhere(helper):
                self._take_turn(helper)
            helper.along = 0.0

    def play(self, methods: dict[str, Generator[None, None, None]], head_start: float) -> None:
        """The first of the methods has the head start."""
        clock = self._search.clock
        self._methods = [Player(name, turns, along=head_start) for name, turns in methods.items()]
        first = self._methods[0]
        first.along, self._leader, self._named = 0.0, self._leader or first, first.name
        for helper in () if self._has_opened else self._helpers:
            helper.along = min(_HELPERS_AFTER, _HELPERS_SHARE * clock.limit) - clock.elapsed
        while not self._search.done:
            player = min(self._methods + self._ready_helpers(), key=lambda player: player.along)
            if player in self._helpers:
                self._take_turn(player)
            elif self._ends_search(player):
                return

    def _ready_helpers(self) -> list[Player]:
        search = self._search
        if search.done:
            return []
        return [one for one in self._helpers if search.design is not None or one.can_play_without_a_design(search)]

    def _ends_search(self, method: Player) -> bool:
        """A method that runs out of memory, or finds the graph too wide, leaves the rest to the other."""
        self._search.hand_to(method.name)
        try:
            if not self._take_turn(method):
                self._named = self._search.method
                return True
        except (Stopped, UnsupportedError) as obstacle:
            if getattr(obstacle, "status", "memory_limit") != "memory_limit":
                raise
            self._methods.remove(method)
            if not self._methods:
                self.open_with_helpers()
                raise
            self._leader, self._methods[0].along = self._methods[0], method.along
        return False

    def _take_turn(self, player: Player) -> bool:
        """False if the player has ended."""
        search, start, bound = self._search, self._search.clock.elapsed, self._search.bound
        search.clock.check()  # a first turn may prepare for a second before it looks
        has_improved, is_method = next(player.turns, _ENDED), player in self._methods
        taken = max(search.clock.elapsed - start, 1e-9)
        player.count_turn(taken, bool(has_improved), search.bound > bound)
        if search.bound > bound * (1 if is_method else _CLEAR_LEAD):
            self._leader = player
        if search.bound > bound:
            self._named = search.method if is_method else player.credited or self._named
        player.along += taken / self._share_of(player)
        self._helpers = [helper for helper in self._helpers if helper is not player or has_improved is not _ENDED]
        return has_improved is not _ENDED

    def _share_of(self, player: Player) -> float:
        if self._gets_somewhere(player):
            return 1.0
        has_tried = isinstance(player, Designer) and player.seconds > _FAIR_TRY and not self._has_opened
        return _LEAST_SHARE if has_tried and (self._search.gap or 1.0) < _NEAR_PROOF else _SMALL_SHARE

    def _gets_somewhere(self, player: Player) -> bool:
        return player.gets_somewhere(self._search, player is self._leader and self._is_proof_coming())

    def _is_proof_coming(self) -> bool:
        """If not, the leader gets no more time than the others, which may still find a better design."""
        clock, gap = self._search.clock, self._search.gap
        if gap is None or clock.elapsed < min(HEAD_START, _TRUSTING_SHARE * clock.limit):
            return True
        earlier = [point.gap for point in self._search.record.trace if point.seconds < clock.elapsed / _LOOKING_BACK]
        return not earlier or earlier[-1] is None or gap < _COMING * earlier[-1]

    def close(self) -> None:
        self._search.hand_to(self._named)
        for player in self._methods + self._helpers:
            player.turns.close()
