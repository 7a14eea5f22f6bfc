"""Where the quotes lie in a table.

A table is *long* (a row per maturity, with a column of quotes, or one for each name) or *wide* (a row per
name, with a column for each maturity). Either way, the one to three columns that make up one quote (a mid,
a bid and an ask) are called a *slot*. A plain long table has one slot, and a wide table one per maturity.
"""

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

from xlcmcds.errors import CmcdsError
from xlcmcds.market.dates import Tenor
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.dates import to_when
from xlcmcds.sheet.read.cells.locale import InferredLocale
from xlcmcds.sheet.read.cells.numbers import bid_and_ask, number_in
from xlcmcds.sheet.read.cells.text import is_empty, shown
from xlcmcds.sheet.read.cells.vocabulary import QuoteKind
from xlcmcds.sheet.read.quotes.headers import (
    MATURITY_ROLES,
    MEANINGS,
    PLAIN_ROLES,
    Meaning,
    holding,
    kind_among,
    quote_role,
)
from xlcmcds.sheet.read.tables.grid import Grid
from xlcmcds.sheet.read.tables.headers import MOST_TITLE_ROWS, headers_of, is_value
from xlcmcds.sheet.read.tables.table import Table, required_grid, table_in
from xlcmcds.sheet.read.tables.unlabelled import (
    could_be_sides,
    maturity_column,
    oriented,
    spells_when,
    value_columns,
)
from xlcmcds.sheet.terms import Terms

_NOT_QUOTES = frozenset(
    {"price", "hazard", "survival", "probability", "discount", "df", "vol", "volatility", "zero", "yield"}
    | {"change", "chg", "width", "notional", "bid", "ask", "offer", "upfront", "quoted", "conventional"}
)
_ADD_HEADERS = "Give it a header row, such as Tenor and Spread (bp), or Tenor, Bid and Ask"


class QuoteColumns(NamedTuple):
    """The columns of one quote, and whichever of its maturity and name their header gives."""

    mid: int | None
    bid: int | None = None
    ask: int | None = None
    maturity: dt.date | Tenor | None = None
    name: str | None = None

    @property
    def columns(self) -> list[int]:
        return [column for column in (self.mid, self.bid, self.ask) if column is not None]


class QuoteLayout(NamedTuple):
    """A table of quotes, with what its header says of them. Columns are indices into the table."""

    table: Table
    kind: QuoteKind
    slots: Sequence[QuoteColumns]
    maturities: Sequence[int]
    """For a long table, the columns that give a row's maturity: the first that is filled in is used."""
    name: int | None
    """The column that says whose quotes a row holds, if there is one."""


# Tenor and Spread is much the commonest table. It is known at sight, as a sheet may strip thousands.
_PLAINEST = frozenset((when, role) for when in ("tenor", "maturity") for role in PLAIN_ROLES)
_SECOND_COLUMN = (QuoteColumns(1),)


def quote_layout(value: object, terms: Terms) -> QuoteLayout:
    """Find the quotes: under a long header if there is one, else a wide one, else from their look."""
    grid = required_grid(value, "quotes")
    table = table_in(grid, "quotes", terms, quote_role)
    if (
        table.roles in _PLAINEST
        and table.headers[1].tenor is None
        and not (terms.quote_type or terms.quote_side)
    ):
        return QuoteLayout(table, QuoteKind.PAR, _SECOND_COLUMN, (0,), None)
    if "instrument" in table.roles:
        from xlcmcds.sheet.read.quotes.instrument_codes import with_code_columns

        table = with_code_columns(table)
    meanings = _long_meanings(table)
    maturities = [table.find(role) for role in MATURITY_ROLES[:3] if role in table.roles]
    if not (meanings and maturities):
        wide = None if maturities else wide_layout(grid, terms)
        if wide is not None:
            return wide
        if not (meanings or maturities or "date" in table.roles):
            table = oriented(table, quote_role, 3, _ADD_HEADERS)
        maturities = maturities or [table.find("date") if "date" in table.roles else maturity_column(table)]
    columns = [column for column in maturities if column is not None]
    if not columns and len(grid.rows) == 1 and "name" in table.roles:
        raise CmcdsError("quotes", "it has a header, but no quotes", "Extend the range")
    if not columns:
        raise table.header_error("it has no column of tenors or maturity dates", _ADD_HEADERS)
    if not meanings:
        return _unlabelled(table, columns, terms)
    _refuse_better_header(table, meanings)
    kind = _kind(table, meanings, terms)
    return QuoteLayout(
        table, kind, [_slot(table, holding(meanings, kind), terms)], columns, table.find("name")
    )


def _long_meanings(table: Table) -> dict[int, Meaning]:
    meanings = {
        column: MEANINGS[role]
        for column, role in enumerate(table.roles)
        if role in MEANINGS and table.headers[column].tenor is None
    }
    return _usable(table, meanings)


def _usable(table: Table, meanings: dict[int, Meaning]) -> dict[int, Meaning]:
    """Leave out the columns that hold the gap between a bid and an ask, and opening quotes beside others."""
    if len(meanings) == 1 and next(iter(meanings.values())).side != "both":
        return meanings
    kept = {
        column: meaning._replace(side="mid") if meaning.side == "both" else meaning
        for column, meaning in meanings.items()
        if meaning.side != "both" or _is_two_way(table, column)
    }
    prices = {each.side: column for column, each in kept.items() if each.kind is QuoteKind.PRICE}
    if "bid" in prices and "ask" in prices:
        sides = table.columns[prices["bid"]], table.columns[prices["ask"]]
        kept = {column: each for column, each in kept.items() if not _is_gap(table.columns[column], *sides)}
    return {column: each for column, each in kept.items() if each.side != "open"} or kept


def _is_two_way(table: Table, column: int | None) -> bool:
    """Whether a column holds a bid and an ask in one cell, such as 55/65."""
    return column is not None and any(isinstance(c, str) and bid_and_ask(c) for c in table.columns[column])


def _is_gap(cells: Sequence[Cell], bids: Sequence[Cell], asks: Sequence[Cell]) -> bool:
    rows = zip(*(map(number_in, column) for column in (cells, bids, asks)), strict=True)
    misses = [abs(ask - bid - gap) for gap, bid, ask in rows if gap and bid and ask]
    return bool(misses) and max(misses) < 1e-6


def _refuse_better_header(table: Table, meanings: dict[int, Meaning]) -> None:
    """A vague header such as "Rate" must not win over one that says "spread" among unknown words."""
    if None in table.roles and all(meaning.side == "level" for meaning in meanings.values()):
        for column, header in enumerate(table.headers):
            if not table.roles[column] and "spread" in header.words and _NOT_QUOTES.isdisjoint(header.words):
                problem = (
                    f"the quotes could be {shown(header.text)} or {shown(table.headers[min(meanings)].text)}"
                )
                raise table.header_error(problem, "Head the column of quotes Spread", column)


def _kind(table: Table, meanings: dict[int, Meaning], terms: Terms) -> QuoteKind:
    kind = kind_among(list(meanings.values()), terms.quote_type)
    if kind is None:
        problem = "it has both spreads and upfronts, and does not say which kind of spread"
        raise table.header_error(problem, "Add the term quote_type: par, quoted or upfront")
    if terms.quote_type is not None and not holding(meanings, kind):
        column = next(iter(meanings))
        problem = (
            f"the header is {shown(table.headers[column].text)}, but the term says quote_type={kind.value}"
        )
        raise table.header_error(problem, "Make them agree, or remove the term", column)
    return kind


def _slot(table: Table, meanings: dict[int, Meaning], terms: Terms) -> QuoteColumns:
    """Beside a bid and an ask, "Spread" may be the gap between them, so it is used only without them."""
    sides: dict[str, list[int]] = {}
    for column, meaning in meanings.items():
        sides.setdefault(meaning.side, []).append(column)
    bid, ask, mid = (table.one_of(sides[side]) if side in sides else None for side in ("bid", "ask", "mid"))
    if mid is None and (bid is None or ask is None):
        mid = table.one_of(sides.get("spread") or sides.get("level") or sides.get("open") or [])
    return _checked(table, QuoteColumns(mid, bid, ask), terms)


def _checked(table: Table, slot: QuoteColumns, terms: Terms) -> QuoteColumns:
    side = terms.quote_side or "mid"
    if (
        getattr(slot, side) is None
        and (slot.bid is None or slot.ask is None)
        and not _is_two_way(table, slot.mid)
    ):
        cure = "Give columns headed Bid and Ask, or set the term quote_side to a side that it has"
        raise table.header_error(f"it has no {side} quote", cure)
    return slot


def _unlabelled(table: Table, maturities: list[int], terms: Terms) -> QuoteLayout:
    """No header says "Spread". The other numbers are one quote, a bid and an ask, or a quote per name."""
    valued = value_columns(table)
    columns = [column for column in valued if column not in maturities and table.roles[column] is None]
    columns = [column for column in columns if _NOT_QUOTES.isdisjoint(table.headers[column].words)]
    name = table.find("name")
    if table.header_row is None and valued and valued[0] > 0:
        name = 0
    if not columns:
        raise table.header_error("it has no column of quotes", _ADD_HEADERS)
    if name is None and all(table.headers[column].text for column in columns) and len(columns) > 1:
        slots = [QuoteColumns(column, name=table.headers[column].text) for column in columns]
    elif len(columns) == 1:
        slots = [QuoteColumns(columns[0])]
    elif (
        len(columns) == 2
        and table.header_row is None
        and could_be_sides(*(table.columns[each] for each in columns))
    ):
        slots = [QuoteColumns(None, columns[0], columns[1])]
    else:
        raise table.header_error("it does not say which of its columns are the quotes", _ADD_HEADERS)
    _checked(table, slots[0], terms)
    return QuoteLayout(table, terms.quote_type or QuoteKind.PAR, slots, maturities, name)


def wide_layout(grid: Grid, terms: Terms) -> QuoteLayout | None:
    for index, row in enumerate(grid.rows[: min(MOST_TITLE_ROWS, len(grid.rows) - 1)]):
        maturities = _header_maturities(row, grid.rows[index + 1], terms)
        if maturities:
            table = Table(grid, "quotes", terms, quote_role, index)
            return _wide_slots(table, maturities, terms)
    return None


def _header_maturities(
    row: Sequence[Cell], below: Sequence[Cell], terms: Terms
) -> dict[int, dt.date | Tenor]:
    """The maturity of each column, if this row is the header of a wide table."""
    headers = headers_of(row)
    roles = [quote_role(header) for header in headers]
    found: dict[int, dt.date | Tenor] = {}
    for column, (cell, header) in enumerate(zip(row, headers, strict=True)):
        if header.tenor and roles[column] in MEANINGS:
            found[column] = header.tenor
        elif is_value(cell):
            if "name" not in roles and not spells_when(cell):
                return {}
            try:
                found[column] = to_when(cell, InferredLocale(terms, [row]))
            except CmcdsError:
                return {}
    others = [role for column, role in enumerate(roles) if column not in found]
    if (len(found) == 1 and not all(others)) or any(spells_when(below[column]) for column in found):
        return {}
    runs_across = 0 not in found and quote_role(headers_of(below[:1])[0]) in MEANINGS
    return {} if runs_across else found


def _wide_slots(table: Table, maturities: dict[int, dt.date | Tenor], terms: Terms) -> QuoteLayout:
    plain = Meaning("level", None, False)
    meanings = {column: MEANINGS.get(table.roles[column] or "", plain) for column in maturities}
    _refuse_stray_headers(table, maturities)
    meanings = _usable(table, meanings)
    if not meanings:
        raise table.header_error("it has no column of quotes", _ADD_HEADERS)
    kind = _kind(table, meanings, terms)
    # "12M" and "1Y" are two slots, so that their quotes are compared like any two for one maturity.
    groups: dict[tuple[dt.date | Tenor, int], dict[int, Meaning]] = {}
    seen: dict[tuple[dt.date | Tenor, str], int] = {}
    stated = {maturities[column] for column, meaning in meanings.items() if meaning.kind is kind}
    others = {column: meaning for column, meaning in meanings.items() if maturities[column] not in stated}
    if any(meaning.kind is not QuoteKind.PRICE for meaning in holding(meanings, kind).values()):
        others = {column: each for column, each in others.items() if each.kind is not QuoteKind.PRICE}
    for column, meaning in sorted((holding(meanings, kind) | holding(others, kind)).items()):
        key = (maturities[column], meaning.side)
        seen[key] = seen.get(key, 0) + 1
        groups.setdefault((maturities[column], seen[key]), {})[column] = meaning
    slots = [_slot(table, group, terms)._replace(maturity=when) for (when, _), group in groups.items()]
    name = table.find("name")
    if name is None and 0 not in maturities and 0 not in value_columns(table):
        name = 0
    return QuoteLayout(table, kind, slots, (), name)


def _refuse_stray_headers(table: Table, maturities: dict[int, dt.date | Tenor]) -> None:
    """A mistyped or missing tenor among the others would silently drop its quotes."""
    labels = table.grid.rows[table.header_row or 0]
    first = min(maturities)
    for column in range(max(first - 1, 0), min(max(maturities) + 2, len(labels))):
        header = table.headers[column]
        if column in maturities or table.roles[column] or not _NOT_QUOTES.isdisjoint(header.words):
            continue
        if header.tenor:
            suspect = header.tenor not in maturities.values() and header.tenor.months % 3 == 0
        else:
            suspect = any(map(str.isdigit, header.text)) or (not header.text and column > first)
        if suspect and any(map(is_value, table.columns[column])):
            problem = "it is blank" if is_empty(labels[column]) else f"{shown(labels[column])} is not a tenor"
            raise table.header_error(problem, "Head each column of quotes with its tenor, such as 5Y", column)
