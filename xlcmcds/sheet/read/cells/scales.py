"""Decimals such as a vol or a recovery, and the sizes at which a missing unit shows.

A unit is never guessed from size: a vol of 40 is refused, with the advice to type 40% or 0.4.
"""

import math
from typing import NamedTuple

from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.numbers import to_number
from xlcmcds.sheet.read.cells.text import Locale, is_empty, not_a, shown, unreadable
from xlcmcds.sheet.read.cells.vocabulary import Unit


class Scale(NamedTuple):
    """The sizes that make sense for a quantity that is a decimal."""

    noun: str
    example: str
    lowest: float
    """Nothing below this makes sense, whatever its unit."""
    highest: float
    """Nor does anything above this."""
    most_bare: float
    """A larger number is taken to have lost its unit, unless its own text carries one."""
    formatted: float
    """Under a header that says %, a number up to this could as well be a cell in percent format."""


_UNDER_ONE = math.nextafter(1.0, 0.0)  # a spread of 1 is far likelier to mean 1% than 100%
SPREAD = Scale("a spread", "125bp or 1.25%", 0.0, 1e3, _UNDER_ONE, 0.15)
VOL = Scale("a vol", "40% or 0.4", 0.0, 1e3, 3.0, 1.5)
CORRELATION = Scale("a correlation", "90% or 0.9", -1.0, 1.0, 1.0, 1.0)
RECOVERY = Scale("a recovery rate", "40% or 0.4", 0.0, _UNDER_ONE, _UNDER_ONE, _UNDER_ONE)
RATE = Scale("an interest rate", "3% or 0.03", -1.0, 1.0, 0.5, 0.0)
INDEX_FACTOR = Scale("an index factor", "98% or 0.98", 0.0, 1.0, 1.0, 1.0)
SCALES = {
    **dict.fromkeys(["vol", "vols", "rate_vol"], VOL),
    **dict.fromkeys(["corr", "corrs", "rate_corr"], CORRELATION),
    "recovery": RECOVERY,
    "factor": INDEX_FACTOR,
    "discount": RATE,
    "participation": Scale("a participation", "67% or 0.67", 0.0, 1e6, 10.0, 3.0),
    "corr_decay": Scale("a decay per year", "5% or 0.05", 0.0, 1e6, 10.0, 0.0),
}
"""By the name of an argument or a term. Any other is a ``SPREAD``."""


def to_fraction(cell: Cell, locale: Locale, scale: Scale, header_unit: Unit | None = None) -> float:
    """A decimal. The unit is the cell's own, or else its header's, and is never guessed from the size."""
    if type(cell) is float and header_unit is None and scale.lowest <= cell <= scale.most_bare:
        return cell
    if is_empty(cell):
        raise not_a(scale.noun, cell, scale.example)
    number, own = to_number(cell, locale)
    unit = own or header_unit
    value = number if unit is None else number / unit.per_one
    if own is None and unit is Unit.PERCENT and 0.0 < abs(number) <= scale.formatted:
        raise unreadable(
            f"{number:g} under a header or title that says % could be {number:g}% or {number * 100:g}%",
            f"Take the % out of it, and give values such as {scale.example}",
        )
    if scale.lowest <= value <= (scale.highest if own or unit is Unit.BP else scale.most_bare):
        return value
    problem = f"{shown(cell)} means {value * 100:,.10g}%, which is absurd for {scale.noun}"
    if scale is CORRELATION and abs(value) < 1.0 + 1e-12:  # as a sum of steps, or CORREL, may give it
        return math.copysign(1.0, value)
    if scale is CORRELATION and abs(value) < 2.0:
        raise unreadable(problem, f"Give one from -1 to 1, such as {scale.example}")
    if scale is RECOVERY and value == 1.0:
        problem = "a recovery of 100% is absurd, as protection would pay nothing"
        raise unreadable(problem, f"Give one under 100%, such as {scale.example}")
    if unit is not None or not scale.lowest <= value / 100.0 <= 100.0 * scale.most_bare:
        raise unreadable(problem, f"Give one such as {scale.example}")
    cure = f"Type {number:g}% or {number / 1e2:g}"
    if scale is SPREAD:
        cure = f"Type its unit: {number:g}bp or {number:g}%"
    elif value <= scale.highest:
        cure += f'. If you do mean it, give the text "{value * 100:g}%"'
    raise unreadable(problem, cure)


# Percent without its unit must not pass for decimals, and euro and yen rates have been under 1% for years.
_MARKET_RATE = RATE._replace(most_bare=0.3)
LOWEST_RATE = -0.1


def to_rate(cell: Cell, locale: Locale, unit: Unit | None = None) -> float:
    rate = to_fraction(cell, locale, _MARKET_RATE, unit)
    if rate < LOWEST_RATE:
        problem = f"{shown(cell)} means {rate * 100:g}%, which is absurd for an interest rate"
        raise unreadable(problem, f"Type {rate:g}% or {rate / 100:g}")
    return rate
