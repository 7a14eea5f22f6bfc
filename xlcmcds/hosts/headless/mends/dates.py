"""Dates and times. The engine skips some holidays, counts a day out in places, and reads text too freely."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import date

import numpy as np

from xlcmcds.hosts.headless.engine.conversions import (
    MARCH_1900,
    is_serial,
    moment_in,
    number_in,
    require,
    to_date,
    to_number,
)
from xlcmcds.hosts.headless.engine.values import EngineValue, ErrorValue, Rows
from xlcmcds.hosts.headless.formulas.syntax import CannotEvaluateError


def _calendar(date1904: bool, weekend: EngineValue, holidays: Rows | None) -> np.busdaycalendar:
    """``weekend`` is seven digits from Monday, with 1 for a day off, or one of Excel's codes."""
    if isinstance(weekend, str):
        require(len(weekend) == 7 and set(weekend) <= {"0", "1"}, "#VALUE!")
        working = [each == "0" for each in weekend]
    else:
        code = to_number(weekend, date1904)
        require(code in range(1, 8) or code in range(11, 18))
        days_off = {(code + 4) % 7, (code + 5) % 7} if code < 8 else {(code + 2) % 7}
        working = [day not in days_off for day in range(7)]
    cells = [cell for row in holidays or [] for cell in row if cell is not None]
    if not any(working) or any(isinstance(cell, str | bool) for cell in cells):
        raise CannotEvaluateError("working days with no working week, or with holidays that are not numbers")
    serials = [to_number(cell, date1904) for cell in cells]
    days = [to_date(serial, date1904) for serial in serials if date1904 or not 0 <= serial < MARCH_1900]
    return np.busdaycalendar(working, days)


def _workday(
    date1904: bool, start: date, days: float, weekend: EngineValue, holidays: Rows | None = None
) -> date:
    calendar = _calendar(date1904, weekend, holidays)
    if days < 0 and days % 1:  # Microsoft documents truncation, but Excel is believed to round down
        raise CannotEvaluateError("WORKDAY back by part of a day")
    days = math.trunc(days)
    require(is_serial(abs(days), date1904))
    day = np.busday_offset(start, days, "backward" if days > 0 else "forward", busdaycal=calendar).item()
    if not isinstance(day, date):  # past the year 9999
        raise ErrorValue("#NUM!")
    return day if days else start


def _workdays(
    date1904: bool, start: date, end: date, weekend: EngineValue, holidays: Rows | None = None
) -> int:
    first, last = np.datetime64(min(start, end)), np.datetime64(max(start, end))
    count = int(np.busday_count(first, last + 1, busdaycal=_calendar(date1904, weekend, holidays)))
    return count if start <= end else -count


def _difference(start: date, end: date, unit: str) -> int:
    require(start <= end)
    if unit.upper() in ("MD", "YD"):  # Excel's own rule for these is not known here
        raise CannotEvaluateError("DATEDIF in MD or YD")
    months = 12 * (end.year - start.year) + end.month - start.month - (end.day < start.day)
    units = {"D": (end - start).days, "M": months, "Y": months // 12, "YM": months % 12}
    require(unit.upper() in units)
    return units[unit.upper()]


def _days(date1904: bool, end: float, start: float) -> float:
    require(is_serial(start, date1904) and is_serial(end, date1904))
    if start % 1 or end % 1:  # Microsoft says that text loses its time of day, but not that a number does
        raise CannotEvaluateError("DAYS of a date with a time of day")
    return end - start


def _time(hours: float, minutes: float, seconds: float) -> float:
    if hours % 1 or minutes % 1 or seconds % 1:
        raise CannotEvaluateError("TIME with part of an hour, minute or second")
    total = hours * 3600 + minutes * 60 + seconds
    require(total >= 0 and max(hours, minutes, seconds) < 2**15)
    return total % 86400 / 86400


def _moment(date1904: bool, text: str) -> float:
    require(number_in(text, date1904) is not None, "#VALUE!")
    moment = moment_in(text.rstrip().lower(), date1904)
    require(moment is not None, "#VALUE!")
    return moment or 0.0


MENDS: dict[str, Callable[..., EngineValue]] = {
    "WORKDAY": lambda system, start, days, holidays=None: _workday(system, start, days, 1, holidays),
    "WORKDAY.INTL": _workday,
    "NETWORKDAYS": lambda system, start, end, holidays=None: _workdays(system, start, end, 1, holidays),
    "NETWORKDAYS.INTL": _workdays,
    "DATEDIF": lambda _, *arguments: _difference(*arguments),
    "DAYS": _days,
    "TIME": lambda _, *arguments: _time(*arguments),
    "DATEVALUE": lambda system, text: _moment(system, text) // 1,
    "TIMEVALUE": lambda system, text: _moment(system, text) % 1,
}
