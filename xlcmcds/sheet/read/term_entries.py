"""Splits the terms argument, text or a range, into names and values."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from xlcmcds.errors import CmcdsError, relocated
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.patterns import pattern
from xlcmcds.sheet.read.cells.text import bare, failure, is_empty, shown, squeezed, tidy
from xlcmcds.sheet.read.cells.vocabulary import UNIT_WORDS, Unit
from xlcmcds.sheet.read.tables.grid import Grid, Place
from xlcmcds.sheet.read.tables.headers import is_value

_BETWEEN_TERMS = pattern(r"[;\r\n]")
_NEXT_NAME = pattern(r"[, ] ?(?=[A-Za-z_]{1,30} ?=)")
_NAME_AND_VALUE = pattern(r"([^=]*)=(.*)|([A-Za-z_ ]+):(.*)")
_NAME_TITLES = frozenset({"term", "terms", "name", "names", "setting", "parameter", "key", "field"})
_VALUE_TITLES = frozenset({"value", "values"})
_WORD = pattern(r"[^\W\d]{2,}")
_LISTED = "holidays"  # the one term with several values
_EXAMPLE = "Write each term as name=value, with ; between them, or give two columns of names and values"


class Entry(NamedTuple):
    name: str
    value: Cell
    name_at: Place
    value_at: Place


def term_entries(grid: Grid, known: Container[str], typed: bool) -> Iterator[Entry]:
    """Each name with its value. ``known`` holds the ``squeezed`` names. ``typed`` is for plain text."""
    corner = grid.rows[0][0]
    if len(grid.rows) == 1 == len(grid.column_numbers) and (typed or not _is_name(corner, known)):
        yield from _in_text(corner, (None, None))
        return
    grid = _with_values(grid.transposed() if _runs_across(grid, known) else grid)
    name = ""
    for index in range(_first_row(grid, known), len(grid.rows)):
        first, value, *_ = row = grid.rows[index]
        at = grid.place(index, 0)
        if isinstance(first, str) and "=" in first:
            for column, cell in enumerate(row):
                yield from _in_text(cell, grid.place(index, column))
            continue
        if isinstance(first, str) and not is_empty(first) and not failure(first):
            name = tidy(first)
        elif not is_empty(first):
            raise _not_a_term(first, at)
        elif squeezed(name) != _LISTED:
            if is_empty(value):
                continue  # a remark beside the block
            raise CmcdsError("terms", f"{shown(value)} has no name", "Put the term's name before it", *at)
        yield from _in_row(grid, index, name)


def _with_values(grid: Grid) -> Grid:
    """Put back a column of values that was trimmed for being all blank, so that remarks are not read."""
    first, *others = grid.column_numbers
    if others and (others[0] == first + 1 or not _are_remarks(grid)):
        return grid
    rows = [[row[0], None, *row[1:]] for row in grid.rows]
    return grid._replace(rows=rows, column_numbers=[first, first + 1, *others])


def _are_remarks(grid: Grid) -> bool:
    cells = [row[1] for row in grid.rows if _key(row[0]) not in ("name", _LISTED)]
    has_prose = any(isinstance(cell, str) and len(_WORD.findall(cell)) > 2 for cell in cells)
    return has_prose and not any(map(is_value, cells))


def _in_row(grid: Grid, index: int, name: str) -> Iterator[Entry]:
    """Past the value come more holidays, the value's unit, or remarks."""
    _, value, *rest = grid.rows[index]
    at = grid.place(index, 0)
    unit = UNIT_WORDS.get(bare(rest[0])) if rest and isinstance(rest[0], str) else None
    if unit in (Unit.BP, Unit.PERCENT) and is_value(value) and str(value)[-1].isdigit():
        raise CmcdsError(
            "terms",
            f"the unit of {name} is in a cell of its own",
            "Put it in the value's cell, as in 800bp",
            *grid.place(index, 2),
        )
    yield Entry(name, value, at, grid.place(index, 1))
    if squeezed(name) == _LISTED:
        for column, cell in enumerate(rest, 2):
            if not isinstance(cell, str) or tidy(cell)[:1].isdigit() or is_value(cell) or failure(cell):
                yield Entry(name, cell, at, grid.place(index, column))


def _in_text(cell: Cell, at: Place) -> Iterator[Entry]:
    if is_empty(cell):
        return
    if not isinstance(cell, str):
        raise _not_a_term(cell, at)
    name = ""
    for piece in map(tidy, _BETWEEN_TERMS.split(cell)):
        first, equals, rest = piece.partition("=")
        more = _NEXT_NAME.split(rest)  # "cap=5%, floor=1%"
        for term in (first + equals + more[0], *more[1:]):
            if parts := _NAME_AND_VALUE.fullmatch(term):
                name = (parts[1] or parts[3] or "").strip()
                yield Entry(name, (parts[2] or parts[4] or "").strip(" ,"), at, at)
            elif squeezed(name) == _LISTED:
                yield Entry(name, term, at, at)
            elif term:
                raise _not_a_term(term, at)


def _not_a_term(cell: Cell, at: Place) -> CmcdsError:
    error = failure(cell) or CmcdsError("", f"{shown(cell)} is not a name with a value", _EXAMPLE)
    return relocated(error, "terms", *at)


def _key(cell: Cell) -> str:
    return squeezed(cell) if isinstance(cell, str) else ""


def _is_name(cell: Cell, known: Container[str]) -> bool:
    return _key(cell) in known and "=" not in str(cell)


def _runs_across(grid: Grid, known: Container[str]) -> bool:
    """Whether a row of names lies over a row of values. Among pairs, the second row starts with a name."""
    top = grid.rows[0]
    if len(grid.rows) > 2 or len(top) < 2 or not _is_name(top[1], known):
        return False
    if len(grid.rows) == 1:
        return _key(top[0]) not in ("capon", "name")
    return not _is_name(grid.rows[1][0], known) or (_key(top[0]), _key(grid.rows[1][0])) == (
        "capon",
        "coupon",
    )


def _first_row(grid: Grid, known: Container[str]) -> int:
    """Skip a header such as "Term, Value", with the titles above it."""
    for index, row in enumerate(grid.rows):
        name = _key(row[0])
        if name in _NAME_TITLES and (_key(row[1]) in _VALUE_TITLES):
            return index + 1
        if name in known or any(map(is_value, row[1:2])) or "=" in str(row[0]):
            break
    return int(_key(grid.rows[0][0]) == "terms" and all(map(is_empty, grid.rows[0][1:])))
