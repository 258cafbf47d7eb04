"""A problem as the methods see it: arrays, rows in one form, and the links whose fate is already known."""

import copy
import itertools
import math
import warnings
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ..checks import Id
from ..errors import RelioptWarning
from ..evaluation.effort import Effort
from ..evaluation.guarantees import guarantees_of, most_loss, with_visible_failures
from ..evaluation.loss import Loss
from ..evaluation.pairs.analysis import analyse
from ..evaluation.series_parallel import design_loss
from ..problem import Problem, built_positions, node_name, seeks_least_cost
from ..runtime.work import charge
from ..structure.bridges import block_tree_of
from ..structure.loops import Loops, loops_of
from ..structure.network import connects, index_network
from ..structure.sequence import NotSeriesParallel, Sequence, find_sequence, replay_sequence
from .amounts import amounts
from .choices import find_choices
from .connection import Skeleton, connection_with
from .elements import Elements, elements_of
from .objective import LeastCost, MostReliable, Objective
from .rows import Row, all_rows_of, replacement_groups

_MANY_ELEMENTS, _MANY_NODES = 400, 300  # from here on, a method's first task may take seconds
_NAMED_NODES = 20  # in a message
_ELEMENT_WORK, _CORE_WORK, _PAIR_WORK = 6e-6, 12e-6, 0.6e-6  # as measured


class Instance:
    """A design is a boolean array between `lower` and `upper`. `cost` and `budget` have a unit of their own.

    `rows` are all the rows; `other_rows` are those that the `choices` do not stand for. A link that may be replaced is
    free, costs nothing, and is in a row with its replacements.

    Where there are `only_guarantees` to keep, the measure counts just their pairs, since no other has to be connected.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem, self.stored_sequence = problem, problem.sequence
        network = index_network(problem)
        self.guarantees, is_cost = guarantees_of(problem, network), seeks_least_cost(problem)
        self.only_guarantees = is_cost and problem.min_reliability is None
        if self.guarantees and self.only_guarantees:
            network = network._replace(measure=network.measure.counting(self.guarantees.pairs))
        self.network = network = with_visible_failures(network) if problem.min_reliability == 1 else network
        self.size = len(problem.links)
        self.up, self.down = np.fromiter(network.up, float, self.size), np.fromiter(network.down, float, self.size)
        self.ends = np.fromiter(itertools.chain.from_iterable(network.ends), np.int64, 2 * self.size).reshape(-1, 2)
        self.lower = np.fromiter([link.existing for link in problem.links], bool, self.size)
        self.prices = np.fromiter([0.0 if link.existing else link.cost for link in problem.links], float, self.size)
        budget = math.inf if problem.budget is None else problem.budget
        self.upper = self.prices <= budget * (1 + 1e-9)
        costs = amounts(np.where(self.upper, self.prices, 0.0))
        self.cost, self.whole_costs, self.in_money = costs.values, costs.whole, costs.in_full
        self.budget = budget if problem.budget is None else costs.ceiling(budget)
        self.replacements = replacement_groups(problem)
        charge(0.86 * (self.size + 100))
        self.lower[[group[0] for group in self.replacements]] = False
        self.choices, self.other_rows = find_choices(problem, network, self.ends, self.replacements, self.lower)
        self.max_loss = most_loss(problem.min_reliability)
        kind, name = (LeastCost, "cost") if is_cost else (MostReliable, "reliability")
        self.objective: Objective = kind(costs, self.budget, self.max_loss, name)
        self._fix_obvious_links()

    def _fix_obvious_links(self) -> None:
        """Outside the rows, a useless link is never built and a useful free one always."""
        useful = (self.up > 0) & (self.ends[:, 0] != self.ends[:, 1])
        free = self.upper & ~self.lower & (self.choice_of < 0)
        for row in self.other_rows:
            free[row.links] = False
        self.upper &= useful | ~free
        self.lower |= free & useful & (self.cost == 0)
        if self.choices:
            is_decided = np.append(self.count_by_choice(self.lower) > 0, False)[self.choice_of]
            self.upper[is_decided] = self.lower[is_decided]

    def count_by_choice(self, links: np.ndarray) -> np.ndarray:
        return np.bincount(self.choice_of[links] + 1, minlength=len(self.choices) + 1)[1:]

    @cached_property
    def rows(self) -> list[Row]:
        return all_rows_of(self.problem, self.replacements)

    @property
    def has_rows(self) -> bool:
        return bool(self.choices or self.other_rows)

    @cached_property
    def evaluation_work(self) -> float:
        """About the least that evaluating a design takes: for reducing it, and for a first sweep of its core."""
        elements = self.size - sum(len(choice.links) - 1 for choice in self.choices)
        in_core = min(elements, 3 * max(elements - self.network.node_count, 0))
        of_pairs = _PAIR_WORK * self.pair_count + _CORE_WORK / 2 * in_core if self.counts_any_pairs else 0.0
        return _ELEMENT_WORK * elements + _CORE_WORK * in_core + of_pairs

    @cached_property
    def is_large(self) -> bool:
        nodes, upgrades = self.network.node_count, int(self.is_required.sum())
        grades = np.count_nonzero(self.choice_of >= 0) if nodes > _MANY_NODES / 3 else 0
        return bool(upgrades > _MANY_ELEMENTS or grades > 2 * _MANY_ELEMENTS or nodes > _MANY_NODES)

    @property
    def pair_count(self) -> int:
        return len(self.problem.traffic or self.problem.nodes)

    @property
    def counts_any_pairs(self) -> bool:
        """Whether there is traffic or a guarantee, which most methods know nothing of."""
        return bool(self.guarantees or self.problem.traffic)

    def cost_of(self, design: np.ndarray) -> float:
        return math.fsum(self.cost[design].tolist())

    def allows(self, design: np.ndarray, *, at_any_cost: bool = False) -> bool:
        if np.count_nonzero((self.lower > design) | (design > self.upper)):
            return False
        if self.choices:
            counts = self.count_by_choice(design)
            if (counts > 1).any() or not counts[self.is_required].all():
                return False
        return (at_any_cost or self.cost_of(design) <= self.budget) and all(
            row.holds(design) for row in self.other_rows
        )

    @cached_property
    def choice_of(self) -> np.ndarray:
        """Each link's choice, or -1."""
        numbers = np.full(self.size, -1)
        if self.choices:
            links = [link for choice in self.choices for link in choice.links]
            numbers[links] = np.repeat(np.arange(len(self.choices)), [len(choice.links) for choice in self.choices])
        return numbers

    @cached_property
    def is_required(self) -> np.ndarray:
        return np.array([choice.required for choice in self.choices], bool)

    @cached_property
    def richest(self) -> np.ndarray:
        """Everything, but only the best link of each choice. No allowed design is more reliable."""
        if not self.choices:  # a small solve is mostly NumPy's overhead, and takes a third longer without such exits
            return self.upper.copy()
        design, links = self.upper & (self.choice_of < 0), np.flatnonzero(self.upper & (self.choice_of >= 0))
        links = links[np.lexsort((self.cost[links], -self.up[links], self.down[links], self.choice_of[links]))]
        design[links[np.unique(self.choice_of[links], return_index=True)[1]]] = True
        return design

    @cached_property
    def unavoidable_loss(self) -> float:
        """What is lost whatever is built: a terminal is down, or a customer itself."""
        return self.network.measure.unavoidable_loss(self.network.events)

    @property
    def is_connectable(self) -> bool:
        """Whether the links that are affordable, each on its own, join the terminals."""
        return connects(self.network, np.flatnonzero(self.upper).tolist())

    @cached_property
    def elements(self) -> Elements:
        return elements_of(self)

    @cached_property
    def is_radial(self) -> bool:
        """Whether the elements that the root can reach have no cycle, apart from a few side by side."""
        pairs = np.unique(np.sort(self.ends[self.upper & (self.up > 0)], axis=1) @ [self.network.node_count, 1])
        if len(pairs) > 2 * self.network.node_count:  # it would have a cycle, unless most of it is out of reach
            return False
        layout = block_tree_of(self.elements.network)
        return not layout.blocks and not layout.splits_a_bridge

    @cached_property
    def loops(self) -> Loops:
        return loops_of(self.elements.network)

    def copy(self) -> "Instance":
        """Without what has been derived from the network and the bounds."""
        part = copy.copy(self)
        for name, value in vars(Instance).items():
            if isinstance(value, cached_property) and name not in ("choice_of", "is_required"):
                vars(part).pop(name, None)
        return part

    @cached_property
    def all_customers(self) -> np.ndarray:
        """A cheap design that joins every customer that can be reached."""
        return self.joining(self.customers)

    @property
    def customers(self) -> np.ndarray:
        """The nodes that matter."""
        return np.flatnonzero(self.network.measure.at_stake(np.zeros(self.network.node_count, bool)))

    def joining(self, nodes: np.ndarray) -> np.ndarray:
        """A cheap design that joins these nodes, as far as any can."""
        part = self.copy()
        part.network = self.network._replace(measure=self.network.measure.joining(nodes.tolist()))
        return part.connected(self.lower)

    def all_rows(self) -> list[Row]:
        """The paper's AX ≤ b: the rows, and the budget as one more."""
        if self.budget == math.inf:
            return self.rows
        links = np.flatnonzero(self.cost)
        return [Row("budget", links, self.cost[links], self.budget), *self.rows]

    @cached_property
    def _decomposition(self) -> Sequence | NotSeriesParallel:
        if self.stored_sequence is not None:
            if stored := replay_sequence(self.network, self.stored_sequence):
                return stored
            warnings.warn(
                "the stored sequence does not build this graph; using a new one", RelioptWarning, stacklevel=2
            )
        try:
            return find_sequence(self.network)
        except NotSeriesParallel as obstacle:
            return obstacle

    @cached_property
    def series_parallel(self) -> bool:
        is_plain = self.network.measure.joins_all and not self.network.events
        return is_plain and not self.connection.apart and isinstance(self._decomposition, Sequence)

    def why_not_series_parallel(self, method: str) -> str | None:
        """The refusal of a method that cannot do without a composition sequence."""
        if other := self.network.measure.why_not_spanning():
            return f"{method} connects all nodes and {other}; use the method frontier or cuts"
        if self.network.events:
            return f"{method} takes no shared risks or failing nodes; use the method frontier or cuts"
        if self.connection.apart:
            return f"{method} needs a connected graph"
        found = self._decomposition
        if isinstance(found, Sequence):
            return None
        names = ", ".join(node_name(self.problem, self.problem.nodes[node]) for node in found.nodes[:_NAMED_NODES])
        more = f" and {len(found.nodes) - _NAMED_NODES} more" if len(found.nodes) > _NAMED_NODES else ""
        return (
            f"{method} needs a series-parallel graph (treewidth at most 2), but the part on the nodes {names}{more} "
            "does not reduce; use the method frontier or cuts"
        )

    @property
    def sequence(self) -> Sequence:
        """The composition sequence of a series-parallel instance."""
        assert isinstance(self._decomposition, Sequence)
        return self._decomposition

    @cached_property
    def connection(self) -> Skeleton:
        return self._connection(self.prices, self.lower)

    def _connection(self, prices: np.ndarray, fixed: np.ndarray) -> Skeleton:
        return connection_with(self._required_groups, self.network, self.down, prices, fixed)

    @cached_property
    def _required_groups(self) -> np.ndarray:
        """For each link, the number of its group of which one must be built, or -1."""
        numbers = np.where(np.append(self.is_required, False)[self.choice_of], self.choice_of, -1)
        in_choices = (self.choice_of >= 0).tolist() if self.replacements else []
        for number, links in enumerate(self.replacements, len(self.choices)):
            if not any(in_choices[link] for link in links):
                numbers[links] = number
        return numbers

    def design_of(self, ids: Iterable[Id]) -> np.ndarray:
        """These links, and the ones that are built in any case, less any that never are."""
        design = self.lower.copy()
        design[built_positions(self.problem, ids)] = True
        return design & (self.upper | (self.prices > 0) & (self.up > 0))

    def connected(self, design: np.ndarray) -> np.ndarray:
        """The design with the cheapest links that join what it leaves apart."""
        return self._connection(np.where(self.upper, self.prices, np.inf), design & self.upper | self.lower).design

    def loss_of(self, design: np.ndarray, effort: Effort) -> Loss:
        """A design that breaks a guarantee has lost all. If that is in doubt, it may have."""
        if self.size and self.series_parallel:
            return Loss.exactly(design_loss(self.network, self.sequence, design.tolist()))
        links = np.flatnonzero(design).tolist()
        if self.guarantees is None:
            return analyse(self.network, links, effort).loss
        own = self.guarantees.losses(links, effort)
        if (are_kept := self.guarantees.are_kept(own)) is False:
            return Loss.exactly(math.inf)
        if self.only_guarantees:
            loss = Loss.exactly(self.guarantees.pairs.loss_with(own.high if are_kept else own.low))
        else:
            loss = analyse(self.network, links, effort).loss
        return loss if are_kept else loss._replace(high=math.inf)
