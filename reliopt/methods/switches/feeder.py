"""A set of designs, relaxed to a tree.

A switch that operates at once can only help. So a link that is still in question, a joint that may be open and one
joint of each closed loop are taken for such switches, and the rest is a tree. A fault then puts out its zone in that
tree, and each branch behind it that has no other way to a source even if all switches are built.

The time after a fault is cut into *levels*, at the times at which switches operate.
"""

import math
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...evaluation.outages.zones import UNREACHED, Joints, zones_at
from ...runtime.work import charge
from .plan import Fixings, Plan
from .supply import missing_joints, opened_joints, sure_switches

NOTHING = -1  # as an option's item; and as the parent of a root
_MOST_LEVELS = 6  # with more, switches are taken to operate at the start of their level


class Option(NamedTuple):
    """For a joint, `what` is the first level at which it is cut. For a part, it is the row of its `faults`."""

    what: int
    cost: float
    item: int


class Feeder(NamedTuple):
    """Parts come after their parents. Each has `options` of its own, and `cuts` for the joint above it.

    `faults` are hours a year, or interruptions, by level. `behind` is the `whole` weight of a part's branch at the
    levels where that depends on the parent, and 0 at the others. To the `doubts` the relaxation is plainly too kind.
    """

    parts: list[int]
    parents: list[int]
    joints: list[int]
    whole: np.ndarray
    weights: np.ndarray
    faults: np.ndarray
    behind: np.ndarray
    options: list[list[Option]]
    cuts: list[list[Option]]
    has_ties: bool
    doubts: np.ndarray

    @property
    def levels(self) -> int:
        return self.faults.shape[1]

    @property
    def choices(self) -> int:
        return sum(map(len, self.options)) + sum(map(len, self.cuts)) - 2 * len(self.parents)

    @property
    def most_cost(self) -> float:
        return math.fsum(max(option.cost for option in own) for own in (*self.options, *self.cuts))


class Relaxer:
    def __init__(self, plan: Plan) -> None:
        self._plan, layout = plan, plan.layout
        self._last: tuple[np.ndarray, Feeder] | None = None
        longest = float(layout.repair[layout.outages > 0].max(initial=0.0))
        times = layout.times[layout.times < longest] if plan.figure != "frequency" and longest else np.zeros(1)
        self._times = times[np.unique(np.linspace(0, len(times) - 1, _MOST_LEVELS).astype(int))]
        is_useful = layout.hours <= times[-1]
        self._level = np.where(is_useful, np.searchsorted(self._times, layout.hours, "right") - 1, len(self._times))
        lasts = np.clip(layout.repair[:, None] - self._times, 0, np.diff(self._times, append=math.inf))
        self._faults = layout.outages[:, None] * (lasts > 0 if plan.figure == "frequency" else lasts)

    def _quickest(self, switches: np.ndarray) -> np.ndarray:
        """The first level of each joint with these."""
        levels = np.full(2 * self._plan.links, len(self._times))
        np.minimum.at(levels, self._plan.layout.joint[switches], self._level[switches])
        return levels

    def feeder(self, fixings: Fixings) -> Feeder:
        """The last one is kept, since the greedy choice and the branching both start with the whole."""
        if self._last is None or not np.array_equal(self._last[0], fixings):
            self._last = np.array(fixings), self._feeder(fixings)
        return self._last[1]

    def _feeder(self, fixings: Fixings) -> Feeder:
        charge(16 * (self._plan.links + 50))
        plan, layout = self._plan, self._plan.layout
        possible, sure = fixings.upper[plan.links :], sure_switches(plan, fixings)
        is_missing, is_open = missing_joints(plan, fixings.upper), opened_joints(plan, sure)
        in_question = plan.links_in_question(fixings)
        is_loose = np.repeat(in_question, 2) | opened_joints(plan, possible)
        quickest = np.where(is_loose & ~is_open, 0, self._quickest(possible))
        parts, parents, joints, closing = self._tree(np.flatnonzero(~is_missing & ~is_loose), quickest)
        weights = np.append(plan.weights, np.zeros(plan.links))[parts]
        hours = np.where(is_missing, math.inf, np.append(self._times, math.inf)[quickest])
        whole, behind = self._behind(Joints(hours, is_missing | is_open), parts, parents, weights)
        has_ties = bool(((behind < whole[:, None]) & (quickest[joints][:, None] <= np.arange(len(self._times)))).any())
        is_undecided = plan.undecided(fixings)
        carriers = layout.carrier[possible & (layout.carrier >= 0)]
        is_unseen = is_loose | np.isin(np.arange(len(is_loose)), closing)
        doubts = np.concatenate(
            [np.flatnonzero(in_question), carriers, plan.links + np.flatnonzero(is_unseen[layout.joint])]
        )
        options, cuts = self._options(fixings, parts), self._cuts(possible & ~sure, self._quickest(sure), joints)
        return Feeder(
            parts,
            parents,
            joints,
            whole,
            weights,
            self._faults,
            behind,
            options,
            cuts,
            has_ties,
            doubts[is_undecided[doubts]],
        )

    def overlooked(self, feeder: Feeder, design: np.ndarray) -> np.ndarray:
        """Where a tie is of no use in this design, since a fault's zone holds both of its ways to a source.

        Returns the switches that would part the zone in which that loses most, those nearest to the branch first.
        """
        layout, links = self._plan.layout, self._plan.links
        hours = np.append(self._times, math.inf)[self._quickest(design[links:])]
        is_missing, parts, worst, found = (
            missing_joints(self._plan, design),
            np.array(feeder.parts),
            0.0,
            np.zeros(0, np.int64),
        )
        joints = Joints(np.where(is_missing, math.inf, hours), is_missing | opened_joints(self._plan, design[links:]))
        place_of = np.zeros(len(hours), np.int64)
        place_of[np.maximum(feeder.joints, 0)] = np.arange(len(parts))
        for level, time in enumerate(self._times.tolist()):
            zone, _, depends_on = zones_at(layout, joints, time)
            above, faults = zone[parts[feeder.parents]], np.bincount(zone[parts], self._faults[parts, level], len(zone))
            missed = (feeder.whole - feeder.behind[:, level]) * (depends_on[zone[parts]] == above) * faults[above]
            if missed.max() > worst:
                worst, branch = missed.max(), int(missed.argmax())
                is_inside = zone[layout.node_at[layout.joint]] == zone[self._plan.nodes + layout.joint // 2]
                found = np.flatnonzero(
                    is_inside & (zone[layout.node_at[layout.joint]] == above[branch]) & (self._level <= level)
                )
                found = found[np.argsort(np.abs(place_of[layout.joint[found]] - feeder.parents[branch]), kind="stable")]
        return links + found

    def _tree(self, joints: np.ndarray, quickest: np.ndarray) -> tuple[list[int], list[int], list[int], list[int]]:
        """Its parts, their parents' places and the joints above them; and the joints that would close loops.

        Slow joints go first, so that the tree holds together whatever no switch can part.
        """
        plan, pieces, closing = self._plan, nx.utils.UnionFind(), []
        around: list[list[tuple[int, int]]] = [[] for _ in range(plan.nodes + plan.links)]
        joints = joints[np.argsort(-quickest[joints], kind="stable")]
        for joint, node in zip(joints.tolist(), plan.layout.node_at[joints].tolist(), strict=True):
            link = plan.nodes + joint // 2
            if around[node] and around[link] and pieces[node] == pieces[link]:
                closing.append(joint)
                continue
            pieces.union(node, link)
            around[node].append((link, joint))
            around[link].append((node, joint))
        parts, parents, above, seen = list[int](), list[int](), list[int](), set[int]()
        for root in np.argsort(~plan.layout.is_source, kind="stable").tolist():
            waiting = [] if root in seen else [(root, NOTHING, NOTHING)]
            while waiting:
                part, parent, joint = waiting.pop()
                seen.add(part)
                waiting += [(other, len(parts), own) for other, own in around[part] if own != joint]
                parts.append(part), parents.append(parent), above.append(joint)  # type: ignore[func-returns-value]
        return parts, parents, above, closing

    def _behind(
        self, joints: Joints, parts: list[int], parents: list[int], weights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """The weight of each branch; and by level, what of it is out whenever its parent is."""
        totals = [*weights.tolist(), 0.0]
        for place in reversed(range(len(parts))):
            totals[parents[place]] += totals[place]
        whole, behind, is_root = np.array(totals[:-1]), np.empty((len(parts), len(self._times))), np.array(parents) < 0
        for level, time in enumerate(self._times.tolist()):
            zone, _, depends_on = zones_at(self._plan.layout, joints, time)
            own = zone[parts]
            behind[:, level] = whole * (is_root | (depends_on[own] == own[parents]) | (depends_on[own] == UNREACHED))
        return whole, behind

    def _options(self, fixings: Fixings, parts: list[int]) -> list[list[Option]]:
        plan, own = self._plan, {part: [Option(part, 0.0, NOTHING)] for part in parts}
        for link in plan.replacements[fixings.upper[plan.replacements]].tolist():
            if (part := plan.nodes + int(plan.layout.route[link])) in own:
                if fixings.lower[link]:
                    own[part] = [Option(plan.nodes + link, 0.0, NOTHING)]
                else:
                    own[part].append(Option(plan.nodes + link, float(plan.cost[link]), link))
        return list(own.values())

    def _cuts(self, offered: np.ndarray, today: np.ndarray, joints: list[int]) -> list[list[Option]]:
        """Each option is dearer and quicker than the one before it."""
        plan, first = self._plan, [*today.tolist(), len(self._times)]
        cuts = [[Option(first[joint], 0.0, NOTHING)] for joint in joints]
        own, switches = dict(zip(joints, cuts, strict=True)), np.flatnonzero(offered)
        costs, levels = plan.cost[plan.links + switches], self._level[switches]
        for cost, level, switch in sorted(zip(costs.tolist(), levels.tolist(), switches.tolist(), strict=True)):
            if (options := own.get(int(plan.layout.joint[switch]))) and level < options[-1].what:
                options.append(Option(level, cost, plan.links + switch))
        return cuts
