"""Numbers in cells, with their separators and units: 1.250,5 or 125 bps or USD 10m."""

import math
import re
from functools import lru_cache
from typing import NamedTuple

from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.patterns import pattern
from xlcmcds.sheet.read.cells.text import LONGEST_VALUE, Locale, bare, not_a, shown, unreadable
from xlcmcds.sheet.read.cells.vocabulary import CURRENCIES, POINT_WORDS, UNIT_WORDS, Unit

_MULTIPLES = {
    "": 1.0,
    "k": 1e3,
    **dict.fromkeys(["m", "mm", "mn", "mln", "mio", "million"], 1e6),
    **dict.fromkeys(["bn", "billion"], 1e9),
}
_MONEY = "|".join(map(re.escape, sorted(CURRENCIES)))
_NUMBER = pattern(
    rf"(?P<sign>[-+]?) ?(?P<before>{_MONEY})? ?(?P<inner_sign>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.,]?)(?P<exponent>e[-+]?[0-9]{1,3})?"
    rf" ?(?P<suffix>[a-z%‱ ]*?)\.? ?(?P<after>{_MONEY})?"
)
_BRACKETED = pattern(r"\(([^-+()]+)\)( ?[a-z%]*)")  # an accountant's negative
# Thousands come in threes, after a first group that is not zero. India's lakhs come in twos.
_WITH_POINT = pattern(
    r"([0-9]*|[1-9][0-9]{0,2}([,' ])[0-9]{3}(\2[0-9]{3})*|[1-9][0-9]?(,[0-9]{2})+,[0-9]{3})(\.[0-9]*)?"
)
_WITH_COMMA = pattern(r"([0-9]*|[1-9][0-9]{0,2}([.' ])[0-9]{3}(\2[0-9]{3})*)(,[0-9]+)?")
_FROM_POINT = str.maketrans("", "", ",' ")
_FROM_COMMA = str.maketrans(",", ".", ".' ")


class NumberReadings(NamedTuple):
    """What text is worth if its decimal mark is a point, and if it is a comma: for 1,234, 1234 and 1.234.

    Either is ``None`` if the text cannot be read that way.
    """

    point: float | None
    comma: float | None
    unit: Unit | None
    multiple: float | None
    """1e6 for $10m, and 1 for $10. It is ``None`` unless the text is a sum of money."""
    in_points: bool
    """Whether its unit is points, which only an upfront or a price can be in."""


@lru_cache(maxsize=4096)
def number_readings(text: str) -> NumberReadings | None:
    """What text could mean as a number, or ``None`` if it is not one."""
    text = bare(text)
    if len(text) > LONGEST_VALUE:
        return None
    if bracketed := _BRACKETED.fullmatch(text):
        text = f"-{bracketed[1].strip()}{bracketed[2]}"
    parts = _NUMBER.fullmatch(text)
    if parts is None or (parts["sign"] and parts["inner_sign"]):
        return None
    suffix = parts["suffix"].replace(" ", "")
    unit = Unit.PERCENT if suffix in POINT_WORDS else UNIT_WORDS.get(suffix)
    multiple = None
    if parts["before"] or parts["after"] or (suffix and unit is None):
        multiple = _MULTIPLES.get(suffix)
        if multiple is None:
            return None
    sign, digits, exponent = parts["sign"] + parts["inner_sign"], parts["digits"], parts["exponent"] or ""
    point, comma = (
        float(sign + digits.translate(plain) + exponent) if form.fullmatch(digits) else None
        for form, plain in ((_WITH_POINT, _FROM_POINT), (_WITH_COMMA, _FROM_COMMA))
    )
    return (
        None
        if point is None and comma is None
        else NumberReadings(point, comma, unit, multiple, suffix in POINT_WORDS)
    )


def bid_and_ask(text: str) -> tuple[str, str] | None:
    """The two numbers of a two-way quote such as 55/65. A unit after the second serves both."""
    bid, slash, ask = text.partition("/")
    first, second = (number_readings(bid), number_readings(ask)) if slash else (None, None)
    if first is None or second is None:
        return None
    if second.unit and not first.unit:
        bid += "bp" if second.unit is Unit.BP else "pts" if second.in_points else "%"
    return bid, ask


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this text proves, if it does."""
    readings = number_readings(text)
    if readings is None or (readings.point is None) == (readings.comma is None):
        return None
    return "point" if readings.comma is None else "comma"


def number_in(cell: Cell) -> float | None:
    """A cell's number under any reading, without its unit: enough to recognise a layout by."""
    if not isinstance(cell, str):
        return cell if isinstance(cell, int | float) and cell == cell else None
    readings = number_readings(cell)
    return None if readings is None else (readings.comma if readings.point is None else readings.point)


def to_number(cell: Cell, locale: Locale, doubt_below: float = 0.0) -> tuple[float, Unit | None]:
    """A finite number, with the unit that its text carries.

    With nothing to settle it, 1,234 is refused. 1.234 has a decimal point, unless that makes it less than
    ``doubt_below``: for a quantity that does run into thousands.
    """
    value, unit, multiple = _read(cell, locale, doubt_below)
    if multiple is not None:
        raise not_a("a number", cell, "125bp, 40% or 0.4")
    return value, unit


def to_amount(cell: Cell, locale: Locale, doubt_below: float = 0.0) -> tuple[float, Unit | None]:
    """As ``to_number``, but also a sum of money, such as USD 10m."""
    value, unit, multiple = _read(cell, locale, doubt_below)
    return value * (multiple or 1.0), unit


def to_notional(cell: Cell, locale: Locale) -> float:
    value, unit = to_amount(cell, locale, doubt_below=1e3)
    if unit is not None or not math.isfinite(value):
        raise not_a("an amount", cell, "10000000 or 10m")
    return value


def _read(cell: Cell, locale: Locale, doubt_below: float) -> tuple[float, Unit | None, float | None]:
    if isinstance(cell, str):
        readings = number_readings(cell)
        if readings is not None:
            value = _settled(cell, readings, locale, doubt_below)
            if math.isfinite(value):
                return value, readings.unit, readings.multiple
    elif isinstance(cell, float | int) and not isinstance(cell, bool) and math.isfinite(cell):
        return float(cell), None, None
    raise not_a("a number", cell, "125, 0.4 or 40%")


def _settled(text: str, readings: NumberReadings, locale: Locale, doubt_below: float) -> float:
    """The one reading that the text, or else the locale, allows."""
    point, comma = readings.point, readings.comma
    if point is None or comma is None or point == comma:
        return point or comma or 0.0
    mark = locale.decimal
    if mark is None and not (0.0 if readings.unit is Unit.PERCENT else doubt_below) <= abs(point) < abs(
        comma
    ):
        raise unreadable(
            f"{shown(text)} could be {point:g} or {comma:g}",
            "Write it with no thousands separator, or add the term decimal=point or decimal=comma",
        )
    return comma if mark == "comma" else point
