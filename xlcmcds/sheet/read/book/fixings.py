"""The ``fixings`` argument: the spreads at which running coupons were fixed."""

from __future__ import annotations

import datetime as dt
from typing import TypeAlias

from xlcmcds.errors import CmcdsError
from xlcmcds.market.dates import Tenor
from xlcmcds.notes import note
from xlcmcds.sheet.read.cells.scales import SPREAD
from xlcmcds.sheet.read.cells.text import is_absent, name_key, shown
from xlcmcds.sheet.read.cells.vocabulary import Unit
from xlcmcds.sheet.read.tables.headers import (
    CM_TENOR_HEADERS,
    CURRENCY_HEADERS,
    DOC_CLAUSE_HEADERS,
    NAME_HEADERS,
    TENOR_HEADERS,
    TIER_HEADERS,
    synonyms,
)
from xlcmcds.sheet.read.tables.table import Table, read_table
from xlcmcds.sheet.read.tables.titles import stated_unit, statement_in, titles_of
from xlcmcds.sheet.terms import Terms

FixingKey: TypeAlias = tuple[str, dt.date, Tenor | None]

_DOUBTFUL = 0.15  # a bare fixing this large is as likely to be in percent
_FIXING_ROLES = synonyms(
    name=NAME_HEADERS,
    date="date, fixing date, reset date, datum",
    tenor=f"{TENOR_HEADERS}, {CM_TENOR_HEADERS}",
    spread="spread, fixing, fixings, fixing rate, fixing spread, par spread, rate, quote, mid, level, value",
)
_CONTRACT_ROLES = synonyms(tier=TIER_HEADERS, currency=CURRENCY_HEADERS, doc_clause=DOC_CLAUSE_HEADERS)


def read_fixings(value: object, terms: Terms) -> dict[FixingKey, float | CmcdsError]:
    """Past spreads by name, date and tenor, if a column or a header gives it. Bare numbers are decimals."""
    table = read_table(value, "fixings", terms, _FIXING_ROLES)
    name, date = table.require("name", "Name"), table.require("date", "Date")
    spread, tenor = table.require("spread", "Spread"), table.find("tenor")
    if table.headers[spread].unit is None:
        lines = [*titles_of(table), *map(statement_in, table.footers())]
        table.assume_unit([spread], stated_unit(table, lines, ["spread"], Unit.DECIMAL))
    ignored = _note_ignored(table)
    cure = "give these trades their own Fixing column" if ignored else "add a Tenor column"
    fixings: dict[FixingKey, float | CmcdsError] = {}
    for row, cell in enumerate(table.columns[spread]):
        if is_absent(cell) or table.is_remark(row):
            continue
        whose = name_key(table.text(row, name))
        if not whose:
            raise table.error("this fixing has no name", "Fill it in", row, name)
        length = table.headers[spread].tenor  # as in "5Y Spread"
        if tenor is not None and not is_absent(table.columns[tenor][row]):
            length = table.tenor(row, tenor)
        key = (whose, table.date(row, date), length)
        try:
            fixing = table.fraction(row, spread, SPREAD)
        except CmcdsError as error:
            fixings[key] = error
            continue
        if fixing >= _DOUBTFUL and not (table.headers[spread].unit or table.number(row, spread)[1]):
            text = (
                f"{fixing:g} has no unit, and is read as {fixing * 1e4:,.6g} bp. Put the unit in the header."
            )
            note("fixings", text, *table.place(row, spread), name=table.text(row, name))
        first = fixings.setdefault(key, fixing)
        if isinstance(first, float) and abs(first - fixing) > 1e-14:
            problem = f"there are two different fixings for {key[1]}: {fixing * 1e4:g} and {first * 1e4:g} bp"
            fixings[key] = table.error(problem, f"Keep one of them, or {cure}", row, spread)
    return fixings


def _note_ignored(table: Table) -> bool:
    """Say that a tier, currency or doc clause does not pick a fixing, and tell whether the table has one."""
    found = False
    for column, header in enumerate(table.headers):
        if _CONTRACT_ROLES(header) and table.filled(column):
            found = True
            text = (
                f"the column {shown(header.text)} is ignored, so a fixing serves any trade on its name. "
                "Keep only the rows that match the trades, and then clear the column."
            )
            note("fixings", text, *table.grid.place(table.header_row, column))
    return found
