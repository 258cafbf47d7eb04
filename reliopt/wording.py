"""Numbers as a planner reads them. A figure goes to its nearest digit, but a claim is rounded against us."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal

MINUTES_PER_YEAR = 365.25 * 24 * 60
MANY_TIMES = 10  # a larger gain is clearer as a factor than as 90-odd percent
UP, DOWN, NEAREST = ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN
_SURE_DIGITS = 12  # those past these are the arithmetic's own rounding


def rounded(value: float, digits: int, way: str) -> float:
    """To so many significant digits.

    >>> rounded(7.3, 1, UP), rounded(99.96, 3, DOWN), rounded(0.1 + 0.2, 1, UP)
    (8.0, 99.9, 0.3)
    """
    return float(Context(digits, way).create_decimal(f"{value:.{_SURE_DIGITS}g}"))


def figure(value: float, digits: int, way: str = NEAREST) -> str:
    """With commas, and with no exponent unless it is tiny or huge."""
    return f"{rounded(value, digits, way):,.{_SURE_DIGITS}g}"


def gain_text(before: float, after: float) -> str:
    """By how much something falls, as in "by 12.5 %". Empty if it does not."""
    if after >= before * (1 - 1e-9):
        return ""
    if after == 0:
        return "to nothing"
    if before > MANY_TIMES * after:
        return f"by a factor of {figure(before / after, 3, DOWN)}"
    return f"by {figure(100 * (1 - after / before), 3, DOWN)} %"


def amount(value: float | None, way: str = NEAREST) -> str:
    """To the cent if that is all there is; a cost computed from a length has more digits than mean anything."""
    value = value or 0.0
    is_in_cents = round(value, 6) == round(value, 2)
    return figure(value, _SURE_DIGITS if is_in_cents else max(6, len(f"{value:.0f}")), way)


def reliability_text(log_reliability: float | None, way: str = NEAREST) -> str:
    """With enough digits that both R and 1 − R show at least five."""
    if log_reliability is None:
        return "0"
    if log_reliability == 0:
        return "1"
    if log_reliability < math.log(1e-3):
        exact = Context(_SURE_DIGITS, Emin=-(10**12)).exp(Decimal(log_reliability))
        return f"{Context(6, way, Emin=-(10**12)).plus(exact):.5e}"
    down = -math.expm1(log_reliability)
    if down < 1e-15:
        return f"1 - {rounded(down, 5, {UP: DOWN, DOWN: UP}.get(way, way)):.4e}"
    last_place = Decimal((0, (1,), -max(7, 4 - math.floor(math.log10(down)))))
    exact = Context(40).subtract(1, Decimal(f"{down:.{_SURE_DIGITS}g}"))
    return f"{exact.quantize(last_place, way, Context(40)):f}"


def downtime_text(unreliability: float, way: str = NEAREST) -> str:
    minutes = unreliability * MINUTES_PER_YEAR
    for unit, size in (("days", 1440), ("hours", 60), ("minutes", 1)):
        if minutes >= 2 * size:
            return f"{rounded(minutes / size, 3, way):.3g} {unit}"
    return f"{rounded(minutes * 60, 3, way):.3g} seconds"
