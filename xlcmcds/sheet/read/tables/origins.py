"""Pointing an error from the pricing core at the cell that the faulty value came from.

The core is given plain arrays, so its errors say "the third quote" or "survival on the fifth row": their
``row`` counts items from 1, and ``quantity_of`` names the array. A reader that hands such arrays over
keeps an ``Origins``, which turns that into the row and column of the user's range.
"""

from collections.abc import Callable
from typing import NamedTuple

from xlcmcds.errors import CmcdsError
from xlcmcds.sheet.read.tables.grid import Place


class Origins(NamedTuple):
    """Where the items of one argument came from. ``with origins:`` locates any error raised inside."""

    argument: str
    place_of: Callable[[int, CmcdsError], Place]
    """Given an item's index from 0, and the error about it: its row and column in the argument."""
    cure_of: Callable[[int, CmcdsError], str] | None = None
    """Given the same: a better cure, where the reader knows of other cells that bear on the fault."""

    def locate(self, error: CmcdsError) -> CmcdsError:
        """The error at its cell. One about another argument, or about no one item, is left as it is."""
        if error.argument != self.argument or error.row is None:
            return error
        index = error.row - 1
        cure = error.cure if self.cure_of is None else self.cure_of(index, error)
        return type(error)(self.argument, error.problem, cure, *self.place_of(index, error))

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if isinstance(error, CmcdsError) and (located := self.locate(error)) is not error:
            raise located from None
