"""The ``scenarios`` argument: a row for each scenario, and a column for each thing that moves."""

from __future__ import annotations

import re
from typing import NamedTuple

from xlcmcds import limits
from xlcmcds.errors import CmcdsError
from xlcmcds.risk.revaluation.stress import Shock
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.numbers import to_number
from xlcmcds.sheet.read.cells.scales import Scale, to_fraction
from xlcmcds.sheet.read.cells.text import Locale, failure, is_empty, shown, to_text, unreadable
from xlcmcds.sheet.read.cells.vocabulary import Unit
from xlcmcds.sheet.read.tables.grid import Grid
from xlcmcds.sheet.read.tables.headers import Header, parse_header, synonyms
from xlcmcds.sheet.read.tables.table import Table, required_grid, turned
from xlcmcds.sheet.read.tables.titles import stated_unit, statement_in, titles_of
from xlcmcds.sheet.terms import Terms


def _changes(*words: str) -> str:
    return ", ".join(
        f"{word}{more}" for word in words for more in ("", " change", " shift", " move", " shock")
    )


_SYNONYMS = synonyms(
    label="scenario, scenarios, scenario name, name, case",
    spreads=_changes("spreads", "spread", "parallel"),
    spread_factor="spread factor, spreads factor, spread multiple, spread multiplier",
    slope=_changes("slope", "steepening"),
    rates=_changes("rates", "rate", "interest rates"),
    recovery=_changes("recovery"),
    vol=_changes("vol", "vols", "volatility"),
    corr=_changes("corr", "correlation"),
    days="days",
    remark="note, notes, comment, comments, description",
)
_COLUMNS = "Scenario, Spreads, Spread factor, Slope, Rates, Recovery, Vol, Corr and Days"
_SCALES = {
    "spread_factor": Scale("a spread factor", "1.5 or 150%", 0.0, 1e3, 20.0, 20.0),
    "recovery": Scale("a change in recovery", "-10% or -0.1", -1.0, 1.0, 0.99, 1.0),
    "vol": Scale("a change in vol", "10% or 0.1", -3.0, 3.0, 0.99, 1.5),
    "corr": Scale("a change in correlation", "-10% or -0.1", -2.0, 2.0, 0.99, 2.0),
}
_LARGEST_MOVES = {"spreads": 100.0, "slope": 100.0, "rates": 0.5}
_TITLE_SUBJECTS = {"spreads": "spread", "slope": "spread", "rates": "rate"}
_CHANGE_WORDS = re.compile(r"\b(change|chg|shift|move|shock|scenario)s?\b", re.IGNORECASE)


class Scenario(NamedTuple):
    label: str
    shock: Shock | CmcdsError
    """The moves, or why the row cannot be read."""
    place: tuple[int | None, int | None]
    """Where it stands in the argument."""


def _role(header: Header) -> str | None:
    """A tenor or a unit of time changes the meaning, as in "Spreads 5Y", so such a header is not known."""
    role = _SYNONYMS(header)
    return None if header.tenor or (header.time_unit and role != "days") else role


def read_scenarios(value: object, terms: Terms) -> list[Scenario]:
    """Every row under the header that is not wholly blank, in order. A bad cell fails only its own row."""
    table = _table(required_grid(value, "scenarios"), terms)
    limits.refuse_over(limits.GRID_CELLS, len(table), "scenarios", "scenarios", "Give fewer at a time")
    if not len(table):
        raise table.header_error("it has no row under its header", "Give a row for each scenario")
    for column, role in enumerate(table.roles):
        if role is None and table.filled(column):  # to ignore it would be to leave out a move
            title = table.headers[column].text
            problem = f"there is no move called {shown(title)}" if title else "this column has no header"
            raise table.header_error(problem, f"The columns are {_COLUMNS}", column)
    labels = table.require("label", "Scenario")
    columns = {role: found for role in Shock._fields if (found := table.find(role)) is not None}
    _take_units_from_titles(table, columns)
    return [_scenario(table, row, labels, columns) for row in range(len(table))]


def _table(grid: Grid, terms: Terms) -> Table:
    """The header is the first row to say Scenario beside a move, or else the first such column.

    The usual search will not do, since a scenario may itself be called Spreads or Vol.
    """
    for each in (grid, turned(grid)):
        for index, row in enumerate(each.rows):
            roles = {_role(parse_header(cell)) for cell in row if isinstance(cell, str)}
            if "label" in roles and not roles.isdisjoint(Shock._fields):
                return Table(each, "scenarios", terms, _role, index)
    raise CmcdsError(
        "scenarios", "it has no header that says Scenario and a move", f"The columns are {_COLUMNS}"
    )


def _take_units_from_titles(table: Table, columns: dict[str, int]) -> None:
    """For the moves that are otherwise in basis points. "Spread changes in %" is about spreads."""
    lines = [statement_in(_CHANGE_WORDS.sub(" ", line.text)) for line in titles_of(table)]
    for role, subject in _TITLE_SUBJECTS.items():
        if role in columns and table.headers[columns[role]].unit is None:
            table.assume_unit([columns[role]], stated_unit(table, lines, [subject], Unit.BP))


def _scenario(table: Table, row: int, labels: int, columns: dict[str, int]) -> Scenario:
    cell = table.columns[labels][row]
    label = ("" if failure(cell) else to_text(cell)) or table.line(row).capitalize()
    shock: Shock | CmcdsError
    try:
        moves = {
            role: table.read(row, column, _to_move, role, table.headers[column].unit)
            for role, column in columns.items()
            if not is_empty(table.columns[column][row])
        }
        shock = Shock(**moves)  # type: ignore[arg-type]
    except CmcdsError as error:
        shock = error
    return Scenario(label, shock, table.place(row, None))


def _to_move(cell: Cell, locale: Locale, role: str, header_unit: Unit | None) -> float:
    if role in _SCALES:
        return to_fraction(cell, locale, _SCALES[role], header_unit)
    number, own = to_number(cell, locale)
    if role == "days":
        if own or not number.is_integer() or not 0 <= number <= 366 * limits.YEARS:
            problem = f"{shown(cell)} is not a number of days within {limits.YEARS} years"
            raise unreadable(problem, "Give whole calendar days ahead, such as 90")
        return int(number)
    if role == "spreads" and number and (own or header_unit) is Unit.PERCENT:
        factor = 1 + number / 100
        raise unreadable(
            f"a move of {number:g}% could add {number * 100:,.10g} bp, or multiply spreads by {factor:g}",
            f"Type {number * 100:.10g}bp, or give {factor:g} in a column headed Spread factor",
        )
    # A cell in percent format holds 0.5% as 0.005, so a small bare number says nothing of its unit.
    in_doubt = {None: 1.0, Unit.BP: 0.1, Unit.PERCENT: 0.1}.get(header_unit, 0.0)
    if own is None and 0.0 < abs(number) < in_doubt:
        problem = f"the unit of {number:g} is not clear"
        raise unreadable(problem, f"Type it with its unit, as {number * 1e4:g}bp if it is a decimal")
    move = number / (own or header_unit or Unit.BP).per_one
    if abs(move) > _LARGEST_MOVES[role]:
        raise unreadable(f"a move of {move * 1e4:,.10g} bp is absurd", "Give one such as 50bp")
    return move
