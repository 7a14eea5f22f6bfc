"""A table as people paste it: under title rows, with or without a header, running down or across.

A reader names the roles that it knows and asks for their columns::

    _ROLES = synonyms(date="date, maturity", factor="discount factor, df")

    table = read_table(value, "discount", terms, _ROLES)
    dates = table.dates(table.require("date", "Date"))
    factors = table.numbers(table.require("factor", "Discount factor"))

Rows and columns are indices from 0 into the data, as if it ran down. Errors come out with the row and
column of the argument as it was given.
"""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from functools import cached_property, lru_cache
from itertools import islice, takewhile
from operator import countOf
from typing import Any, TypeVar

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import CmcdsError, relocated
from xlcmcds.market.dates import FIRST_DATE, LAST_DATE, Tenor
from xlcmcds.sheet.cells import Cell, serial_epoch
from xlcmcds.sheet.read.cells.dates import tenor_in, to_date, to_tenor, to_when
from xlcmcds.sheet.read.cells.locale import InferredLocale, swapped_dates
from xlcmcds.sheet.read.cells.numbers import to_number
from xlcmcds.sheet.read.cells.scales import Scale, to_fraction
from xlcmcds.sheet.read.cells.text import Locale, failure, is_empty, shown, to_text
from xlcmcds.sheet.read.cells.vocabulary import Unit
from xlcmcds.sheet.read.tables.grid import Grid, Place, read_grid
from xlcmcds.sheet.read.tables.headers import (
    Header,
    RoleOf,
    find_header,
    headers_of,
    is_title,
    is_units,
    is_value,
    with_unit,
)

T = TypeVar("T")

_DATES = frozenset({dt.date, dt.datetime})
_FIRST_DAY, _LAST_DAY = FIRST_DATE.toordinal(), LAST_DATE.toordinal()


class Table:
    """The data under a header row.

    Attributes:
        headers, roles: One for each column. With no header row they are empty headers and ``None``.
        columns: The data, by column. No row is all blank.
        titles: The rows above the header, or above the data if there is none.
    """

    def __init__(self, grid: Grid, argument: str, terms: Locale, role_of: RoleOf, header: int | None) -> None:
        self.grid, self.argument, self.terms, self.header_row = grid, argument, terms, header
        self._role_of = role_of
        rows, width = grid.rows, len(grid.column_numbers)
        if header is None:
            self._first = next((index for index, row in enumerate(rows) if not is_title(row)), len(rows))
            self.headers: tuple[Header, ...] = (Header(),) * width
            self.roles: tuple[str | None, ...] = (None,) * width
        else:
            self._first = header + 1
            labels = tuple(rows[header])
            if self._first < len(rows) and is_units(rows[self._first]):
                labels = tuple(map(with_unit, labels, rows[self._first]))
                self._first += 1
            self.headers, self.roles = _described(labels, role_of)
        self.titles = rows[: self._first if header is None else header]
        self.columns: list[tuple[Cell, ...]] = list(zip(*rows[self._first :], strict=True)) or [()] * width
        self._locales: dict[int, Locale] = {}
        self._swapped: dict[int, Container[int]] = {}

    def __len__(self) -> int:
        return len(self.grid.rows) - self._first

    def find(self, role: str) -> int | None:
        """The column with this role, if there is one. Two that differ are an error, but for names and ids."""
        if role not in self.roles:
            return None
        if self.roles.count(role) == 1 or role == "id":
            return self.roles.index(role)
        if role == "name":
            return self.name_columns()[0]
        return self.one_of([column for column, own in enumerate(self.roles) if own == role])

    def one_of(self, columns: Sequence[int]) -> int | None:
        """The first of some columns that claim to hold one thing, and so must agree."""
        for other in columns[1:]:
            if self._contents(other) != self._contents(columns[0]):
                names = f"{shown(self.headers[columns[0]].text)} and {shown(self.headers[other].text)}"
                raise self.header_error(f"{names} are two columns for one thing", "Keep one of them", other)
        return columns[0] if columns else None

    def _contents(self, column: int) -> object:
        return self.columns[column], self.headers[column][2:]

    def name_columns(self) -> list[int]:
        """Vendors give a name in several ways, such as Name and Ticker. The plainest header comes first."""
        columns = [column for column, role in enumerate(self.roles) if role == "name"]
        return sorted(columns, key=lambda column: {"name": 0, "ticker": 1}.get(self.headers[column].key, 2))

    def require(self, role: str, title: str) -> int:
        """As ``find``, for a column that must be there. ``title`` is the header to suggest."""
        column = self.find(role)
        if column is None:
            raise self.header_error(f"it has no {title} column", f"Include a header row that says {title}")
        return column

    def place(self, row: int | None, column: int | None) -> Place:
        """The argument's row and column, from indices into the data."""
        return self.grid.place(None if row is None else row + self._first, column)

    def line(self, row: int) -> str:
        """Where a row of data lies, in words: "row 5", or "column 5" if the table runs across."""
        return f"{'column' if self.grid.across else 'row'} {self.grid.row_numbers[row + self._first]}"

    def error(self, problem: str, cure: str, row: int | None = None, column: int | None = None) -> CmcdsError:
        return CmcdsError(self.argument, problem, cure, *self.place(row, column))

    def header_error(self, problem: str, cure: str, column: int | None = None) -> CmcdsError:
        return CmcdsError(self.argument, problem, cure, *self.grid.place(self.header_row, column))

    def is_remark(self, row: int) -> bool:
        """Whether a row is a note under or among the data, such as "Source: ...", or the header again."""
        cells = self.grid.rows[row + self._first]
        return is_title(cells) or (self.header_row is not None and cells == self.grid.rows[self.header_row])

    def with_rows(self, rows: Iterable[int]) -> Table:
        """The table with only these rows of data, in this order."""
        kept = [*range(self._first), *(row + self._first for row in rows)]
        grid = self.grid._replace(
            rows=[self.grid.rows[index] for index in kept],
            row_numbers=[self.grid.row_numbers[index] for index in kept],
        )
        return Table(grid, self.argument, self.terms, self._role_of, self.header_row)

    def without_remarks(self) -> Table:
        """The table less the notes under it."""
        count = rows = len(self)
        while count and type(self.columns[0][count - 1]) is not float and self.is_remark(count - 1):
            count -= 1
        return self if count == rows else self.with_rows(range(count))

    def data_grid(self) -> Grid:
        rows, numbers = self.grid.rows[self._first :], self.grid.row_numbers[self._first :]
        return self.grid._replace(rows=rows, row_numbers=numbers)

    def captions(self) -> list[str]:
        """The text above the table, and last that in the header's corner."""
        above = [cell for row in self.titles for cell in row if isinstance(cell, str)]
        return [*self.grid.titles, *above, self.headers[0].text]

    def footers(self) -> list[str]:
        """The lines of text under the data."""
        lines = takewhile(is_title, islice(reversed(self.grid.rows), len(self)))
        below = [cell for row in lines for cell in row if isinstance(cell, str)]
        return [*below, *self.grid.footers]

    def assume_role(self, column: int, role: str) -> None:
        """Give a role to a column whose header has none."""
        header, role_of = self.headers[column], self._role_of
        self._role_of = lambda each: role if each == header else role_of(each)
        self.roles = (*self.roles[:column], role, *self.roles[column + 1 :])

    def assume_unit(self, columns: Iterable[int], unit: Unit | None) -> None:
        """Read these columns as if their headers gave this unit, where they give none."""
        chosen = set(columns)
        self.headers = tuple(
            header._replace(unit=header.unit or unit) if column in chosen else header
            for column, header in enumerate(self.headers)
        )

    def with_columns(self, added: Mapping[str, Sequence[Cell]], source: int) -> Table:
        """The table with more columns, by header, whose cells were worked out from the column ``source``."""
        above = [[None] * self._first for _ in added]
        columns: list[list[Cell]] = [[*top, *cells] for top, cells in zip(above, added.values(), strict=True)]
        for column, label in zip(columns, added, strict=True):
            column[self.header_row or 0] = label
        grid = self.grid._replace(
            rows=[[*row, *more] for row, *more in zip(self.grid.rows, *columns, strict=True)],
            column_numbers=[*self.grid.column_numbers, *[self.grid.column_numbers[source]] * len(added)],
        )
        return Table(grid, self.argument, self.terms, self._role_of, self.header_row)

    def filled(self, column: int) -> list[int]:
        """The rows where a column is not blank."""
        cells = self.columns[column]
        blanks = cells.count("" if cells[-1:] == ("",) else None)
        if blanks == len(cells) or (blanks == len(cells) - 1 and not is_empty(cells[0])):
            return [0] * (len(cells) - blanks)
        return [row for row, cell in enumerate(cells) if not is_empty(cell)]

    def locale(self, column: int) -> Locale:
        """What settles 1,234 and 03/04/2025 here: the terms, else the column, else the whole table."""
        if column not in self._locales:
            self._locales[column] = InferredLocale(self.terms, [self.columns[column]], self._whole_locale)
        return self._locales[column]

    @cached_property
    def _whole_locale(self) -> Locale:
        pairs = zip(self.roles, self.columns, strict=True)
        return InferredLocale(self.terms, [cells for role, cells in pairs if role not in ("id", "name")])

    def read(self, row: int, column: int, reader: Callable[..., T], *more: object) -> T:
        """``reader(cell, locale, *more)``, with its error placed at the cell."""
        cell = self.columns[column][row]
        try:  # only text has separators to settle
            return reader(cell, self.locale(column) if isinstance(cell, str) else self.terms, *more)
        except CmcdsError as error:
            raise relocated(error, self.argument, *self.place(row, column)) from None

    def text(self, row: int, column: int) -> str:
        """A name or an id, which is "" if the cell is blank."""
        try:
            return to_text(self.columns[column][row])
        except CmcdsError as error:
            raise relocated(error, self.argument, *self.place(row, column)) from None

    def number(self, row: int, column: int) -> tuple[float, Unit | None]:
        """A number as written, with its own unit or else its header's."""
        value, unit = self.read(row, column, to_number)
        return value, unit or self.headers[column].unit

    def fraction(self, row: int, column: int, scale: Scale) -> float:
        """A decimal, which is refused if its size is absurd on the scale."""
        return self.read(row, column, to_fraction, scale, self.headers[column].unit)

    def date(self, row: int, column: int) -> dt.date:
        self._refuse_swapped(row, column)
        return self.read(row, column, to_date)

    def tenor(self, row: int, column: int) -> Tenor:
        """A bare number counts years, or months if the header says so."""
        return self.read(row, column, to_tenor, self._months_each(row, column))

    def when(self, row: int, column: int) -> dt.date | Tenor:
        """A date, or else as ``tenor``."""
        cell = self.columns[column][row]
        if type(cell) is str and (tenor := tenor_in(cell)) and tenor.months <= 12 * limits.YEARS:
            return tenor
        self._refuse_swapped(row, column)
        return self.read(row, column, to_when, self._months_each(row, column))

    def _refuse_swapped(self, row: int, column: int) -> None:
        if column not in self._swapped:
            self._swapped[column] = (
                () if self.terms.date_order else swapped_dates(self.columns[column], self.terms)
            )
        if row in self._swapped[column]:
            raise self.error(
                "its day and month may be swapped: the dates here with a day over 12 stayed text when pasted",
                "Paste the column again as text or, if this date is right, add the term date_order",
                row,
                column,
            )

    def _months_each(self, row: int, column: int) -> int:
        time_unit, cell = self.headers[column].time_unit, self.columns[column][row]
        if time_unit in ("days", "weeks") and not (isinstance(cell, str) and tenor_in(cell)):
            problem = f"{shown(cell)} {time_unit} is not a tenor in months"
            raise self.error(problem, "Give dates, or tenors such as 6M", row, column)
        return 1 if time_unit == "months" else 12

    def numbers(self, column: int, first: int = 0) -> Floats:
        """A column as decimals, of any size. It must be full from row ``first`` on."""
        cells, unit = self.columns[column][first:], self.headers[column].unit
        if unit is None and are_floats(cells):
            return np.fromiter(cells, float, len(cells))
        numbers = [self.number(row, column) for row in range(first, len(self))]
        return np.array([value / unit.per_one if unit else value for value, unit in numbers])

    def fractions(self, column: int, scale: Scale) -> Floats:
        return np.array([self.fraction(row, column, scale) for row in range(len(self))])

    def dates(self, column: int) -> list[dt.date]:
        return [self.date(row, column) for row in range(len(self))]

    def days(self, column: int) -> Ints:
        """``dates``, as ordinals."""
        cells: Sequence[Any] = self.columns[column]
        kinds = set(map(type, cells))
        if kinds <= _DATES:
            days = list(map(dt.date.toordinal, cells))
            if days and min(days) >= _FIRST_DAY and max(days) <= _LAST_DAY:
                return np.array(days, dtype=np.int64)
        elif (
            are_floats(cells)
            and _FIRST_DAY <= min(cells) + serial_epoch() <= max(cells) + serial_epoch() <= _LAST_DAY
        ):
            return np.array(cells).astype(np.int64) + serial_epoch()
        return np.array([date.toordinal() for date in self.dates(column)], dtype=np.int64)

    def whens(self, column: int) -> list[dt.date | Tenor]:
        return [self.when(row, column) for row in range(len(self))]


def read_table(value: object, argument: str, terms: Locale, role_of: RoleOf) -> Table:
    """Find the table in an argument. It runs across if its first column is a better header than any row."""
    return table_in(required_grid(value, argument), argument, terms, role_of)


def required_grid(value: object, argument: str) -> Grid:
    """``read_grid``, refusing an argument that is blank or is one failed cell."""
    grid = read_grid(value, argument)
    if not grid.rows:
        raise CmcdsError(argument, "it is blank", "Fill it in, or check the reference")
    if len(grid.rows) == 1 == len(grid.column_numbers) and (error := failure(grid.rows[0][0])):
        raise relocated(error, argument)
    return grid


def table_in(grid: Grid, argument: str, terms: Locale, role_of: RoleOf) -> Table:
    """As ``read_table``, for a caller that has looked at the grid first."""
    rows = grid.rows
    if len(rows) > 1 and _is_plain_header(tuple(rows[0]), role_of) and sum(map(is_value, rows[1][:3])) >= 2:
        return Table(grid, argument, terms, role_of, 0)
    header, named = find_header(rows, role_of)
    if named < 2 and len(rows) <= limits.CURVE_ROWS:  # nothing so tall runs across
        across = turned(grid)
        other, other_named = find_header(across.rows, role_of)
        if other_named > named:
            grid, header = across, other
    table = Table(grid, argument, terms, role_of, header)
    known = [column for column, role in enumerate(table.roles) if role]
    for index, row in enumerate(table.titles):
        if sum(is_value(row[column]) for column in known) >= 2 and is_value(row[known[0]]):
            problem, cure = "it holds data, but lies before the header", "Move the header to the top"
            raise CmcdsError(argument, problem, cure, *grid.place(index, None))
    return table


def without_titles(grid: Grid) -> Grid:
    """The grid less the lines of text above and below it."""
    first, stop = 0, len(grid.rows)
    while first < stop - 1 and is_title(grid.rows[first]):
        first += 1
    while first < stop - 1 and is_title(grid.rows[stop - 1]):
        stop -= 1
    if stop - first == len(grid.rows):
        return grid
    kept = read_grid(grid.rows[first:stop], "")  # a title may have had a column to itself
    columns = [grid.column_numbers[number - 1] for number in kept.column_numbers]
    titles, footers = (
        tuple(cell for row in rows for cell in row if isinstance(cell, str))
        for rows in (grid.rows[:first], grid.rows[stop:])
    )
    numbers = grid.row_numbers[first:stop]
    return Grid(kept.rows, numbers, columns, grid.across, grid.titles + titles, grid.footers + footers)


def turned(grid: Grid) -> Grid:
    return without_titles(grid).transposed()


def are_floats(cells: Sequence[Cell]) -> bool:
    """Whether the cells are all finite numbers already."""
    return countOf(map(type, cells), float) == len(cells) and math.isfinite(sum(cells))  # type: ignore[arg-type]


@lru_cache(maxsize=256)
def _described(
    labels: tuple[Cell, ...], role_of: RoleOf
) -> tuple[tuple[Header, ...], tuple[str | None, ...]]:
    headers = headers_of(labels)
    return headers, tuple(map(role_of, headers))


@lru_cache(maxsize=256)
def _is_plain_header(labels: tuple[Cell, ...], role_of: RoleOf) -> bool:
    return find_header([labels], role_of)[1] == 2
