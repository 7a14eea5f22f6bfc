"""What a header cell says, and which row of a block is its header."""

import datetime as dt
import unicodedata
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from xlcmcds.market.dates import Tenor
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.dates import TENOR_PATTERN, date_readings, tenor_in
from xlcmcds.sheet.read.cells.numbers import bid_and_ask, number_readings
from xlcmcds.sheet.read.cells.patterns import pattern
from xlcmcds.sheet.read.cells.text import LONGEST_VALUE, failure, is_absent, is_empty, tidy
from xlcmcds.sheet.read.cells.vocabulary import CURRENCIES, TIME_UNIT_WORDS, UNIT_WORDS, Unit, unglued

MOST_TITLE_ROWS = 50
_ALSO_IN_TITLES = frozenset({"as_of", "currency", "tier", "doc_clause", "instrument", "index_factor"})
"""Roles that do not show a row to be the header, as a line such as Tier | SNRFOR may stand above it."""

_CAMEL = pattern(r"(?<=[a-z]{2})(?=[A-Z][a-z])")
_TENOR_INSIDE = pattern(rf"(?<![0-9.,]){TENOR_PATTERN}(?![a-z0-9])")
_TWO_WORD_UNITS = pattern(r"basis[ -]?points?|per cent|percentage points?|b\.p\.")
_WORD = pattern(r"[^\W_]+|[%‱$€£¥#]")
_MISTYPED = pattern(r"(?=.{0,12}$)(?=.*[0-9])(?!.*[^\W\d_]{4}).*")  # such as 4O%
_DIGITS = frozenset("0123456789")
_VALUE_TYPES = (float, int, dt.date)
_FORMAT_WORDS = frozenset({"yyyy", "dd", "mmm", "text"})  # as a line of units may describe a date
_FILLER = CURRENCIES | {"in", "of", "the", "cds", "px"}


class Header(NamedTuple):
    """A header cell, taken apart. "5Y CDS Spread (bp)" has the words ("spread",), a unit and a tenor."""

    text: str = ""
    words: tuple[str, ...] = ()
    """In lower case and without accents, less the units, tenor, currency and words such as "of"."""
    unit: Unit | None = None
    time_unit: str | None = None
    """What its bare numbers count: ``years``, ``months``, ``weeks`` or ``days``."""
    tenor: Tenor | None = None

    @property
    def key(self) -> str:
        """What synonyms are compared by. A header that is only a unit of time, such as "Years", has that."""
        return "".join(self.words) or self.time_unit or ""


RoleOf: TypeAlias = Callable[[Header], str | None]
"""Names what a column holds, or gives ``None`` for one that means nothing to the reader."""


def folded(text: str) -> str:
    """In lower case and without accents, and with spaces for the joints of BidPrice and bid_price."""
    text = _CAMEL.sub(" ", text).casefold().replace("_", " ")
    if not text.isascii():
        text = "".join(each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each))
    return _TWO_WORD_UNITS.sub(lambda found: " bp " if "b" in found[0] else " % ", text)


def words_in(text: str) -> list[str]:
    """The words of ``folded`` text. Headers, titles and labels are all taken apart by this."""
    return [part for word in _WORD.findall(text) for part in unglued(word)]


@lru_cache(maxsize=2048)
def parse_header(text: str) -> Header:
    text = tidy(text)
    if len(text) > LONGEST_VALUE:
        return Header(text)
    rest = folded(text)
    tenor = None
    if not _DIGITS.isdisjoint(rest) and (inside := _TENOR_INSIDE.search(rest)):
        tenor = tenor_in(inside[0])
        rest = rest.replace(inside[0], " ", tenor is not None)
    words, unit, time_unit = [], None, None
    for word in words_in(rest):
        if word in UNIT_WORDS and unit in (None, UNIT_WORDS[word]):
            unit = UNIT_WORDS[word]
        elif word in TIME_UNIT_WORDS and time_unit is None:
            time_unit = TIME_UNIT_WORDS[word]
        elif word not in _FILLER:
            words.append(word)
    if words[-1:] in (["m"], ["mo"], ["mth"]) and words[:-1] in (["tenor"], ["term"], ["maturity"], ["mat"]):
        words, time_unit = words[:-1], "months"  # after other words, (m) means millions
    return Header(text, tuple(words), unit, time_unit, tenor)


def synonyms(**roles: str) -> RoleOf:
    """Roles by their headers, each given as a list with commas: ``synonyms(vol="vol, implied vol")``.

    Case, spaces, punctuation and units make no difference. Call it once, when the module loads.
    """
    known: dict[str, str] = {}

    def role_of(header: Header) -> str | None:
        if not known:  # on first use, to keep imports quick
            known.update(
                {parse_header(name).key: role for role, names in roles.items() for name in names.split(",")}
            )
        return known.get(header.key)

    return role_of


MATURITY_HEADERS = (
    "maturity, maturities, maturity date, mat, mat date, mty, end, end date, termination date, "
    "scheduled termination date, expiry, expiry date, falligkeit, echeance, scadenza, vencimiento"
)
TENOR_HEADERS = "tenor, tenors, term, years, months, weeks, days, pillar, bucket, laufzeit, maturite, plazo"
CM_TENOR_HEADERS = "cm tenor, cmcds tenor, constant maturity, reference tenor, ref tenor, index tenor"
"""These name the tenor of a CMCDS's reference CDS."""
AS_OF_HEADERS = (
    "as of, as of date, valuation date, quote date, trade date, curve date, clearing date, business date, "
    "close date, cob, cob date, price date, pricing date, snap date, effective as of"
)
"""These say when a table's numbers were taken, as a plain Date may also do."""
CURRENCY_HEADERS = "currency, ccy, curr"
TIER_HEADERS = "tier, seniority"
DOC_CLAUSE_HEADERS = "doc clause, doc, restructuring, restructuring type, restructuring clause"
NAME_HEADERS = (
    "name, ticker, entity, reference entity, ref entity, reference name, entity name, issuer, issuer name, "
    "credit, obligor, company, short name, underlying, curve name"
)
RECOVERY_HEADERS = "recovery, recovery rate, rec, rec rate, rr, recov, assumed recovery, real recovery"


def is_value(cell: Cell) -> bool:
    """Whether a cell holds a number, a date or a tenor, and so is data rather than a label."""
    if isinstance(cell, str):
        return not cell.replace(" ", "").isalpha() and bool(
            tenor_in(cell) or number_readings(cell) or date_readings(cell) or bid_and_ask(cell)
        )
    return isinstance(cell, _VALUE_TYPES) and cell == cell


def is_label(cell: Cell) -> bool:
    """Whether a cell is plain text: not a value, a mistyped value, an error or a "not applicable"."""
    if not isinstance(cell, str) or is_value(cell) or is_absent(cell) or _MISTYPED.fullmatch(tidy(cell)):
        return False
    return failure(cell) is None or tidy(cell).startswith("# ")


def headers_of(row: Sequence[Cell]) -> tuple[Header, ...]:
    return tuple(parse_header(cell) if isinstance(cell, str) else Header() for cell in row)


def find_header(rows: Sequence[Sequence[Cell]], role_of: RoleOf) -> tuple[int | None, int]:
    """The index of the header row, if there is one, and how sure that is, from 0 to 2.

    It is the last row before the data to name two roles and hold no values. Failing that, it is a row right
    above values that names one role or, at least, has two labels.
    """
    found = None
    weak: tuple[int | None, int] = (None, 0)
    above: tuple[int | None, int] = (None, 0)
    values_seen = False
    for index, row in enumerate(rows[:MOST_TITLE_ROWS]):
        values = sum(map(is_value, row))
        if found is not None and values >= 2:
            break
        named = {
            column: role
            for column, cell in enumerate(row)
            if isinstance(cell, str)
            and not is_value(cell)
            and (role := role_of(parse_header(cell)))
            and role not in _ALSO_IN_TITLES
        }
        if not values:
            filled = [cell for cell in row if not is_empty(cell)]
            if len(set(named.values())) >= 2:
                found = index
            if named or (len(filled) >= 2 and all(map(is_label, filled))):
                above = (index, min(len(named), 1))
            continue
        heading = sum(is_value(below[column]) for below in rows[index + 1 : index + 2] for column in named)
        if named and heading >= min(len(named), 2):
            above = (index, 1)  # a header with a value in it, such as the date of the quotes
        if above[1] > weak[1] or not values_seen:
            weak = above
        above, values_seen = (None, 0), True
    return weak if found is None else (found, 2)


def is_title(row: Sequence[Cell]) -> bool:
    """Whether a row is one cell of plain text."""
    filled = [cell for cell in row if not is_empty(cell)]
    if len(filled) != 1 or not isinstance(filled[0], str):
        return False
    return is_label(filled[0])


def with_unit(label: Cell, unit: Cell) -> Cell:
    """A header joined to the unit that stands under it."""
    if not (label and isinstance(label, str) and isinstance(unit, str)):
        return label
    said = parse_header(unit)
    return f"{label} {unit}" if said.unit or said.time_unit else label


def is_units(row: Sequence[Cell]) -> bool:
    """Whether a row is the second line of a header: only "bp", "(%)", "years", "USD", "-" and the like."""
    for cell in row:
        if isinstance(cell, str) and not is_empty(cell):
            header = parse_header(cell)
            if header.tenor or len(cell) > LONGEST_VALUE or not _FORMAT_WORDS.issuperset(header.words):
                return False
        elif not is_empty(cell):
            return False
    return True
