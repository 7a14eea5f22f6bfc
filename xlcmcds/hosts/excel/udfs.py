"""The worksheet functions as xlwings UDFs, for xlwings' own add-in and its Import Functions button.

Set "UDF Modules" to ``xlcmcds.hosts.excel.udfs``. The xlcmcds add-in does not use this module.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import xlwings
from xlwings.conversion import Accessor, Pipeline

from xlcmcds import limits
from xlcmcds.errors import CmcdsError
from xlcmcds.hosts.excel.com_values import Failure, answer, from_com
from xlcmcds.hosts.excel.formulas import outline
from xlcmcds.hosts.excel.wrappers import CATEGORY, argument_help, vba_name
from xlcmcds.hosts.wording import WHY
from xlcmcds.sheet.cells import CellError
from xlcmcds.sheet.declaration import Function
from xlcmcds.sheet.functions import FUNCTIONS

_MOST_RECORDS = 20_000
_UNTRIMMED_CELLS = 10_000
_records: dict[str, tuple[str, str]] = {}  # a formula and why it failed, by address


class _Untouched(Accessor):
    """Hands over a range unread. xlwings would round currency, and read error values as blanks."""

    @classmethod
    def reader(cls, options: object) -> Any:
        def keep_range(context: Any) -> None:
            if context.range is not None:
                context.value = context.range

        return Pipeline([keep_range])


def _read(value: Any) -> tuple[object, str | None]:
    """An argument's values and address. Whole columns and rows stop at the last used cell."""
    if not isinstance(value, xlwings.Range):
        return value, None
    cells = value.api
    sheet = cells.Worksheet
    place = f"{sheet.Name}!{cells.Address}".replace("$", "")
    if cells.Areas.Count > 1:
        raise CmcdsError(place, "the reference is in several pieces", "Give one block of cells")
    if cells.CountLarge > _UNTRIMMED_CELLS:
        used = sheet.UsedRange
        bottom = max(cells.Row, min(used.Row + used.Rows.Count, cells.Row + cells.Rows.Count) - 1)
        right = max(
            cells.Column, min(used.Column + used.Columns.Count, cells.Column + cells.Columns.Count) - 1
        )
        cells = sheet.Range(sheet.Cells(cells.Row, cells.Column), sheet.Cells(bottom, right))
        limits.refuse_over(
            limits.TABLE_CELLS, cells.CountLarge, "cells", place, "Give only the table's cells"
        )
    return cells.Value2, f"{sheet.Name}!{cells.Address}"


def _identity(cells: Any) -> tuple[str, str]:
    """The full address and the formula of a range's first cell."""
    corner = cells.Cells(1, 1)
    sheet = corner.Worksheet
    return f"[{sheet.Parent.Name}]{sheet.Name}!{corner.Address}", corner.Formula


def _evaluate(name: str, origin: Any, values: tuple[Any, ...]) -> Any:
    """A function's rows. One error among them fails the whole call, as no single cell can be given one."""
    home = origin.api if isinstance(origin, xlwings.Range) else None
    try:
        book = xlwings.Book.caller().api if home is None else home.Worksheet.Parent
        read = [_read(value) for value in values]
        result = answer(name, [each[0] for each in read], book.Date1904, [each[1] for each in read])
        reason = next((cell.reason for row in result for cell in row if isinstance(cell, Failure)), None)
    except CmcdsError as error:
        reason = str(error)
    except Exception as error:  # xlwings' wrapper would put it in the cell as text
        reason = f"{name}: Excel did not give the inputs ({error}). Press Ctrl+Alt+F9."
    if home is not None:
        with suppress(Exception):  # a protected sheet may hide the formula
            _record(home, reason)
    if reason is None:
        return result
    if home is None:
        raise RuntimeError(reason)  # a macro gets a run-time error
    # pywin32 cannot send an error value: it turns every VT_ERROR into "argument missing". But Excel shows
    # #VALUE! for an array of three dimensions. CallUDF takes off the outer two lists.
    return [[[[[reason]]]]]


def _record(home: Any, reason: str | None) -> None:
    if reason is None and not _records:
        return
    address, formula = _identity(home)
    _records.pop(address, None)
    if len(_records) >= _MOST_RECORDS:
        _records.clear()
    if reason is not None:
        _records[address] = formula, reason


def _why(cell: Any) -> str:
    if not isinstance(cell, xlwings.Range):
        is_error = isinstance(from_com(cell), CellError)
        return "Give CMCDS_WHY the cell that shows the error, such as B5." if is_error else ""
    corner = cell.api.Cells(1, 1)
    shown = from_com(corner.Value2)
    if not isinstance(shown, CellError):
        return ""
    # A record counts only where the formula is still the one call that made it.
    address, formula = _identity(corner.CurrentArray if corner.HasArray else corner)
    recorded, reason = _records.get(address, ("", ""))
    if shown.code == "#VALUE!" and recorded == formula and outline(formula).is_one_call:
        return reason
    advice = "Put each xlcmcds function in a cell of its own, and press Ctrl+Alt+F9."
    return f"The cell shows {shown.code}, and no reason is on record for it. {advice}"


def _as_udf(function: Function) -> Callable[..., Any]:
    def udf(origin: Any, *values: Any) -> Any:
        return [[_why(*values)]] if function.name == WHY else _evaluate(function.name, origin, values)

    kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
    # All are optional to VBA, so that a missing one gets a reason.
    declared = [inspect.Parameter(vba_name(each), kind, default=None) for each in function.arguments]
    udf.__signature__ = inspect.Signature([inspect.Parameter("origin", kind), *declared])  # type: ignore[attr-defined]
    udf.__annotations__ = {}
    udf.__name__ = udf.__qualname__ = function.name
    udf.__doc__ = function.summary
    xlwings.arg("origin", _Untouched, vba="Application.Caller")(udf)
    for each in function.arguments:
        xlwings.arg(vba_name(each), _Untouched, doc=argument_help(each))(udf)
    xlwings.ret("raw")(udf)
    # Not call_in_wizard=False: xlwings' test for the wizard also holds as a workbook opens, and gives zeros.
    xlwings.func(category=CATEGORY)(udf)  # last, as the others reset these
    return udf


globals().update({name: _as_udf(function) for name, function in FUNCTIONS.items()})
