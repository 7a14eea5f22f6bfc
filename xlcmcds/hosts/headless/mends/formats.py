"""TEXT, for the usual number and date formats of English-language Excel. Any other format is refused."""

from __future__ import annotations

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal

from xlcmcds.hosts.headless.engine.conversions import MONTHS, is_serial, number_in, require, to_date, to_text
from xlcmcds.hosts.headless.engine.values import EngineValue
from xlcmcds.hosts.headless.formulas.syntax import CannotEvaluateError

_TOKEN = re.compile(
    r'"[^"]*"|[\\_].|\[[^\]]*\]|general|am/pm|y+|m+|d+|h+|s+|(?:[0#]|\.(?=[0#]))[0#,]*(?:\.[0#]*,*)?(?:e\+0+)?|.',
    re.IGNORECASE | re.DOTALL,
)
_DIGITS = re.compile(r"([#,]*?[0,]*?)(,*)(?:(\.)(0*#*)(,*))?(?:[Ee]\+(0+))?")
_COLOUR = re.compile(r"\[(black|blue|cyan|green|magenta|red|white|yellow)\]", re.IGNORECASE)
_SHOWN_AS_TYPED = "$€£¥+-():!^&'~{}<>= %xXpPqQ"
_DAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_EXACT = Context(400, ROUND_HALF_UP)


class _UnknownFormatError(Exception):
    pass


def _text(date1904: bool, value: EngineValue, form: str) -> str:
    try:
        return _formatted(date1904, value, form)
    except _UnknownFormatError:
        raise CannotEvaluateError(f"TEXT with the format {form}") from None


def _formatted(date1904: bool, value: EngineValue, form: str) -> str:
    """A format has up to four sections: for positive numbers, negative ones, zero and text."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(form):
        if token == ";":
            sections.append([])
        elif not _COLOUR.fullmatch(token):
            sections[-1].append(token)
    shown = to_text(value)
    number = number_in(value, date1904) if isinstance(value, str) else value or 0.0
    if number is None or isinstance(value, bool):
        tokens = sections[-1] if len(sections) == 4 or "@" in sections[-1] else ["@"]
        return "".join(shown if token == "@" else _literal(token) for token in tokens)
    if sections == [["@"]]:
        return shown
    if "@" in sections[-1] and len(sections) > 1:
        sections.pop()
    index = 1 if number < 0 and len(sections) > 1 else 2 if number == 0 and len(sections) > 2 else 0
    tokens = sections[index]
    if any(token[0] in "ymdhsYMDHS" for token in tokens):
        require(is_serial(number, date1904), "#VALUE!")
        return _moment(number, tokens, date1904)
    digits = [token for token in tokens if token[0] in "0#" or token[:2].lower() in (".0", ".#", "ge")]
    if len(digits) > 1:
        raise _UnknownFormatError
    size = Decimal(f"{abs(number):.15g}").scaleb(2 * tokens.count("%"))
    figure = _figure(size, digits[0]) if digits else ""
    is_zero = digits and not re.search("[1-9]", figure)
    if number < 0 and is_zero and index == 1:
        raise CannotEvaluateError("TEXT of a negative number that rounds to 0, in a format with sections")
    sign = "-" if number < 0 and index == 0 and tokens and not is_zero else ""
    return sign + "".join(figure if token in digits else _literal(token) for token in tokens)


def _literal(token: str) -> str:
    if len(token) > 1 and token[0] in '"\\_':
        return {'"': token[1:-1], "\\": token[1], "_": " "}[token[0]]
    if token not in _SHOWN_AS_TYPED:
        raise _UnknownFormatError
    return token


def _figure(size: Decimal, pattern: str) -> str:
    """A number without its sign, by a pattern such as ``#,##0.00`` or ``0.0E+00``."""
    if pattern.lower() == "general":
        if len(shown := to_text(float(size))) > 11:  # Excel would round it to fit a cell
            raise _UnknownFormatError
        return shown
    parts = _DIGITS.fullmatch(pattern)
    if parts is None or (parts[6] and parts[1] != "0"):
        raise _UnknownFormatError
    whole, thousands, point, decimals, more_thousands, exponent = parts.groups("")
    size, suffix = size.scaleb(-3 * len(thousands + more_thousands)), ""
    if exponent:
        size = Context(len(decimals) + 1, ROUND_HALF_UP).plus(size)
        power = size.adjusted() if size else 0
        size, suffix = size.scaleb(-power), f"E{power:+0{len(exponent) + 1}d}"
    before, _, after = f"{_EXACT.quantize(size, Decimal(1).scaleb(-len(decimals))):f}".partition(".")
    before = before.lstrip("0").zfill(whole.count("0"))
    if "," in whole:
        before = re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", before)
    return before + point + after.rstrip("0").ljust(decimals.count("0"), "0") + suffix


def _moment(serial: float, tokens: list[str], date1904: bool) -> str:
    days, seconds = divmod(int(serial * 86400 + 0.5), 86400)
    hour = seconds // 3600
    codes = [token.lower() for token in tokens]
    fields = [index for index, code in enumerate(codes) if code[0] in "ymdhs"]
    letters = " " + "".join(codes[index][0] for index in fields) + " "
    shown = {index: "AM" if hour < 12 else "PM" for index, code in enumerate(codes) if code == "am/pm"}
    clock = {"h": (hour + 11) % 12 + 1 if shown else hour, "m": seconds // 60 % 60, "s": seconds % 60}
    for order, index in enumerate(fields, 1):
        letter, size = letters[order], len(codes[index])
        is_minute = size < 3 and (letters[order - 1] == "h" or letters[order + 1] == "s")
        if letter in "hs" or (letter == "m" and is_minute):
            shown[index] = str(clock[letter]).zfill(min(size, 2))
            continue
        day = to_date(days, date1904)
        count, name = (day.month, MONTHS[day.month - 1]) if letter == "m" else (day.day, _DAYS[day.weekday()])
        by_size = (str(count), f"{count:02d}", name[:3], name, name[0] if letter == "m" else name)
        shown[index] = str(day.year)[-2 if size < 3 else 0 :] if letter == "y" else by_size[min(size, 5) - 1]
    return "".join(
        shown.get(index) or (token if token in "/.," else _literal(token))
        for index, token in enumerate(tokens)
    )


MENDS: dict[str, Callable[..., EngineValue]] = {"TEXT": _text}
