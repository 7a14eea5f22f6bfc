"""What all cells share: blanks, stray characters, vendors' markers, and saying what a cell holds.

A reader of one cell does not know where the cell is. It raises an error with no argument, which its caller
then gives a place with ``errors.relocated``.
"""

from __future__ import annotations

import datetime as dt
import re
import unicodedata
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Protocol, TypeVar

from xlcmcds.errors import CmcdsError, MissingDataError
from xlcmcds.sheet.cells import Cell, CellError
from xlcmcds.sheet.read.cells.patterns import pattern

T = TypeVar("T")

LONGEST_VALUE = 80
"""No number, date, tenor or header is longer, so longer text is not parsed."""

NOT_CALCULATED = CellError("#UNCALCULATED")
"""Stands for a formula in a file that holds no value for it."""

_PLAIN = {
    **dict.fromkeys([0x00AD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060, 0xFEFF]),  # invisible
    **dict.fromkeys([*range(0x2010, 0x2016), 0x2212], "-"),
    **dict.fromkeys([0x2018, 0x2019], "'"),
    **dict.fromkeys([0x201C, 0x201D], '"'),
    **{wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)},  # full-width ASCII
}
_NOT_APPLICABLE = pattern(
    r"-{1,3}|\.|n[./]? ?a\.?|nan|null|none|no quote|not (applicable|available)"
    r"|#n/a (n[./]?a\.?|field not applicable)",
    re.IGNORECASE,
)
_LOADING = pattern(
    r"(#n/a )?#?"
    r"(requesting|retrieving|loading|getting.data|busy|pend(ing)?|updating|refresh|calculating|wait(ing)?)\b",
    re.IGNORECASE,
)


class Locale(Protocol):
    """What settles text that reads two ways: the terms, or else the other cells of its table."""

    @property
    def decimal(self) -> str | None:
        """``point``, ``comma``, or ``None`` if nothing says."""

    @property
    def date_order(self) -> str | None:
        """``dmy``, ``mdy``, or ``None`` if nothing says."""


def tidy(text: str) -> str:
    """The text with plain single spaces, dashes and quotes, and nothing invisible."""
    return " ".join((text if text.isascii() else text.translate(_PLAIN)).split())


def bare(text: str) -> str:
    """A value's text in lower case, without the marks that keep it text in a spreadsheet: '5 and ="5"."""
    text = tidy(text).lower().removeprefix("'")
    return text[2:-1].strip() if text.startswith('="') and text.endswith('"') else text


def squeezed(text: str) -> str:
    """Just the letters and digits, in lower case: how names of terms and choices are compared."""
    return "".join(filter(str.isalnum, tidy(text).casefold()))


@lru_cache(maxsize=4096)  # a book names each of its curves many times
def name_key(text: str) -> str:
    """What names are matched by: it ignores case, spacing and how accents are stored."""
    return unicodedata.normalize("NFC", tidy(text).casefold())


def is_empty(cell: Cell) -> bool:
    """Whether a cell shows nothing. NaN is how arrays and data frames say so."""
    if isinstance(cell, str):
        return not (cell.strip() if cell.isascii() else tidy(cell))
    return cell is None or cell != cell


def is_absent(cell: Cell) -> bool:
    """Whether a cell is empty, or holds a vendor's "not applicable". An error value is neither."""
    return is_empty(cell) or (isinstance(cell, str) and bool(_NOT_APPLICABLE.fullmatch(tidy(cell))))


def shown(cell: Cell) -> str:
    """A cell's content, for a message."""
    if isinstance(cell, str):
        text = "".join(each if each.isprintable() else "?" for each in tidy(cell[:200]))
        return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, int | float):
        return f"{cell:.10g}"
    if isinstance(cell, dt.date):
        return f"the date {cell.isoformat()[:10]}"
    return "an empty cell" if cell is None else cell.code


def unreadable(problem: str, cure: str) -> CmcdsError:
    """An error about one cell, which as yet has no argument or place."""
    return CmcdsError("", problem, cure)


def failure(cell: Cell) -> CmcdsError | None:
    """The error for a cell that is still loading, or holds an error value or the text of one."""
    if not isinstance(cell, str | CellError):
        return None
    text = tidy(cell if isinstance(cell, str) else cell.code)
    if text == NOT_CALCULATED.code:
        return MissingDataError("", "its formula has no saved value", "Calculate the workbook and save it")
    if _LOADING.match(text):
        return MissingDataError(
            "", f"the data is still loading ({shown(cell)})", "Wait for it, then recalculate"
        )
    if text.startswith("##"):
        return unreadable(f"{shown(cell)} is a number that did not fit its column", "Widen it and copy again")
    if text.startswith("#") or (isinstance(cell, CellError) and not text.startswith("<")):
        kind = MissingDataError if text.upper().startswith("#N/A") else CmcdsError
        return kind("", f"the cell holds the error {shown(cell)}", "Mend its formula or source, or clear it")
    return None


def not_a(thing: str, cell: Cell, example: str) -> CmcdsError:
    """Why a cell is not the thing wanted, such as "a date"."""
    if is_empty(cell):
        return unreadable("it is blank", f"Give {thing}, such as {example}")
    return failure(cell) or unreadable(f"{shown(cell)} is not {thing}", f"Give one such as {example}")


def listed(items: Iterable[object], most: int = 8) -> str:
    """Items for a message, as "1Y, 3Y and 5Y". Those past ``most`` are only counted."""
    words = list(map(str, items))
    if len(words) > most:
        words[most:] = [f"{len(words) - most:,} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def to_text(cell: Cell) -> str:
    """A name or an id. It may be a number, or start with #, but an error value is not one."""
    if isinstance(cell, str):
        text = tidy(cell)
        if text.startswith("#") and (text.endswith(("!", "?")) or text.upper().startswith("#N/A")):
            raise not_a("a name", cell, "ACME")
        return text
    if is_empty(cell):
        return ""
    if isinstance(cell, CellError):
        raise not_a("a name", cell, "ACME")
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return cell.isoformat()[:10] if isinstance(cell, dt.date) else str(cell)


def to_choice(cell: Cell, choices: Mapping[str, T], offered: Iterable[str]) -> T:
    """One of ``choices``, whose keys are ``squeezed``. A message lists those ``offered``."""
    key = squeezed(cell) if isinstance(cell, str) else None
    if key is not None and key in choices:
        return choices[key]
    raise failure(cell) or unreadable(f"{shown(cell)} is not a choice", f"Give one of: {', '.join(offered)}")
