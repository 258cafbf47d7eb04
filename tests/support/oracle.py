"""The truth by enumeration, in exact rationals. It shares no code with reliopt."""

import functools
import math
import operator
import re
from collections import Counter
from fractions import Fraction

SENSES = {"<=": operator.le, "=": operator.eq, ">=": operator.ge}
UNDERFLOW = 1e-300  # a probability under this may read as 0
_FULL_DIGITS = Fraction(1, 2**1022)  # the doubles under this are no closer together
SIGMAS = 10  # with 16 repeats, an honest estimate is this far off once in twenty million times


def exact_up(link):
    return 1 - Fraction(link.failure) if link.failure < link.reliability else Fraction(link.reliability)


@functools.lru_cache(1000)
def decimal(value):
    """The number that the user wrote, not its nearest double."""
    return Fraction(repr(float(value)))


def cost_rounding(problem):
    """As docs/reference/limits.md has it: none for costs of up to nine decimals, unless they are huge."""
    costs = [decimal(link.cost) for link in problem.links if not link.existing]
    is_exact = any(
        all((cost * 10**places).denominator == 1 for cost in [*costs, decimal(problem.budget or 0)])
        and sum(costs) * 10**places < 2**53
        for places in range(10)
    )
    return Fraction(0 if is_exact else len(problem.links) + 6, 2**52)


def events(problem):
    """Each risk and failing node as its probability, the ids of its links, and its nodes."""
    shared = [(risk.failure, {str(link) for link in risk.links}, set(risk.nodes)) for risk in problem.risks]
    return shared + [(failure, set(), {node}) for node, failure in problem.node_failures.items()]


@functools.lru_cache(20)
def _groups(nodes, ends):
    """For each set of links that are up: a name for each node's group."""
    tables = [dict(zip(nodes, nodes, strict=True))]
    for u, v in ends:
        tables += [{node: of[u] if first == of[v] else first for node, first in of.items()} for of in tables]
    return tables


def worths(problem, scale=1):
    """For each set of links that are up: 1 if the terminals are connected, or else the demand or traffic; scaled."""
    tables = _groups(tuple(problem.nodes), tuple((link.source, link.target) for link in problem.links))
    if problem.traffic:
        volumes = [(u, v, int(decimal(volume) * scale)) for u, v, volume, _ in problem.traffic]
        return [sum(volume for u, v, volume in volumes if of[u] == of[v]) for of in tables]
    if problem.sources:
        demands = {
            v: int(decimal(problem.demands.get(v, 1)) * scale) for v in set(problem.nodes) - set(problem.sources)
        }
        fed = ({of[source] for source in problem.sources} for of in tables)
        return [sum(d for v, d in demands.items() if of[v] in own) for of, own in zip(tables, fed, strict=True)]
    return [scale * (len({of[node] for node in problem.terminals or problem.nodes}) == 1) for of in tables]


def promises(problem):
    """By pair, or by no source and a customer."""
    of_pairs = {pair[:2]: pair.min_reliability for pair in problem.traffic or () if pair.min_reliability}
    return of_pairs | {(None, node): promise for node, promise in problem.guarantees.items() if promise}


def seeks_cost(problem):
    return problem.min_reliability is not None or (problem.budget is None and bool(promises(problem)))


def blur_of(target):
    """A design within rounding of a target may count either way. That rounding is of log R."""
    if target in (0, 1):
        return 0
    as_written = max(target, _FULL_DIGITS) / 2**51
    return min(target, 1 - target) * (1 + Fraction(exact_loss(target)) / 50) / 10**11 + as_written


@functools.lru_cache(20)
def _subset_sums(*values):
    sums = [Fraction(0)]
    for value in values:
        sums += [total + value for total in sums] if value else sums
    return sums


class Oracle:
    """The reliability of every design of a small problem. A design is a bit mask over the links."""

    def __init__(self, problem):
        self.problem, self._alone = problem, {}
        self.masks = range(2 ** len(problem.links))
        self._numerators, self._denominator = self._over_events()
        for position, link in enumerate(problem.links):
            up, whole = exact_up(link).as_integer_ratio()
            bit, old = 1 << position, self._numerators
            self._numerators = [
                up * old[x] + (whole - up) * old[x ^ bit] if x & bit else whole * old[x] for x in self.masks
            ]
            self._denominator *= whole

    def _over_events(self):
        """For each set of links that are up in themselves, the mean worth over all outcomes of the events."""
        problem = self.problem
        customers = set(problem.nodes) - set(problem.sources or ())
        most = Fraction(sum(decimal(problem.demands.get(node, 1)) for node in customers) if problem.sources else 1)
        volumes = [decimal(pair.volume) for pair in problem.traffic or ()]
        most, amounts = sum(volumes) or most, [*map(decimal, problem.demands.values()), *volumes]
        scale = math.lcm(*(amount.denominator for amount in amounts))
        values = worths(problem, scale)
        outcomes, denominator = {(0, False): 1}, int(most * scale)
        for failure, links, nodes in events(problem):
            down, whole = failure.as_integer_ratio()
            struck = sum(
                1 << i for i, e in enumerate(problem.links) if str(e.id) in links or {e.source, e.target} & nodes
            )
            fatal = not (problem.sources or problem.traffic) and bool(nodes & set(problem.terminals or problem.nodes))
            before, outcomes, denominator = outcomes, Counter(), denominator * whole
            for (mask, dead), weight in before.items():
                outcomes[mask, dead] += weight * (whole - down)
                outcomes[mask | struck, dead or fatal] += weight * down
        alive = [(~mask, weight) for (mask, dead), weight in outcomes.items() if not dead]
        return [sum(weight * values[x & spared] for spared, weight in alive) for x in self.masks], denominator

    def reliability(self, mask):
        return Fraction(self._numerators[mask], self._denominator)

    def connected(self):
        return [mask for mask in self.masks if self._numerators[mask]]

    def reaching(self, reliability, masks):
        least = math.ceil(reliability * self._denominator)
        return [mask for mask in masks if self._numerators[mask] >= least]

    def alone(self, source, target):
        """The oracle of one pair, or with no source of one customer."""
        if (source, target) not in self._alone:
            one = (
                {"traffic": [(source, target)]}
                if self.problem.traffic
                else {"demands": {node: int(node == target) for node in self.problem.nodes}}
            )
            self._alone[source, target] = Oracle(self.problem.replace(**one))
        return self._alone[source, target]

    def mask(self, ids):
        return sum(1 << position for position, link in enumerate(self.problem.links) if link.id in ids)

    def allowed(self, problem, leeway=0):
        """The cost of each connected design that `problem`, a variant on the same links, allows.

        The budget counts as larger by `leeway` times the rounding of its costs. At 0, guarantees are kept clearly.
        """
        costs = _subset_sums(*(0 if link.existing else decimal(link.cost) for link in problem.links))
        needs_none = seeks_cost(problem) and problem.min_reliability is None
        masks = [mask for mask in self.masks if self._numerators[mask] or needs_none]
        for pair, promise in promises(problem).items():
            least = Fraction(promise) + blur_of(Fraction(promise)) * (-1 if leeway else 1)
            masks = self.alone(*pair).reaching(least, masks)
        for old in (link for link in problem.links if link.existing):  # it is there, or exactly one in its place
            choices = self.mask({old.id, *(link.id for link in problem.links if link.replaces == old.id)})
            masks = [mask for mask in masks if (mask & choices).bit_count() == 1]
        if problem.budget is not None:
            budget = decimal(problem.budget) * (1 + leeway * cost_rounding(problem))
            masks = [mask for mask in masks if costs[mask] <= budget]
        for row in problem.constraints:
            sums = _subset_sums(*(decimal(row.coefficients.get(str(e.id), 0)) for e in problem.links))
            rhs = decimal(row.rhs)
            masks = [mask for mask in masks if SENSES[row.sense](sums[mask], rhs)]
        return {mask: costs[mask] for mask in masks}

    def check(self, result, gap=1e-4):
        """Raise AssertionError unless every claim of the result is true."""
        problem = result.problem
        allowed = self.allowed(problem, leeway=1)
        target = Fraction(problem.min_reliability or 0)
        blur = blur_of(target)
        surely = self.reaching(target + blur, self.allowed(problem))
        if result.status == "infeasible":
            assert not surely, "called infeasible, but a design exists"
            assert result.edges is None and result.reason
            self._check_reason(result)
            return
        if result.edges is not None:
            mask = self.mask(set(result.edges))
            up = self.reliability(mask)
            assert mask in allowed and up >= target - blur, "the design is not allowed"
            check_reliability(result, up)
            assert close(result.cost, allowed[mask]), "misreported cost"
            self._check_own_rows(result, mask)
        else:
            assert result.status in ("time_limit", "memory_limit", "interrupted"), "no design"
        if not surely:
            return
        if seeks_cost(problem):
            least = min(allowed[mask] for mask in surely)
            assert result.bound <= least * (1 + 1e-11), "the bound is above the least cost"
            if result.status == "optimal":
                assert result.cost * (1 - gap) <= least * (1 + 1e-11), "a cheaper design exists"
            return
        best = self.reliability(max(surely, key=self._numerators.__getitem__))
        assert -result.log_bound <= exact_loss(best) * (1 + 1e-9) + UNDERFLOW, "the bound is under the optimum"
        if result.status == "optimal":
            assert best - up <= Fraction(gap + 1e-9) * min(up, 1 - up) + up * Fraction(UNDERFLOW), "a better one exists"

    def _check_own_rows(self, result, mask):
        for row in (
            [*(result.pairs or ()), *(result.guarantees or ())] if result.settings["memory_limit"] is None else ()
        ):
            assert close(row.unreliability, 1 - self.alone(*row[:2]).reliability(mask), 1e-4), "a misreported pair"
        assert all(row.kept for row in result.guarantees or ())

    def _check_reason(self, result):
        """A promise that is said to be out of reach on its own is so, and the best that it could get is right."""
        said = re.fullmatch(
            r"the guarantee \S+ of (\d+)(?: - (\d+))? cannot be kept: (.*? (?:is|most)) (1 - )?(\S+)", result.reason
        )
        if said:
            problem, pair = result.problem, (int(said[1]), int(said[2])) if said[2] else (None, int(said[1]))
            alone = self.alone(*pair)
            free = alone.problem.replace(budget=problem.budget, constraints=problem.constraints, guarantees={})
            best, perhaps = (max(map(alone.reliability, alone.allowed(free, leeway)), default=0) for leeway in (0, 1))
            promise, gets = Fraction(promises(problem)[pair]), 1 if said[4] else Fraction(said[5])
            assert best < promise + blur_of(promise), "it can be kept"
            assert best <= gets * Fraction(1 + 2e-4) + Fraction(UNDERFLOW), "it can get more"
            assert "the best" not in said[3] or gets <= perhaps * Fraction(1 + 2e-4), "it cannot get that"

    def check_money_is_spent(self, result, gap=1e-4):
        """No link that could be added, or could replace a worse one on its route, helps by more than the gap."""
        problem = result.problem
        if result.edges is None or seeks_cost(problem):
            return
        mask, allowed = self.mask(set(result.edges)), self.allowed(problem)
        up, routes = self.reliability(mask), [{link.source, link.target} for link in problem.links]
        for other in allowed:
            added, dropped = (
                [e for e in range(len(routes)) if bits >> e & 1] for bits in (other & ~mask, mask & ~other)
            )
            is_upgrade = (
                len(added) == len(dropped) == 1 and problem.links[added[0]].replaces == problem.links[dropped[0]].id
            )
            if len(added) == 1 and (
                not dropped or (is_upgrade and routes[added[0]] == routes[dropped[0]] and not events(problem))
            ):
                gain = self.reliability(other) - up
                assert gain <= Fraction(gap + 1e-9) * min(up, 1 - up) + up * Fraction(UNDERFLOW), "money is left"


def check_reliability(found, up):
    """Of a result or an evaluation: exact unless it says otherwise, and within its bounds in any case."""
    low, high = found.unreliability_bounds
    assert low - UNDERFLOW <= 1 - up <= high + UNDERFLOW, "1 - R is outside its bounds"
    if found.standard_error is None:
        assert close(found.reliability, up) and close(found.unreliability, 1 - up), "misreported reliability"
        assert (found.log_reliability is None) == (up == 0), "R is 0, or is not"
        assert up == 0 or close(-found.log_reliability, exact_loss(up)), "misreported log R"
    else:
        value, exact = (found.reliability, up) if up < 0.5 else (found.unreliability, 1 - up)
        assert abs(value - exact) <= SIGMAS * found.standard_error + 1e-9 * exact + UNDERFLOW, "a far-off estimate"


def exact_loss(up):
    return -math.log1p(-float(1 - up)) if up > 0.5 else math.log(up.denominator) - math.log(up.numerator)


def close(value, exact, tolerance=1e-9):
    return abs(Fraction(value) - Fraction(exact)) <= Fraction(tolerance) * abs(Fraction(exact)) + Fraction(UNDERFLOW)
