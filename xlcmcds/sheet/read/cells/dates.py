"""Dates and tenors in cells."""

import datetime as dt
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from xlcmcds import limits
from xlcmcds.market.dates import FIRST_DATE, LAST_DATE, Tenor
from xlcmcds.sheet.cells import Cell, serial_epoch
from xlcmcds.sheet.read.cells.numbers import number_readings, to_number
from xlcmcds.sheet.read.cells.patterns import pattern
from xlcmcds.sheet.read.cells.text import LONGEST_VALUE, Locale, bare, not_a, shown, unreadable

_MONTH_TOLERANCE = 0.01  # 0.083 years is a month
_LARGEST_NUMBER = 1e8  # past any serial number, and any date written as 20290620
_CENTURY_TURNS = 80  # 79 is 2079, and 80 is 1980

_YEARS = r"(?:y|yrs?|years?|a|ans?|j|jahre?|anni|a[nñ]os?)\.?"
_MONTHS = r"(?:m|mos?|mths?|mons?|mnths?|months?|mois|monate?|mesi|mes|meses)\.?"
TENOR_PATTERN = (
    rf"(?:([0-9]{{0,4}}[.,]?[0-9]{{1,6}})[ -]?{_YEARS}(?:[ +]?([0-9]{{1,2}})[ -]?{_MONTHS})?"
    rf"|([0-9]{{1,4}})(?:[.,]0+)?[ -]?{_MONTHS})"
)
"""In lower case. Its groups are the years, the months after them, and months alone."""
_TENOR = pattern(f"p?{TENOR_PATTERN}")

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz maerz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = pattern(r"(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\.?,? ")
_CLOCK = pattern(
    r"(,? |t)[0-2]?[0-9]:[0-5][0-9](:[0-5][0-9]([.,][0-9]+)?)? ?([ap]m)? ?(z|utc|gmt)?([-+][0-9:]{2,5})?$"
)
_YEAR_FIRST = pattern(r"([0-9]{4})(?:[-/. ]|年)([0-9]{1,2})(?:[-/. ]|月)([0-9]{1,2})[.日]?")
_YEAR_LAST = pattern(r"([0-9]{1,2})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})")
_GAP = r"(?: de | of |[-/.,' ]{0,3})"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|er)?"
_NAMED = tuple(
    pattern(form)
    for form in (
        rf"{_DAY}{_GAP}(?P<month>[a-z]{{3,10}}){_GAP}(?P<year>[0-9]{{4}}|[0-9]{{2}})",
        rf"(?P<month>[a-z]{{3,10}}){_GAP}{_DAY}[-/.,' ]{{1,3}}(?P<year>[0-9]{{4}}|[0-9]{{2}})",
        rf"(?P<year>[0-9]{{4}}){_GAP}(?P<month>[a-z]{{3,10}}){_GAP}{_DAY}",
    )
)


class DateReadings(NamedTuple):
    """The date that text is with its day first, and with its month first. ``None`` where it is no date."""

    dmy: dt.date | None
    mdy: dt.date | None
    ymd: dt.date | None = None
    """For 20-06-29, which could also start with its year."""


@lru_cache(maxsize=4096)
def date_readings(text: str) -> DateReadings | None:
    """What text could mean as a date, or ``None`` if it is not one."""
    text = bare(text)
    if len(text) > LONGEST_VALUE:
        return None
    text = _CLOCK.sub("", text)
    if weekday := _WEEKDAY.match(text):
        text = text[weekday.end() :]
    if parts := _YEAR_LAST.fullmatch(text):
        first, mark, second, year = parts.groups()
        year_first = _date(first, second, year) if mark == "-" and len(year) == len(first) == 2 else None
        readings = DateReadings(_date(year, second, first), _date(year, first, second), year_first)
        return readings if readings.dmy or readings.mdy else None
    parts = _YEAR_FIRST.fullmatch(text)
    date = _date(*parts.groups()) if parts else _with_month_name(text)
    return None if date is None else DateReadings(date, date)


def _with_month_name(text: str) -> dt.date | None:
    text = "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    for form in _NAMED:
        if parts := form.fullmatch(text):
            months = [
                month for month, names in enumerate(_MONTH_NAMES, 1) if f" {parts['month']}" in f" {names}"
            ]
            return _date(parts["year"], str(months[0]), parts["day"]) if len(months) == 1 else None
    return None


def _date(year: str, month: str, day: str) -> dt.date | None:
    century = 0 if len(year) > 2 else 2000 if int(year) < _CENTURY_TURNS else 1900
    try:
        return dt.date(century + int(year), int(month), int(day))
    except ValueError:
        return None


def date_order(text: str) -> str | None:
    """The order of day and month that this text proves, if it does."""
    readings = date_readings(text)
    if readings is None or (readings.dmy and readings.mdy) or readings.ymd:
        return None
    return "dmy" if readings.dmy else "mdy"


def to_date(cell: Cell, locale: Locale) -> dt.date:
    """A date, a serial number, a number such as 20290620, or text. A time of day is dropped."""
    if isinstance(cell, dt.date):
        date = cell if type(cell) is dt.date else dt.date(cell.year, cell.month, cell.day)
    elif isinstance(cell, str) and (readings := date_readings(cell)):
        date = _settled(cell, readings, locale)
    else:
        date = _from_number(_plain_number(cell, locale, "a date", "2029-06-20"), cell)
    if not FIRST_DATE <= date <= LAST_DATE:
        raise unreadable(f"{date} is out of range", f"Give a date from {FIRST_DATE} to {LAST_DATE}")
    return date


def split_dates(cell: Cell) -> list[Cell]:
    """The dates of a list in one cell, with commas, semicolons or spaces between them."""
    if not isinstance(cell, str):
        return [cell]
    words, dates = cell.replace(",", " ").replace(";", " ").split(), list[Cell]()
    start = 0
    while start < len(words):
        stop = next(
            (start + n for n in (5, 4, 3, 2) if date_readings(" ".join(words[start : start + n]))), start + 1
        )
        dates.append(" ".join(words[start:stop]))
        start = stop
    return dates


def _settled(text: str, readings: DateReadings, locale: Locale) -> dt.date:
    if readings.dmy and readings.dmy == readings.mdy and not readings.ymd:
        return readings.dmy
    dates, order = sorted({date for date in readings if date}), locale.date_order
    if order is None and len(dates) == 1:
        return dates[0]
    if order is None:
        raise unreadable(
            f"{shown(text)} could be {' or '.join(f'{date.day} {date:%B %Y}' for date in dates)}",
            f"Write it in the form {dates[-1]}, or add the term date_order=dmy or date_order=mdy",
        )
    date = readings.dmy if order == "dmy" else readings.mdy
    if date is None:
        raise unreadable(f"{shown(text)} is not a date with date_order={order}", "Correct it, or the term")
    return date


def _from_number(number: float, cell: Cell) -> dt.date:
    day = serial_epoch() + int(number)
    if FIRST_DATE.toordinal() <= day <= LAST_DATE.toordinal() and number > 3000.0:  # and so not a year
        return dt.date.fromordinal(day)
    digits = f"{number:.9g}"
    date = _date(digits[:4], digits[4:6], digits[6:]) if len(digits) == 8 and digits.isdigit() else None
    if date is None:
        raise not_a("a date", cell, "2029-06-20")
    return date


def _plain_number(cell: Cell, locale: Locale, thing: str, example: str) -> float:
    number = cell
    readings = number_readings(cell) if isinstance(cell, str) else None
    if readings and readings.unit is None and readings.multiple is None:
        number = to_number(cell, locale)[0]
    if isinstance(number, int | float) and not isinstance(number, bool) and abs(number) < _LARGEST_NUMBER:
        return number
    raise not_a(thing, cell, example)


@lru_cache(maxsize=1024)
def tenor_in(text: str) -> Tenor | None:
    """The tenor that text such as 5Y, 18 months or 5Y6M spells, or ``None``."""
    parts = _TENOR.fullmatch(bare(text))
    if parts is None:
        return None
    years, months, alone = parts.groups("0")
    return _whole_months(12.0 * float(years.replace(",", ".")) + int(months) + int(alone))


def _whole_months(months: float) -> Tenor | None:
    whole = round(months)
    return Tenor(whole) if whole >= 0 and abs(months - whole) <= _MONTH_TOLERANCE else None


def to_tenor(cell: Cell, locale: Locale, months_each: int = 12) -> Tenor:
    """Text such as 5Y, or a number of years (of months, if ``months_each`` is 1)."""
    tenor = tenor_in(cell) if isinstance(cell, str) else None
    if tenor is None:
        tenor = _whole_months(months_each * _plain_number(cell, locale, "a tenor", "5Y or 18M"))
    if tenor is None:
        raise unreadable(f"{shown(cell)} is not a tenor in whole months", "Give one such as 5Y, 18M or 0.5")
    if tenor.months > 12 * limits.YEARS:
        problem = f"{shown(cell)} is over the limit of {limits.YEARS} years"
        raise unreadable(problem, "Give a tenor, such as 5Y, and not a date")
    return tenor


def to_when(cell: Cell, locale: Locale, months_each: int = 12) -> dt.date | Tenor:
    """A tenor or a date. A number is a tenor up to the limit on years, and past that a serial date."""
    if isinstance(cell, str) and tenor_in(cell):
        return to_tenor(cell, locale)
    if isinstance(cell, dt.date) or (isinstance(cell, str) and date_readings(cell)):
        return to_date(cell, locale)
    number = _plain_number(cell, locale, "a tenor or a date", "5Y or 2029-06-20")
    if number * months_each <= 12 * limits.YEARS:
        return to_tenor(number, locale, months_each)
    if number < 3000.0:
        problem = f"{shown(cell)} is not a date, and as a tenor it is over the limit of {limits.YEARS} years"
        raise unreadable(problem, "Give a tenor such as 5Y or 120M, or a full date")
    return to_date(number, locale)
