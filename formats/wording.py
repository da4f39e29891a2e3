"""Numbers as people read them."""

import math
import re
from collections.abc import Iterable

from ..trusses.errors import listing
from ..trusses.model import SUCCESS_TOLERANCE

ABSENT = "–"
FORMULA_START = re.compile(r"\s*[=+\-@]|[\t\r]")  # what a spreadsheet would run


def weight_text(weight: float, like: float | None = None, digits: int = 7) -> str:
    """A weight, with as many decimals as the weight `like` gets, so that a column lines up."""
    if not math.isfinite(weight):
        return ABSENT if math.isnan(weight) else "infeasible"
    size = like if like is not None and math.isfinite(like) else weight
    return f"{weight:.{max(0, digits - 1 - math.floor(math.log10(size or 1)))}f}"


def short_of_one_text(load_factor: float) -> str:
    """A load factor below 1, which rounding must not turn into 1."""
    return f"{min(load_factor, 0.999999):.6g}"


def share_text(share: float) -> str:
    """A whole percentage that shows 0% and 100% only for none and all."""
    if math.isnan(share):
        return ABSENT
    return "<1%" if 0 < share < 0.01 else ">99%" if 0.99 < share < 1 else f"{share:.0%}"


def gap_text(gap: float) -> str:
    return f"{gap:z.2%}" if math.isfinite(gap) else ABSENT


def percent_text(share: float) -> str:
    """A share that is not zero: with two decimals, or else to its first two digits."""
    return gap_text(share) if share >= 5e-5 else tolerance_text(float(f"{share:.2g}"))


def tolerance_text(tolerance: float) -> str:
    return f"{100 * tolerance:.14f}".rstrip("0").rstrip(".") + "%"


def within_text(tolerance: float) -> str:
    """Qualifies "equal", unless the tolerance allows for no more than rounding."""
    return f", to within {tolerance_text(tolerance)}" * (tolerance > SUCCESS_TOLERANCE)


def count_text(count: float) -> str:
    return f"{count:,.0f}" if math.isfinite(count) else ABSENT


def p_text(p_value: float) -> str:
    return f"{p_value:.3g}" if p_value >= 0.001 else f"{p_value:.1e}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def titled(quantity: str, unit: str) -> str:
    """A column's or an axis's heading."""
    return f"{quantity} ({unit})" if unit else quantity


def quoted(texts: Iterable[str], conjunction: str = "and") -> str:
    return listing((f'"{text}"' for text in dict.fromkeys(texts)), conjunction)
