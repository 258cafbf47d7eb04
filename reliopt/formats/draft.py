"""A network as a file states it, before names and numbers are interpreted."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from .. import checks
from ..checks import Id
from ..errors import InputError
from ..limits import MAX_LINKS
from ..problem.versions import set_aside
from .contents import Unread

BY_LOAD = "the numbers of customers are not known, so averages are weighted by load"


class Course(NamedTuple):
    """How a link runs on a map: its length on the ground, if that is known, and in the map's own coordinates.

    A line that was cut into several links gives each a `share` of its cost and its failures.
    """

    kilometres: float | None
    on_the_plane: float = 0.0
    route: Sequence[tuple[float, float]] = ()
    share: float = 1.0


class Switch(NamedTuple):
    """It sits where a link meets a node. `kind` is the file's own word, such as CB."""

    id: str
    link: str
    node: Id
    is_open: bool
    kind: str


class Flow(NamedTuple):
    """Some traffic as a file states it, and where."""

    place: str
    source: Any
    target: Any
    volume: Any = 1.0
    promise: float | None = None


@dataclass
class Draft:
    """`edges` have "source", "target" and the file's other keys. `nodes` have "id"; None means the edges' ends."""

    place_word: str = "line"
    graph: dict[str, Any] = field(default_factory=dict)
    nodes: list[dict[str, Any]] | None = None
    edges: list[dict[str, Any]] = field(default_factory=list)
    places: list[int] = field(default_factory=list)
    directed: bool = False
    two_way: set[int] = field(default_factory=set)  # in a directed file, the positions of edges that are not
    parallel_by_design: bool = False  # the file declares that every entry is a link of its own
    names_are_ids: bool = False  # the file's terminals are ids, even where one is also another node's label
    default_decimal: str | None = "."  # how to read 1.234 when nothing else in the file tells
    length_unit: str = ""  # where the format, and not a heading, says so
    load_unit: str = ""  # likewise
    coordinates: str | None = None  # likewise what x and y are in
    system: str | None = None  # that of geometry in text, where a side file states it
    own_sources: list[Id] | None = None  # those that the format knows of, for use on request
    doubt_of_demands: str = ""  # why those, or the demands, cannot be trusted
    own_traffic: Callable[[], list[Flow]] | None = None  # read on request, so that its faults stop nothing else
    traffic: list[Flow] | None = None  # from a file of its own
    has_own_offers: bool = False  # the format tells what exists from what is on offer
    switches: list[Switch] = field(default_factory=list)
    open_links: list[dict[str, Any]] = field(default_factory=list)  # those that an open switch keeps out of `edges`
    courses: dict[int, Course] = field(default_factory=dict)  # by the position of the edge
    routes: dict[str, list[tuple[float, float]]] = field(default_factory=dict)  # by link id; they are only drawn
    is_located: bool = False  # a stated coordinate system gave the nodes their longitude and latitude
    successors: dict[str, list[Id]] = field(default_factory=dict)  # of a link that was merged or cut, by its id
    probability_hint: str = ""  # how to have a column read as something other than the probability
    used_keys: set[str] = field(default_factory=set)  # of the edges, which were read but keep their names
    idle_keys: set[str] = field(default_factory=set)  # of the edges: the format's own, which cannot change a result
    known_node_keys: set[str] = field(default_factory=set)  # read, idle, or already accounted for
    renamed: set[str] = field(default_factory=set)  # attributes that the reader keeps as "other_" and their name
    unread: list[Unread] = field(default_factory=list)  # all else that the reader did not take
    has_no_nulls: bool = False  # the format writes 0 for a number that is not known
    is_design: bool = False  # of a saved result
    asked: set[str] = field(default_factory=set)  # the features of later versions that count
    notes: list[str] = field(default_factory=list)  # what the reader chose or assumed, for the summary

    @property
    def is_ours(self) -> bool:
        """A problem file, in any format. It is read by its own field names, and its other attributes are the user's."""
        return "format_version" in self.graph

    def add(self, place: int, edge: dict[str, Any]) -> None:
        if len(self.edges) >= MAX_LINKS:
            raise InputError(f"{self.place_word} {place}: too many links; the limit is {MAX_LINKS:,}")
        self.edges.append(edge)
        self.places.append(place)

    def set_aside(self, entry: Mapping[str, Any], taken: Collection[str]) -> dict[str, Any]:
        """The file's own attributes, where some have names that we need."""
        self.renamed.update(key for key in taken if key in entry)
        return set_aside(entry, taken)

    def place(self, position: int) -> str:
        edge = self.edges[position]
        name = f" (link {checks.shown(edge['id'])})" if edge.get("id") not in (None, "") else ""
        return f"{self.place_word} {self.places[position]}{name}"


def keys_of(entries: Iterable[Mapping[str, Any]]) -> list[str]:
    """Those that any of them has, in the file's order."""
    return list(dict.fromkeys(key for entry in entries for key in entry))


def some(items: Sequence[Any], most: int = 3) -> str:
    """The first few, for a message."""
    return ", ".join(map(str, items[:most])) + f" and {len(items) - most:,} more" * (len(items) > most)
