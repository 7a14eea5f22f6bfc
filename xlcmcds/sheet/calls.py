"""The one door through which a host calls a worksheet function."""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Sequence
from typing import TypeAlias

from xlcmcds import limits
from xlcmcds._cache import BoundedCache, digest
from xlcmcds.errors import CmcdsError
from xlcmcds.models import work
from xlcmcds.notes import collecting
from xlcmcds.sheet.cells import Cell, CellError, Result, date_system, serial_epoch
from xlcmcds.sheet.declaration import Function
from xlcmcds.sheet.functions import FUNCTIONS
from xlcmcds.sheet.read.cells.patterns import pattern
from xlcmcds.sheet.terms import read_terms

Value: TypeAlias = float | str | CellError
Table: TypeAlias = tuple[tuple[Value, ...], ...]

_CACHED_CELLS = 500_000  # about 20 MB
_ENTRY_CELLS = 10  # what an entry costs beyond its cells
_TOP_LEFT = pattern(r"(?P<sheet>.*!)?\$?(?P<column>[A-Z]{1,3})\$?(?P<row>\d+)(:[^!]*)?")


_cache = BoundedCache[Table](_CACHED_CELLS, lambda table: _ENTRY_CELLS + len(table) * len(table[0]))


def call(
    name: str,
    arguments: Sequence[object],
    *,
    date1904: bool = False,
    addresses: Sequence[str | None] = (),
    interactive: bool = True,
) -> Table:
    """Evaluate a worksheet function for a host, answering from a cache when the inputs were seen before.

    Args:
        name: A key of ``FUNCTIONS``.
        arguments: Each a ``Cell`` or rows of them. Blank cells and skipped arguments are ``None``, and
            error cells are ``CellError``. Trailing arguments may be left off.
        date1904: Whether the workbook counts dates from 1904.
        addresses: Where each argument is on the sheet, such as ``Market!B5:D20``, so that an error can
            name the cell.
        interactive: Whether someone's spreadsheet is frozen until the call returns. If so, more work than
            ``limits.CELL_SECONDS`` is refused, unless the terms say ``long_run=yes``.

    Returns:
        Rows of finite floats and text, even for one value. Dates are serial numbers. A table may
        hold a ``CellError``, such as a book's bad trade: show it as a real error and keep its reason.

    Raises:
        CmcdsError: Its ``code`` is the error to show, and its text is the reason.
    """
    function = FUNCTIONS[name]
    skipped = len(function.arguments) - len(arguments)
    if skipped < 0:
        names = ", ".join(each.name for each in function.arguments) or "none"
        raise CmcdsError(name, f"{len(arguments)} arguments are too many", f"Its arguments are: {names}")
    filled = [*arguments, *[None] * skipped]
    key = digest(name, date1904, filled)
    table = _cache.get(key)
    if table is None:
        with date_system(date1904), collecting():  # a cell has no room for notes: the reviews show them
            try:
                result = _within_limit(function, filled) if interactive else function.call(*filled)
            except CmcdsError as error:
                raise _with_address(error, function, addresses) from None
            rows = result if isinstance(result, list) else [[result]]
            table = tuple(tuple(map(_to_value, row)) for row in rows)
        _cache.put(key, table)
    return table


def _within_limit(function: Function, arguments: list[object]) -> Result:
    try:
        with work.limited(limits.CELL_SECONDS):
            return function.call(*arguments)
    except work.TooMuchWorkError:
        if not read_terms(arguments[-1]).long_run:  # every function that prices ends with its terms
            raise
    return function.call(*arguments)


def _to_value(cell: Cell) -> Value:
    if isinstance(cell, dt.date):
        return float(cell.toordinal() - serial_epoch())
    if isinstance(cell, int | float):
        return float(cell)
    return "" if cell is None else cell


def _with_address(error: CmcdsError, function: Function, addresses: Sequence[str | None]) -> CmcdsError:
    known = dict(zip((each.name for each in function.arguments), addresses, strict=False))
    corner = _TOP_LEFT.fullmatch(known.get(error.argument) or "")
    if corner is None:
        return error
    placed = copy.copy(error)
    placed.cell = corner[0].replace("$", "")
    if error.row is not None:
        from openpyxl.utils import column_index_from_string, get_column_letter

        row = int(corner["row"]) + error.row - 1
        column = get_column_letter(column_index_from_string(corner["column"]) + (error.column or 1) - 1)
        placed.cell = f"{corner['sheet'] or ''}{column}{row}"
    return placed
