"""What the headers of a table of trades mean, and what becomes of a column whose header is not known."""

from __future__ import annotations

from collections.abc import Container

from xlcmcds.errors import CmcdsError
from xlcmcds.notes import Level, note
from xlcmcds.sheet.read.cells.text import is_absent, listed, shown
from xlcmcds.sheet.read.tables.headers import (
    CM_TENOR_HEADERS,
    CURRENCY_HEADERS,
    DOC_CLAUSE_HEADERS,
    MATURITY_HEADERS,
    NAME_HEADERS,
    RECOVERY_HEADERS,
    TIER_HEADERS,
    Header,
    is_value,
    synonyms,
)
from xlcmcds.sheet.read.tables.table import Table
from xlcmcds.sheet.terms import TERMS, Terms

HEADERS = {
    "id": "id, trade id, trade, trade ref, trade no, trade number, deal, deal id, #",
    "name": NAME_HEADERS,
    "maturity": MATURITY_HEADERS,
    "tenor": f"tenor, {CM_TENOR_HEADERS}",
    "vol": "vol, volatility, sigma, implied vol",
    "corr": "corr, correlation, correl, rho",
    "participation": "participation, participation rate, part, part rate, gearing, multiplier",
    "notional": "notional, notional amount, nominal, face value",
    "side": "side, direction, buy/sell, sell/buy, b/s, buyer/seller",
    "start": "start, start date, effective, effective date, forward start",
    "trade_date": "trade date, traded, deal date, dealt",
    "cap": "cap, cap rate, cap level, cap strike, ceiling",
    "floor": "floor, floor rate, floor level, floor strike",
    "cap_on": "cap on",
    "reset": "reset, resets, reset frequency, reset freq",
    "fixing": "fixing, current fixing, last fixing, fixing rate",
    "fixed_premium": "fixed premium, fixed rate, fixed leg, fixed coupon",
    "fixing_on": "fixing on, fixes on",
    "factor": "factor, index factor, current factor",
    "names": "names, number of names, no of names, constituents",
    "recovery": RECOVERY_HEADERS,
    "tier": TIER_HEADERS,
    "doc_clause": DOC_CLAUSE_HEADERS,
}
"""By role, which is the name of a term where there is one."""
_LOOSE_HEADERS = {
    "notional": ("amount", "size", "principal", "face", "quantity", "qty", "position"),
    "side": ("position", "protection", "longshort", "buy", "sell", "way"),
    "participation": ("leverage",),
    "cap": ("strike", "max", "maximum"),
    "floor": ("min", "minimum"),
}
"""These may mean that column or something else, so they are refused if the table has no other."""
trade_role = synonyms(**HEADERS, currency=CURRENCY_HEADERS)
_SHORTHAND = synonyms(
    participation="pr, prate, participation ratio, partic",
    side="pay/rec, rec/pay, pay/receive, receive/pay, p/r side, buy/sell protection, protection side",
    start="eff date, eff, eff dt, start dt, accrual start, accrual start date, first accrual date",
    trade_date="trade dt, trd date, td, execution date",
    cap="max coupon, maximum coupon, max cpn, max rate, maximum rate",
    floor="min coupon, minimum coupon, min cpn, min rate, minimum rate",
    notional="ntl, notl",
)
"""A desk's own headers. Each is taken for that column if the table has no other."""
_FOR_THE_WHOLE_BOOK = ("method", "convention", "corrdecay", "ratevol", "ratecorr")
_HARMLESS = ("fixingdate", "resetdate", "nextreset", "nextresetdate", "nextfixing", "nextfixingdate")
_NO_NEAR_MISSES = ("id", "name", "names", "factor", "fixing_on", "tier", "doc_clause")
"""Too many harmless headers are like these. Any that is ignored is still named in a note."""
_DEFAULTS = {
    "participation": "participation 100%",
    "notional": "notional 1",
    "side": "side seller",
    "cap": "no cap",
    "floor": "no floor",
    "start": "dealt today",
    "reset": "quarterly resets",
}
"""What a trade gets for want of a column and of a term."""


def settle_headers(table: Table, terms: Terms) -> None:
    """Give shorthand headers their roles, refuse near misses, and note each column that is then ignored."""
    if table.header_row is None:
        return
    for column, header in enumerate(table.headers):
        role = None if table.roles[column] else _SHORTHAND(header)
        if role and role not in table.roles:
            table.assume_role(column, role)
            text = f"{shown(header.text)} is read as {_title(role)}."
            note("trades", text, *table.grid.place(table.header_row, column), level=Level.INFO)
    _refuse_lone_factor(table)
    ignored = [column for column, role in enumerate(table.roles) if role is None and table.filled(column)]
    for column in ignored:
        if table.headers[column].key not in _HARMLESS:
            _refuse_near_miss(table, column)
    _note_ignored(table, [column for column in ignored if table.headers[column].text], terms)


def _title(role: str) -> str:
    return role.replace("_", " ").capitalize()


def _refuse_lone_factor(table: Table) -> None:
    """A plain Factor is an index's, unless it may be standing in for the participation."""
    column = table.find("factor")
    if column is None or table.headers[column].key != "factor" or {"participation", "names"} & {*table.roles}:
        return
    if table.filled(column):
        problem = "Factor may be an index's factor or the participation"
        raise table.header_error(problem, "Head it Index factor or Participation", column)


def _refuse_near_miss(table: Table, column: int) -> None:
    """An extra column is ignored, but not one that may be a term of the trades under another header."""
    header = table.headers[column]
    if header.key in _FOR_THE_WHOLE_BOOK:
        problem = f"{shown(header.text)} cannot differ from trade to trade"
        raise table.header_error(problem, "Remove the column, and give it as a term", column)
    if not header.text and column > 0 and any(map(is_value, table.columns[column])):
        raise table.header_error("this column has values, but no header", "Give it one, or clear it", column)
    for role in HEADERS:
        if role in table.roles or role in _NO_NEAR_MISSES:
            continue
        loose = header.key in _LOOSE_HEADERS.get(role, ()) or _resembles(header, role)
        if loose or (role == "side" and _holds_sides(table, column)):
            cure = f"Head it {_title(role)} if that is what it holds, or else "
            cure += "give it a name less like that" if loose else "add a column that is"
            raise table.header_error(f"the header {shown(header.text)} is not known", cure, column)


def _holds_sides(table: Table, column: int) -> bool:
    """Whether a column's cells are all such as Buy and Sell."""
    rows = [row for row in table.filled(column) if not is_absent(table.columns[column][row])]
    try:
        return all(table.read(row, column, TERMS["side"].read) for row in rows) and bool(rows)
    except CmcdsError:
        return False


def _note_ignored(table: Table, ignored: list[int], terms: Terms) -> None:
    """A column of numbers or dates may be a missing term, and so its note lists the defaults in use."""
    given = {
        *table.roles,
        *(role for role in ("trade_date", *_DEFAULTS) if getattr(terms, role, None) is not None),
    }
    defaults = ", ".join(_defaults(given))
    valued = [
        each
        for each in ignored
        if table.headers[each].key not in _HARMLESS and any(map(is_value, table.columns[each]))
    ]
    for level, columns in (
        (Level.WARNING, valued),
        (Level.INFO, [each for each in ignored if each not in valued]),
    ):
        for first in range(0, len(columns), 5):
            names = [shown(table.headers[column].text) for column in columns[first : first + 5]]
            text = (
                f"the columns {listed(names)} are ignored."
                if names[1:]
                else f"the column {names[0]} is ignored."
            )
            if defaults:
                text += f" Defaults in use: {defaults}."
            note("trades", text, level=level if defaults else Level.INFO)


def _defaults(given: Container[str | None]) -> list[str]:
    return [
        words
        for role, words in _DEFAULTS.items()
        if role not in given and not (role == "start" and "trade_date" in given)
    ]


def _resembles(header: Header, role: str) -> bool:
    """Whether a header has the role's name as a word, abbreviates it, or is a slip of the keys from it."""
    from difflib import SequenceMatcher

    key, name = header.key, role.replace("_", "")
    if name in header.words or key in (f"{name}ped", f"{name}ed") or (len(key) > 3 and name.startswith(key)):
        return True
    matched = sum(block.size for block in SequenceMatcher(None, key, name).get_matching_blocks())
    slips = 1 if len(name) < 8 else 2
    return sorted(key) == sorted(name) or max(len(key), len(name)) - matched <= slips
