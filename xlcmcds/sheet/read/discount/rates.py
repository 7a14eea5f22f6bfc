"""A discount curve as it was read, with what the quotes that go with it are checked against."""

from collections.abc import Sequence
from typing import NamedTuple

from xlcmcds.market.discount import DiscountCurve
from xlcmcds.notes import note

# No currency in which CDS trade has had rates outside these since they began.
_USUAL_RATES = (-0.02, 0.1)


class Rates(NamedTuple):
    curve: DiscountCurve
    currency: str | None = None
    """If the table names one."""
    last_day: int | None = None
    """The ordinal of a table's last date, past which it is extrapolated. A flat rate has none."""


def note_doubtful_rates(bare: Sequence[float]) -> None:
    """Rates in percent that are all near zero pass for decimals, but make large ones."""
    lowest, highest = _USUAL_RATES
    if min(bare) < lowest or max(bare) > highest:
        rate = max(bare, key=abs)
        text = f"{rate:g} has no unit, and is read as {rate * 100:g}%"
        note(
            "discount",
            f'{text}. Give the text "{rate:g}%" or "{rate * 100:g}%", or head a column (%) or (decimal).',
        )
