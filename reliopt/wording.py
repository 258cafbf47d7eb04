"""Numbers as a planner reads them."""

import math
from decimal import Context, Decimal

MINUTES_PER_YEAR = 365.25 * 24 * 60
MANY_TIMES = 10  # a larger gain is clearer as a factor than as 90-odd percent


def amount(value: float | None) -> str:
    """To the cent if that is all there is; a cost computed from a length has more digits than mean anything."""
    return (
        f"{value:,.12g}"
        if round(value or 0, 6) == round(value or 0, 2)
        else f"{value:,.{max(6, len(f'{value:.0f}'))}g}"
    )


def reliability_text(log_reliability: float | None) -> str:
    """With enough digits that both R and 1 − R show at least five."""
    if log_reliability is None:
        return "0"
    if log_reliability == 0:
        return "1"
    if log_reliability < math.log(1e-3):
        return f"{Context(Emin=-(10**12)).exp(Decimal(log_reliability)):.5e}"
    down = -math.expm1(log_reliability)
    if down < 1e-15:
        return f"1 - {down:.4e}"
    return f"{1 - Decimal(down):.{max(7, 4 - math.floor(math.log10(down)))}f}"


def downtime_text(unreliability: float) -> str:
    minutes = unreliability * MINUTES_PER_YEAR
    for unit, size in (("days", 1440), ("hours", 60), ("minutes", 1)):
        if minutes >= 2 * size:
            return f"{minutes / size:.3g} {unit}"
    return f"{minutes * 60:.3g} seconds"
