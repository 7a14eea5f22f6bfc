"""Notes: what was assumed or left out on the way to a result that is nevertheless given.

Code that makes an assumption says so on the spot, with ``note``. Who hears depends on the caller:

- Inside ``collecting()`` the note joins a list. The review functions and ``xlcmcds book`` show that list,
  and a spreadsheet host drops it, since a cell that holds a price has no room for words.
- Anywhere else it is issued as a ``CmcdsWarning``.

Clean input raises no note, and then none of this runs. A note that is costly to work out is worked out only
``if reviewing()``. A cache that skips the code that raised a note must keep the note and ``replay`` it.
"""

import inspect
import warnings
from collections.abc import Iterable
from contextvars import ContextVar
from enum import Enum
from typing import NamedTuple

from xlcmcds.errors import place_in_words


class Level(Enum):
    """How much a note matters, gravest first. The value is the word in a review's Level column."""

    ERROR = "Error"
    """A trade of a book has no price."""
    WARNING = "Warning"
    """The number may well be wrong: check before using it."""
    INFO = "Info"
    """The usual reading was taken, and the user should know that there was a choice."""


class Note(NamedTuple):
    """One assumption. Its fields are those of ``note``."""

    argument: str
    text: str
    row: int | None = None
    column: int | None = None
    level: Level = Level.WARNING
    trade: str = ""
    name: str = ""

    def __str__(self) -> str:
        return f"{place_in_words(self.argument, self.row, self.column)}: {self.text}"


class CmcdsWarning(UserWarning):
    """A result was given, but something was assumed or left out on the way to it.

    Clean data raises none. ``CMCDS_REVIEW`` and ``CMCDS_BOOK_REVIEW`` return the same notes as a table, with
    some that are too costly to work out for every price. To refuse any doubtful input, use
    ``warnings.simplefilter("error", CmcdsWarning)``.

    Examples:
        >>> import warnings
        >>> from xlcmcds import SURVIVAL_STRIP, CmcdsWarning
        >>> quotes = [["Tenor", "Spread (bp)"], ["1Y", 60], ["3Y", "N/A"], ["5Y", 120]]
        >>> with warnings.catch_warnings(record=True, category=CmcdsWarning, action="always") as caught:
        ...     curve = SURVIVAL_STRIP(quotes, 0.03, 0.4, "2024-05-15")
        >>> print(caught[0].message)
        quotes: left out: row 3: 3Y has no quote.
    """


class Collector:
    """A context manager that gathers the notes raised inside it. ``collecting`` makes one."""

    __slots__ = ("_token", "notes", "review")

    def __init__(self, review: bool) -> None:
        self.notes: list[Note] = []
        self.review = review

    def __enter__(self) -> list[Note]:
        self._token = _collector.set(self)
        return self.notes

    def __exit__(self, *_: object) -> None:
        _collector.reset(self._token)


_collector: ContextVar[Collector | None] = ContextVar("collector", default=None)


def collecting(review: bool = False) -> Collector:
    """``with collecting() as notes:`` lists the block's notes, which then go no further unless replayed.

    With ``review``, the costly notes are wanted too. A block inside a review is part of that review.
    """
    return Collector(review or reviewing())


def reviewing() -> bool:
    """Whether a review is collecting, so that notes that are costly to work out are wanted."""
    collector = _collector.get()
    return collector is not None and collector.review


def note(
    argument: str,
    text: str,
    row: int | None = None,
    column: int | None = None,
    *,
    level: Level = Level.WARNING,
    trade: str = "",
    name: str = "",
) -> None:
    """Say what was assumed.

    Args:
        argument: The argument or term that it concerns.
        text: What was assumed and, if need be, a sentence on how to settle it. It follows a colon, ends with
            a full stop, and should stay under 200 characters, as Excel cuts a table's text at 255.
        row, column: The place within the argument, counted from 1.
        level: How much it matters.
        trade, name: In a book, the Id of the trade and the name that it concerns.
    """
    replay([Note(argument, text, row, column, level, trade, name)])


def replay(notes: Iterable[Note]) -> None:
    """Raise notes that were collected earlier."""
    collector = _collector.get()
    if collector is not None:
        collector.notes.extend(notes)
        return
    for each in notes:
        whose = each.trade or each.name
        warnings.warn(f"{whose}: {each}" if whose else str(each), CmcdsWarning, stacklevel=_callers_depth())


def _callers_depth() -> int:
    """The ``stacklevel`` of the first frame outside the package, so that a warning names the user's line."""
    frame, depth = inspect.currentframe(), 0
    while frame is not None and frame.f_globals.get("__name__", "").partition(".")[0] == "xlcmcds":
        frame, depth = frame.f_back, depth + 1
    return depth
