"""Excel's rules for turning a value into the number, text or logical that a function or an operator wants."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Callable
from decimal import Decimal

from xlcmcds.hosts.headless.engine.values import EngineValue, ErrorValue, error
from xlcmcds.hosts.headless.formulas.syntax import CannotEvaluateError

MONTHS = (
    *("January", "February", "March", "April", "May", "June"),
    *("July", "August", "September", "October", "November", "December"),
)
MARCH_1900 = 61  # Excel counts a 29 February 1900, so earlier serial numbers are a day out
_LONGEST_PLAIN_NUMBER = 20  # characters: beyond this Excel writes 1E+21

_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)(e[+-]?[0-9]{1,3})?", re.IGNORECASE)
_DRESSED_NUMBER = re.compile(r"([+-]?)\$?([0-9]{1,3}(?:,[0-9]{3})+|[0-9]*)(\.[0-9]*)? ?(%?)")
_CLOCK = re.compile(r"(?:^|\s+)([0-9]{1,2}):([0-5]?[0-9])(?::([0-5]?[0-9](?:\.[0-9]+)?))?\s*([ap]m)?$")
_MONTH_NUMBERS = {name.lower()[:size]: n for n, name in enumerate(MONTHS, 1) for size in (3, None)}
_DATE_FORMS = tuple(
    re.compile(form)
    for form in (
        r"(?P<y>[0-9]{4})[-/](?P<m>[0-9]{1,2})[-/](?P<d>[0-9]{1,2})",
        r"(?P<d>[0-9]{1,2})[-/ ]?(?P<m>[a-z]+)[-/ ]?(?P<y>[0-9]{4}|[0-9]{2})",
        r"(?P<m>[a-z]+) (?P<d>[0-9]{1,2}), (?P<y>[0-9]{4})",
        r"(?P<m>[0-9]{1,2})[-/](?P<d>1[3-9]|[23][0-9]|(?P=m))[-/](?P<y>[0-9]{4})",
    )
)
_NUMBER_WORDS = re.compile("|".join([*sorted(_MONTH_NUMBERS, key=len, reverse=True), "sept?", r"[ap]m?\b"]))
_MAY_BE_A_NUMBER = re.compile(r"[0-9 .,:/()%$€£¥+-]*")


def at_15_digits(number: float) -> float:
    """The number that Excel shows, compares and rounds: there, 0.3/0.1 is 3."""
    return float(f"{number:.15g}")


def is_serial(number: float, date1904: bool) -> bool:
    """Whether a number is a moment in the workbook's date system, which ends with 31 December 9999."""
    return 0 <= number < (dt.date.max - _epoch(date1904)).days + 1


def to_date(serial: float, date1904: bool) -> dt.date:
    require(is_serial(serial, date1904))
    if serial < MARCH_1900 and not date1904:
        raise CannotEvaluateError("a blank date, or one before March 1900")
    return _epoch(date1904) + dt.timedelta(int(serial))


def to_serial(day: dt.date, date1904: bool) -> float:
    serial = (day - _epoch(date1904)).days
    to_date(serial, date1904)  # refuses a day that Excel lacks, or counts differently
    return float(serial)


def _epoch(date1904: bool) -> dt.date:
    return dt.date(1904, 1, 1) if date1904 else dt.date(1899, 12, 30)


def number_in(text: str, date1904: bool) -> float | None:
    """The number, date or time that text spells in English-language Excel, or None if it spells none.

    Raises:
        CannotEvaluateError: The answer depends on the user's regional settings, as for ``1/2/2024``.
    """
    indented, text = text.startswith(" "), text.strip(" ").lower()
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text) if math.isfinite(float(text)) else None
    if not re.search("[0-9]", text):
        return None
    if dressed := _DRESSED_NUMBER.fullmatch(text):
        sign, whole, decimals, percent = dressed.groups("")
        return float(f"{sign}{whole.replace(',', '')}{decimals}{'e-2' * len(percent)}")
    moment = moment_in(text, date1904)
    if moment is None and _MAY_BE_A_NUMBER.fullmatch(_NUMBER_WORDS.sub("", text)):
        raise CannotEvaluateError("text whose value depends on regional settings, such as 1/2/2024")
    return None if indented and moment and moment >= 1 else moment  # a date may not start with a space


def moment_in(text: str, date1904: bool) -> float | None:
    """The serial number of a date, a time or both, given in lower case in a form that reads only one way."""
    time = 0.0
    if clock := _CLOCK.search(text):
        hour, minute, second = (float(part or 0) for part in clock.groups()[:3])
        if clock[4] and hour > 12:
            return None
        hour = hour % 12 + 12 * (clock[4] == "pm") if clock[4] else hour
        time, text = (hour * 3600 + minute * 60 + second) / 86400, text[: clock.start()]
        if not text:
            return time
    parts = next(filter(None, (form.fullmatch(text) for form in _DATE_FORMS)), None)
    if parts is None:
        return None
    year = int(parts["y"])
    year += 0 if len(parts["y"]) == 4 else 2000 if year < 30 else 1900
    month = int(parts["m"]) if parts["m"].isdigit() else _MONTH_NUMBERS.get(parts["m"], 0)
    try:
        return to_serial(dt.date(year, month, int(parts["d"])), date1904) + time
    except (ValueError, ErrorValue):
        return None


def to_number(value: EngineValue, date1904: bool) -> float:
    if isinstance(value, dict):
        raise ErrorValue(value)
    number = number_in(value, date1904) if isinstance(value, str) else float(value or 0)
    if number is None:
        raise ErrorValue("#VALUE!")
    return number


def to_text(value: EngineValue) -> str:
    if isinstance(value, dict):
        raise ErrorValue(value)
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, bool):
        return str(value).upper()
    shown = Decimal(f"{abs(value):.15g}").normalize()
    text = f"{shown:f}"
    if len(text) > _LONGEST_PLAIN_NUMBER:
        text = f"{shown.scaleb(-shown.adjusted()):f}E{shown.adjusted():+03d}"
    return f"-{text}" if value < 0 else text


def to_logical(value: EngineValue) -> bool:
    if isinstance(value, str) and value.upper() not in ("TRUE", "FALSE"):
        raise ErrorValue("#VALUE!")
    return value.upper() == "TRUE" if isinstance(value, str) else bool(to_number(value, False))


def convert(kind: str, value: EngineValue, date1904: bool) -> EngineValue:
    """One value as an argument of a kind that ``formulas/signatures.py`` lists. Raises ``ErrorValue``."""
    if kind.isupper() and isinstance(value, bool):
        raise ErrorValue("#VALUE!")
    match kind.lower():
        case "n":
            return to_number(value, date1904)
        case "f":
            return at_15_digits(to_number(value, date1904))
        case "i" | "w":
            return float(math.trunc(at_15_digits(to_number(value, date1904))))
        case "d":
            return to_serial(to_date(to_number(value, date1904), date1904), date1904)
        case "p" | "u":
            if not 0 < (number := to_number(value, date1904)) < (1 if kind == "u" else math.inf):
                raise CannotEvaluateError("a statistical function at or past the edge of its range")
            return number
        case "m" | "j":
            if not 0 < (number := to_number(value, date1904)) <= 1000:
                raise CannotEvaluateError("a gamma, Poisson or chi-squared parameter outside 0 to 1,000")
            return number if kind == "m" else number // 1
        case "s":
            if (size := convert("i", value, date1904)) < 0:
                raise CannotEvaluateError("OFFSET with a negative height or width")
            return size
        case "x":
            if (rank := convert("f", value, date1904)) % 1:
                raise CannotEvaluateError("LARGE at a rank that is not a whole number")
            return rank
        case "serial":  # what a date function gives: the engine's own dates are not always numbers to it
            require(is_serial(to_number(value, date1904), date1904))
            return to_number(value, date1904)
        case "t":
            return to_text(value)
        case "b":
            return to_logical(value)
        case "text or blank":
            return None if value is None else to_text(value)
        case "k" if isinstance(value, dict):
            raise ErrorValue(value)
        case "z":
            return 0.0 if value is None or isinstance(value, str | bool) else value
    return value


def or_error(function: Callable[..., EngineValue], *arguments: EngineValue) -> EngineValue:
    """Call a function, and turn its failure into the error that a cell would show."""
    try:
        result = function(*arguments)
    except ErrorValue as failure:
        return failure.value
    except ZeroDivisionError:
        return error("#DIV/0!")
    except ArithmeticError:
        return error("#NUM!")
    unreal = isinstance(result, complex) or (isinstance(result, float) and not math.isfinite(result))
    return error("#NUM!") if unreal else result


def require(condition: object, code: str = "#NUM!") -> None:
    """End the function with an error unless the condition holds."""
    if not condition:
        raise ErrorValue(code)
