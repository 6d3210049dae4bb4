"""Numbers as a reader should see them."""

import math
from typing import Any


def number(value: float, digits: int = 2) -> str:
    """With more decimals for a small value, so that it does not pass for zero."""
    if math.isnan(value):
        return "–"
    while digits < 4 and 0 < abs(value) < 0.5 * 10**-digits:
        digits += 1
    return f"{round(value, digits) + 0.0:,.{digits}f}".replace("-", "−")


def money(value: float, _digits: int = 0) -> str:
    """To three significant figures: the estimate bears no more."""
    return number(float(f"{value:.3g}"), 0)


def with_interval(row: Any, name: str, unit: str = "", digits: int = 2, label: str = "") -> str:
    """As in `1.20 minutes (1.10 to 1.31)`."""
    show = money if "yearly" in name else number
    value, low, high = (row[name + end] for end in ("", "_low", "_high"))
    if math.isnan(low) and math.isnan(high):
        return show(value, digits) + unit
    ends = (
        "below the range tried" if math.isnan(low) else show(low, digits),
        "beyond the range tried" if math.isnan(high) else show(high, digits),
    )
    return f"{show(value, digits)}{unit} ({label}{ends[0]} to {ends[1]})"
