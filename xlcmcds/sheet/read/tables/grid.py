"""Any argument as a block of cells, less its blank rows and columns."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from enum import Enum
from itertools import chain, compress, count, repeat
from numbers import Number
from operator import is_not, ne
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from xlcmcds import limits
from xlcmcds.errors import CmcdsError
from xlcmcds.market.dates import Tenor
from xlcmcds.sheet.cells import Cell, CellError
from xlcmcds.sheet.read.cells.text import is_empty

_PLAIN = frozenset({float, str, type(None), bool, dt.date, dt.datetime, CellError})
_NEVER_EMPTY = frozenset({float, dt.date, dt.datetime})  # but for NaN
_ROW_TYPES = frozenset({list, tuple})
_MANY_ROWS = 200

Place: TypeAlias = tuple[int | None, int | None]
"""A row and a column of an argument as it was given, counted from 1. ``None`` stands for all of them."""


class Grid(NamedTuple):
    """Rows of equal length. No row or column is all blank, so a blank argument has no rows."""

    rows: Sequence[Sequence[Cell]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    """With ``row_numbers``: where each lay in the argument as given, counted from 1."""
    across: bool = False
    """Whether this is the argument transposed, so that ``row_numbers`` count the argument's columns."""
    titles: tuple[str, ...] = ()
    footers: tuple[str, ...] = ()
    """With ``titles``: the text that has been cut from above and from below the rows."""

    def transposed(self) -> "Grid":
        columns = list(zip(*self.rows, strict=True))
        return Grid(
            columns, self.column_numbers, self.row_numbers, not self.across, self.titles, self.footers
        )

    def place(self, row: int | None, column: int | None) -> Place:
        """The argument's row and column, from indices into ``rows``."""
        down = None if row is None else self.row_numbers[row]
        along = None if column is None else self.column_numbers[column]
        return (along, down) if self.across else (down, along)

    def refuse_gaps(self, argument: str, columns: bool = True) -> None:
        """For cells whose position is their meaning, so that closing a gap would shift the rest."""
        lines = [(self.row_numbers, not self.across), (self.column_numbers, self.across)]
        for numbers, is_row in lines[: 1 + columns]:
            if numbers[-1] - numbers[0] >= len(numbers):
                gap = next(due for due, number in enumerate(numbers, numbers[0]) if due != number)
                place = (gap, None) if is_row else (None, gap)
                raise CmcdsError(
                    argument, "it is blank, but values follow", "Fill it in, or close the gap", *place
                )


def to_cell(value: Any) -> Cell:
    """A plain cell. What no cell can hold becomes an error value that names its type."""
    kind = type(value)
    if kind in _PLAIN or (kind is int and value.bit_length() < 1000):
        return value  # type: ignore[no-any-return]
    if isinstance(value, np.datetime64):
        day = value.astype("datetime64[D]").item()
        return day if day is None or isinstance(day, dt.date) else CellError("<a date out of range>")
    if isinstance(value, np.bool_):
        return bool(value)
    if isinstance(value, Enum):
        return to_cell(value.value)
    if isinstance(value, str | Tenor):
        return str(value)
    if kind.__name__ in ("NAType", "NaTType"):  # pandas' blanks
        return None
    if isinstance(value, dt.date):
        return dt.date(value.year, value.month, value.day)
    if isinstance(value, Number) and not isinstance(value, complex | np.complexfloating | np.timedelta64):
        try:
            return float(value)  # type: ignore[arg-type]
        except (OverflowError, ValueError):
            return math.inf
    return CellError(f"<{kind.__name__}>")


def read_grid(value: object, argument: str) -> Grid:
    """Take a scalar, a flat list (one row), rows, an array, a mapping (two columns) or a data frame."""
    rows = _as_rows(value, argument)
    numbers: Sequence[int] = range(1, len(rows) + 1)
    if len(rows) > _MANY_ROWS:
        numbers = _unlike_the_last(rows)
        if len(numbers) < len(rows):
            rows = [rows[number - 1] for number in numbers]
    widths = set(map(len, rows))
    width = max(widths, default=0)
    if len(rows) * width > limits.TABLE_CELLS:
        rows = [row[: _used_width(row)] for row in rows]
        widths = set(map(len, rows))
        width = max(widths)
        _refuse_too_many(sum(map(bool, rows)) * width, argument)
    if not _PLAIN.issuperset(map(type, chain.from_iterable(rows))):
        rows = [[cell if type(cell) in _PLAIN else to_cell(cell) for cell in row] for row in rows]
    filled = [
        (row and type(first := row[0]) in _NEVER_EMPTY and first == first) or not all(map(is_empty, row))
        for row in rows
    ]
    if not all(filled):
        rows, numbers = list(compress(rows, filled)), list(compress(numbers, filled))
    if not rows:
        return Grid((), (), ())
    if len(widths) > 1:
        rows = [[*row, *[None] * (width - len(row))] for row in rows]
    blank = {
        column
        for column in compress(range(width), map(is_empty, rows[0]))
        if all(is_empty(row[column]) for row in rows)
    }
    if not blank:
        return Grid(rows, numbers, range(1, width + 1))
    kept = [column for column in range(width) if column not in blank]
    return Grid([[row[column] for column in kept] for row in rows], numbers, [column + 1 for column in kept])


def _as_rows(value: Any, argument: str) -> Sequence[Sequence[Any]]:
    if type(value) not in _ROW_TYPES:
        if isinstance(value, np.ndarray):
            value = _from_array(value, argument)
        elif isinstance(value, Mapping):
            value = list(value.items())
        elif hasattr(value, "to_numpy") and hasattr(value, "index"):
            value = _from_frame(value, argument)
        elif not isinstance(value, list | tuple | range):
            return [[value]]
    if _ROW_TYPES.issuperset(map(type, value)):
        return value  # type: ignore[no-any-return]
    if not any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, value))):
        return [value]
    return [
        list(row) if isinstance(row, list | tuple) or (isinstance(row, np.ndarray) and row.ndim) else [row]
        for row in value
    ]


def _from_array(array: np.ndarray[Any, Any], argument: str) -> list[Any]:
    if array.ndim > 2:
        raise CmcdsError(argument, f"it has {array.ndim} dimensions", "Give rows and columns")
    if array.size > limits.TABLE_CELLS and array.dtype.kind in "biuf":
        _refuse_too_many(array.size - int(np.isnan(array).sum()), argument)
    if array.dtype.kind == "f" and array.size > _MANY_ROWS and np.isnan(array.flat[-1]):
        array = np.where(np.isnan(array), np.array(None), array)  # so that its blank rows compare equal
    elif array.dtype.kind == "M":
        array = array.astype("datetime64[D]")
    elif array.dtype.kind == "m":
        raise CmcdsError(argument, "it holds time differences", "Give dates, or tenors such as 5Y")
    return np.atleast_1d(array).tolist()  # type: ignore[no-any-return]


def _from_frame(frame: Any, argument: str) -> list[Any]:
    """A pandas DataFrame or Series. An index or a header that only counts is left off."""
    rows = _from_array(frame.to_numpy(dtype=object), argument)
    if hasattr(frame, "columns"):
        header = list(frame.columns)
    else:
        header, rows = [frame.name], [[cell] for cell in rows]
    counted = header == list(range(len(header)))
    labels = list(frame.index)
    if frame.index.name is not None or not all(isinstance(label, int | np.integer) for label in labels):
        header = [frame.index.name, *header]
        rows = [[label, *row] for label, row in zip(labels, rows, strict=True)]
    return rows if counted else [header, *rows]


def _unlike_the_last(rows: Sequence[Sequence[Any]]) -> Sequence[int]:
    """The numbers of the rows that may hold something. A whole column's blank rows are all alike."""
    last = rows[-1]
    if all(cell is None or (type(cell) is str and not cell) for cell in last):
        try:
            return list(compress(count(1), map(ne, rows, repeat(last))))
        except (TypeError, ValueError):  # a cell holds something that does not compare, such as an array
            pass
    return range(1, len(rows) + 1)


def _used_width(row: Sequence[Any]) -> int:
    for back in compress(count(1), map(is_not, reversed(row), repeat(None))):
        if not is_empty(to_cell(row[-back])):
            return len(row) - back + 1
    return 0


def _refuse_too_many(cells: int, argument: str) -> None:
    limits.refuse_over(limits.TABLE_CELLS, cells, "cells", argument, "Give just the table")
