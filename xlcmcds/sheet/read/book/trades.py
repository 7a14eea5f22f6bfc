"""A table of trades."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from xlcmcds import limits
from xlcmcds.errors import CmcdsError, relocated
from xlcmcds.notes import note
from xlcmcds.products.ageing import note_assumed_age
from xlcmcds.products.contracts import Cmcds, Side
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.book.trade_headers import HEADERS, settle_headers, trade_role
from xlcmcds.sheet.read.cells.scales import SCALES, SPREAD
from xlcmcds.sheet.read.cells.text import failure, is_absent, is_empty, shown, squeezed
from xlcmcds.sheet.read.cells.vocabulary import Unit
from xlcmcds.sheet.read.tables.provenance import row_labels
from xlcmcds.sheet.read.tables.table import Table, read_table
from xlcmcds.sheet.read.tables.titles import titles_of
from xlcmcds.sheet.terms import TERMS, Terms

_REQUIRED = ("name", "maturity", "tenor", "vol", "corr")
_NOT_IN_CONTRACT = ("id", "name", "vol", "corr", "recovery", "tier", "doc_clause")
_SPREADS = ("cap", "floor", "fixing", "fixed_premium")
_MAY_NOT_APPLY = ("start", "trade_date", *_SPREADS, "factor", "names", "recovery", "tier", "doc_clause")
_TOTAL = re.compile(r"(grand |sub-? ?)?totals?:?( [-+.,0-9e]+)*$", re.IGNORECASE)
_MEANT_TO_BE_FULL: dict[str, Callable[[Any], bool]] = {
    "notional": lambda notional: notional >= 1000.0,
    "participation": lambda _: True,
    "side": lambda side: side is Side.SELLER,
}


class TradeRow(NamedTuple):
    """A trade, or else what is wrong with it. ``row`` is its place in the argument."""

    row: int
    id: str
    name: str
    error: CmcdsError | None = None
    contract: Cmcds | None = None
    vol: float = 0.0
    corr: float = 0.0
    recovery: float | None = None
    tier: str | None = None
    doc_clause: str | None = None
    currency: str | None = None
    """The whole book's."""


def read_trades(value: object, terms: Terms) -> list[TradeRow]:
    """A row for each trade. A cell that is blank takes the term of its name."""
    table = read_table(value, "trades", terms, trade_role)
    limits.refuse_over(limits.TRADES, len(table), "trades", "trades", "Split the book")
    settle_headers(table, terms)
    for role in _REQUIRED:
        table.require(role, role.capitalize())
    table = _without_remarks(table)
    if not len(table):
        raise table.header_error("it has no trades", "Give a row for each under the header")

    if table.titles or table.grid.titles:
        _note_title_unit(table)
    faults: dict[int, CmcdsError] = {}
    columns = {role: _column(table, role, terms, faults) for role in HEADERS if role in table.roles}
    _refuse_gaps(table, columns, faults)
    currency = _currency(table, terms)
    ids, names_read, *market = (columns.pop(role, [None] * len(table)) for role in _NOT_IN_CONTRACT)
    _note_repeated_ids(table, ids)
    shared = {
        role: given
        for role in HEADERS.keys() - columns.keys() - {*_NOT_IN_CONTRACT}
        if (given := getattr(terms, role, None)) is not None
    }
    shared["standard_coupon"] = terms.coupon
    trades, markets = [], list(zip(*market, strict=True))
    numbers = table.data_grid().row_numbers
    for row, cells in enumerate(zip(*columns.values(), strict=True)):
        known = (numbers[row], ids[row] or table.line(row), names_read[row] or "")
        if row not in faults:
            try:
                own = {role: cell for role, cell in zip(columns, cells, strict=True) if cell is not None}
                contract = Cmcds(**own, **shared)
                note_assumed_age(contract, known[1])
                vol, corr, recovery, tier, doc_clause = markets[row]
                trades.append(
                    TradeRow(*known, None, contract, vol, corr, recovery, tier, doc_clause, currency)
                )
                continue
            except CmcdsError as error:
                faults[row] = relocated(error, "trades", *table.place(row, table.find(error.argument)))
        trades.append(TradeRow(*known, faults[row]))
    return trades


def _note_title_unit(table: Table) -> None:
    """The columns are in several units, so a title's unit is applied to none of them."""
    titled = [title for title in titles_of(table) if any(unit is not Unit.DECIMAL for _, unit in title.units)]
    for column, role in enumerate(table.roles):
        bare = role in _SPREADS and not table.headers[column].unit
        if (
            titled
            and bare
            and any(isinstance(c, float) or str(c)[-1:].isdigit() for c in table.columns[column])
        ):
            text = f"the title says {shown(titled[0].text)}, but {role} is read as a decimal"
            note("trades", f"{text}. Put any other unit in its header.")


def _without_remarks(table: Table) -> Table:
    """Drop sentences, rules, totals and repeated headers. A lone id or name is an unfilled trade."""
    column = table.require("maturity", "Maturity")
    title, remarks = table.grid.rows[table.header_row or 0][column], set()
    for row, maturity in enumerate(table.columns[column]):
        if not maturity or maturity == title:
            text = " ".join(str(cells[row]) for cells in table.columns if not is_empty(cells[row]))
            if (
                not squeezed(text)
                or _TOTAL.match(text)
                or (table.is_remark(row) and (":" in text or len(text.split()) > 3))
            ):
                remarks.add(row)
    return table.with_rows(row for row in range(len(table)) if row not in remarks) if remarks else table


def _column(table: Table, role: str, terms: Terms, faults: dict[int, CmcdsError]) -> list[Any]:
    """A column's values, reading each distinct cell once. A row's first fault goes in ``faults``."""
    column = table.require(role, role)
    cells, read = table.columns[column], _reader(table, role, column)
    default = None if role in _NOT_IN_CONTRACT else getattr(terms, role, None)
    seen: dict[Cell, Any] = {}
    values = []
    for row, cell in enumerate(cells):
        if cell in seen and type(cell) is not bool:  # TRUE equals 1, but is no number
            values.append(seen[cell])
            continue
        try:
            if role not in _REQUIRED and is_empty(cell):
                value = default
            elif role in _MAY_NOT_APPLY and type(cell) is str and is_absent(cell) and not failure(cell):
                value = None  # "none" or "N/A", but not a terminal's "#N/A N/A", which is a failed look-up
            else:
                value = read(row)
            if role == "name" and not value:
                raise table.error("the trade has no name", "Fill it in", row, column)
            if type(cell) is not bool:
                seen[cell] = value
        except CmcdsError as error:
            faults.setdefault(row, error)
            value = None
        values.append(value)
    return values


def _reader(table: Table, role: str, column: int) -> Callable[[int], Any]:
    if role in ("id", "name", "tier", "doc_clause"):
        return lambda row: table.text(row, column)
    if role in ("maturity", "start"):
        return lambda row: table.when(row, column)
    if role == "trade_date":
        return lambda row: table.date(row, column)
    if role == "tenor":
        return lambda row: table.tenor(row, column)
    if role in ("notional", "side", "cap_on", "reset", "fixing_on", "names"):
        return lambda row: table.read(row, column, TERMS[role].read)
    scale = SCALES.get(role, SPREAD)
    return lambda row: table.fraction(row, column, scale)


def _refuse_gaps(table: Table, columns: dict[str, list[Any]], faults: dict[int, CmcdsError]) -> None:
    """Where other rows show that a column is meant to be full, a blank is an omission and not the default."""
    for role, shows_it in _MEANT_TO_BE_FULL.items():
        values = columns.get(role, [])
        if None in values and any(shows_it(value) for value in values if value is not None):
            cure = "Fill it in" if role == "participation" else f"Fill it in, or add the term {role}"
            for row in (row for row, value in enumerate(values) if value is None):
                faults.setdefault(row, table.error(f"the {role} is blank", cure, row, table.find(role)))


def _currency(table: Table, terms: Terms) -> str | None:
    """The book's one currency, if the term or a Currency column gives it."""
    column, first = table.find("currency"), terms.currency
    for row, currency in ({} if column is None else row_labels(table, range(len(table)), column)).items():
        first = first or currency
        if currency != first:
            problem = (
                f"this trade is in {currency}, but the book has one discount curve and total, in {first}"
            )
            raise table.error(problem, "Value each currency as a book of its own", row, column)
    return first


def _note_repeated_ids(table: Table, ids: list[str | None]) -> None:
    for repeated, count in Counter(ids).items():
        if repeated and count > 1:
            first = ids.index(repeated)
            second = ids.index(repeated, first + 1)
            text = f"the Id {shown(repeated)} is also in {table.line(first)}. All {count} are counted."
            note("trades", text, *table.place(second, None), trade=repeated)
