"""The terms: the optional, named inputs that one block of cells gives to every function on a sheet."""

# ruff: noqa: RUF009 (the calls in Terms declare its fields)

from __future__ import annotations

import dataclasses
import datetime as dt
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from enum import Enum
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from xlcmcds import limits
from xlcmcds.errors import CmcdsError
from xlcmcds.market.conventions import Convention, Conventions, Interpolation, Roll
from xlcmcds.market.dates import Tenor
from xlcmcds.models.model import Method, Precision
from xlcmcds.products.contracts import CapOn, FixingOn, Reset, Side
from xlcmcds.sheet.cells import Cell, serial_epoch
from xlcmcds.sheet.read.cells import numbers, scales
from xlcmcds.sheet.read.cells.dates import split_dates, to_date, to_when
from xlcmcds.sheet.read.cells.locale import InferredLocale
from xlcmcds.sheet.read.cells.text import (
    Locale,
    is_empty,
    not_a,
    shown,
    squeezed,
    to_choice,
    to_text,
    unreadable,
)
from xlcmcds.sheet.read.cells.vocabulary import UNIT_WORDS, QuoteKind, Unit
from xlcmcds.sheet.read.range_cache import RangeCache
from xlcmcds.sheet.read.tables.grid import read_grid

if TYPE_CHECKING:
    from xlcmcds.sheet.read.term_entries import Entry

Reader: TypeAlias = Callable[[Cell, Locale], Any]


class Term(NamedTuple):
    """A term's declaration. ``default`` is in words, and ``choices`` is empty unless it is a choice."""

    name: str
    help: str
    default: str
    choices: tuple[str, ...]
    read: Reader


def _term(text: str, default: str, read: Reader, choices: tuple[str, ...] = ()) -> Any:
    return dataclasses.field(default=None, metadata={"declared": (text, default, choices, read)})


def _choice(text: str, default: str, among: type[Enum] | str | Mapping[str, object], **also: object) -> Any:
    """A choice among an enum's values or some words. ``also`` holds other spellings."""
    listed: Mapping[str, object]
    if isinstance(among, str):
        listed = {word: word for word in among.split()}
    else:
        listed = among if isinstance(among, Mapping) else {member.value: member for member in among}
    choices = {squeezed(word): value for word, value in {**listed, **also}.items()}
    return _term(text, default, lambda cell, _: to_choice(cell, choices, listed), tuple(listed))


def _fraction(text: str, default: str, scale: scales.Scale = scales.SPREAD) -> Any:
    return _term(text, default, lambda cell, locale: scales.to_fraction(cell, locale, scale))


def _whole(text: str, default: str, least: int, most: int) -> Any:
    def read(cell: Cell, locale: Locale) -> int:
        value, unit = numbers.to_amount(cell, _GROUPED if locale.decimal is None else locale)
        if unit is not None or not value.is_integer() or not least <= value <= most:
            problem = f"{shown(cell)} is not a whole number within the limits of {least} and {most:,}"
            raise unreadable(problem, "Give one that is")
        return int(value)

    return _term(text, default, read)


def _unit(cell: Cell, _: Locale) -> Unit:
    spelt = "percent" if isinstance(cell, str) and cell.strip() == "%" else cell
    return to_choice(spelt, UNIT_WORDS, (unit.value for unit in Unit))


def _currency(cell: Cell, _: Locale) -> str:
    code = to_text(cell).upper()
    if not re.fullmatch("[A-Z]{3}", code):
        raise not_a("a currency code", cell, "USD")
    return code


def _notional(cell: Cell, locale: Locale) -> float:
    notional = numbers.to_notional(cell, locale)
    if notional <= 0.0:
        raise unreadable(
            f"{shown(cell)} is not above zero", "Give the size, and side=buyer for the other side"
        )
    return notional


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Terms:
    """The terms as given. One that was left out, or left blank, is ``None``."""

    convention: Convention | None = _choice(
        "ISDA's standard model, or the paper's contract with postponed protection.", "isda", Convention
    )
    interpolation: Interpolation | None = _choice(
        "The hazard rate between quote maturities.", "flat", Interpolation
    )
    roll: Roll | None = _choice(
        "How often the on-the-run maturity moves.", "the rule in force on the valuation date", Roll
    )
    holidays: tuple[dt.date, ...] | None = _term(
        "Days besides weekends that are not business days: a list in one cell, further cells of the row, "
        "or further rows.",
        "none",
        to_date,
    )
    unit: Unit | None = _term(
        "The unit of bare numbers in a quotes table whose header gives none.",
        "bp for spreads, decimal for upfronts",
        _unit,
        tuple(unit.value for unit in Unit),
    )
    quote_type: QuoteKind | None = _choice(
        "What the quotes are. A price is in points of par, such as 104.25, and stands for an upfront of "
        "1 − price / 100.",
        "what the header says, or else par",
        QuoteKind,
        par_spread=QuoteKind.PAR,
        quoted_spread=QuoteKind.QUOTED,
        conventional=QuoteKind.QUOTED,
    )
    coupon: float | None = _fraction(
        "The running coupon that goes with quoted spreads, upfronts and prices. If a vendor's file has "
        "rows for two coupons, it says which to take.",
        "the quotes' Coupon column",
    )
    quote_side: str | None = _choice("Which of a bid and an ask to use.", "mid", "mid bid ask", offer="ask")
    name: str | None = _term(
        "Which name to take from a table of many names' quotes.",
        "the only one",
        lambda cell, _: to_text(cell),
    )
    tier: str | None = _term(
        "The seniority to take, such as SNRFOR or SUBLT2, if a name has several curves.",
        "the only one",
        lambda cell, _: to_text(cell),
    )
    doc_clause: str | None = _term(
        "The restructuring clause to take, such as XR14 or MM14, if a name has several curves.",
        "the only one",
        lambda cell, _: to_text(cell),
    )
    bad_dates: str | None = _choice(
        "In a history, what to do when no curve fits one date's quotes.", "stop", "stop skip"
    )
    date_order: str | None = _choice(
        "How to read a date such as 03/04/2025.", "inferred from the other dates", "dmy mdy"
    )
    decimal: str | None = _choice(
        "The decimal mark, which settles text such as 1,234.",
        "inferred from the other numbers",
        "point comma",
        dot="point",
    )
    start: dt.date | Tenor | None = _term(
        "The first day of accrual and protection: a date, or a tenor for a forward start.",
        "a standard contract traded today",
        to_when,
    )
    trade_date: dt.date | None = _term(
        "The day on which a CMCDS was traded. With no start, its first coupon was fixed then.",
        "the valuation date",
        to_date,
    )
    notional: float | None = _term("The contract's size, such as 10000000 or 10m.", "1", _notional)
    side: Side | None = _choice(
        "Whose value to give: the protection seller's or the buyer's.",
        "seller",
        Side,
        **dict.fromkeys(["sell", "sold", "sell protection", "protection seller"], Side.SELLER),
        **dict.fromkeys(["buy", "bought", "buy protection", "protection buyer"], Side.BUYER),
    )
    cap: float | None = _fraction("The highest rate that a coupon pays, such as 800bp.", "none")
    floor: float | None = _fraction("The lowest rate that a coupon pays.", "none")
    cap_on: CapOn | None = _choice(
        "What the cap and floor bound: the coupon rate, or the spread before participation.", "coupon", CapOn
    )
    reset: Reset | None = _choice(
        "How often the rate is fixed.",
        "quarterly",
        Reset,
        **{"3m": Reset.QUARTERLY, "6m": Reset.SEMIANNUAL, "semiannually": Reset.SEMIANNUAL},
    )
    fixing: float | None = _fraction(
        "The spread, before participation, at which the running coupon was fixed.",
        "none: it is needed once the contract has started",
    )
    fixed_premium: float | None = _fraction(
        "A fixed rate that the other leg pays, in place of protection.", "none"
    )
    fixing_on: FixingOn | None = _choice(
        "Which spread a coupon is fixed on. A quoted spread needs the term coupon.", "par", FixingOn
    )
    factor: float | None = _fraction(
        "For an index, the share of its original notional that has not defaulted.", "1", scales.INDEX_FACTOR
    )
    names: int | None = _whole(
        "For an index, how many names are still in it. Jump to default is then for one of them.",
        "1",
        1,
        100_000,
    )
    method: Method | None = _choice(
        "How convexity is priced. Trade on quadrature.",
        "paper, but with an error where that formula is far off",
        Method,
        mc=Method.MONTECARLO,
    )
    precision: Precision | None = _choice("How much effort the quadrature spends.", "standard", Precision)
    long_run: bool | None = _choice(
        "Whether a cell may take more than about half an hour.", "no", {"yes": True, "no": False}
    )
    paths: int | None = _whole("The number of simulated paths: 1,000 or more.", "8,192", 1, limits.PATHS)
    seed: int | None = _whole("The seed of a simulation.", "0", 0, 2**53)
    rate_vol: float | None = _fraction(
        "For twofamily, the lognormal vol of forward interest rates. A forward rate under 1% moves as if "
        "it were 1%.",
        "0",
        scales.VOL,
    )
    rate_corr: float | None = _fraction(
        "For twofamily, the correlation of interest rates with spreads.", "0", scales.CORRELATION
    )
    corr_decay: float | None = _fraction(
        "Rates that are t years apart have correlation corr × exp(−corr_decay × t).",
        "0",
        scales.SCALES["corr_decay"],
    )
    extrapolate: bool | None = _choice(
        "Whether an undated curve's last hazard and forward rate continue past its end.",
        "none",
        {"flat": True, "none": False},
    )
    rates_from: str | None = _choice(
        "Where an undated curve's one-period rates come from: its risky bonds, or spot CDS rates.",
        "bonds",
        "bonds spot",
    )
    output: str | None = _choice(
        "Which part of a price to give.",
        "clean",
        "clean accrued dirty cash premium_leg protection_leg convexity std_error",
    )
    currency: str | None = _term(
        "The currency, such as USD. It sets the conventions of swap rates, and picks among a name's curves.",
        "none",
        _currency,
    )
    option: str | None = _choice("The kind of CDS option.", "payer", "payer receiver")
    knock_out: bool | None = _choice(
        "Whether a CDS option lapses on a default before expiry. If not, it has front-end protection.",
        "yes",
        {"yes": True, "no": False},
    )

    # With so many fields, the dataclass's own versions of these four are slow both to make and to run.
    def __init__(self, **given: object) -> None:
        """Only the terms that are given are stored. The class holds the ``None`` of the others."""
        if unknown := given.keys() - TERMS.keys():
            raise TypeError(f"there is no term {min(unknown)}")
        vars(self).update((name, value) for name, value in given.items() if value is not None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Terms) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(frozenset(vars(self).items()))

    def __repr__(self) -> str:
        return f"Terms({', '.join(f'{name}={value!r}' for name, value in vars(self).items())})"

    def conventions(self) -> Conventions:
        return Conventions(
            self.convention or Convention.ISDA,
            self.interpolation or Interpolation.FLAT,
            self.roll,
            self.holidays or (),
        )


TERMS = {each.name: Term(each.name, *each.metadata["declared"]) for each in dataclasses.fields(Terms)}
"""Every term, by name, in the order of the reference."""
NO_TERMS = Terms()
_GROUPED = Terms(decimal="point")  # a count has no decimals, so 50,000 reads one way
_BY_KEY = {squeezed(name): term for name, term in TERMS.items()}


def read_terms(value: object) -> Terms:
    """Read text such as ``cap=800bp; method=quadrature``, or a range of names and values."""
    if value is None:
        return NO_TERMS
    return _from_text(value, serial_epoch()) if type(value) is str else _from_range(value, None)


@lru_cache(maxsize=256)
def _from_text(text: str, _epoch: int) -> Terms:
    return _read(text)


def _read(value: object, _: None = None) -> Terms:
    from xlcmcds.sheet.read.term_entries import term_entries

    grid = read_grid(value, "terms")
    if not grid.rows:
        return NO_TERMS
    limits.refuse_over(limits.CURVE_ROWS, len(grid.rows), "rows", "terms", "Give just the terms")
    given: list[tuple[Term, Entry]] = []
    for entry in term_entries(grid, _BY_KEY, typed=isinstance(value, str)):
        term = _declared(entry)
        if term.name == "holidays":
            given += [(term, entry._replace(value=date)) for date in split_dates(entry.value)]
        else:
            given.append((term, entry))
    given = [(term, entry) for term, entry in given if not _is_default(term, entry.value)]
    stated = _values([each for each in given if each[0].name in ("decimal", "date_order")], NO_TERMS)
    cells = [entry.value for term, entry in given if term.name != "name"]
    return Terms(**_values(given, InferredLocale(Terms(**stated) if stated else NO_TERMS, [cells])))


_from_range = RangeCache(_read)


def _is_default(term: Term, cell: Cell) -> bool:
    return is_empty(cell) or (
        term.default.startswith("none") and not term.choices and str(cell).lower() == "none"
    )


def _declared(entry: Entry) -> Term:
    key = squeezed(entry.name)
    if key in _BY_KEY:
        return _BY_KEY[key]
    import difflib

    nearest = difflib.get_close_matches(key[:40], _BY_KEY, 1, 0.5)
    cure = f"The nearest is {_BY_KEY[nearest[0]].name}" if nearest else f"The terms are: {', '.join(TERMS)}"
    raise CmcdsError("terms", f"there is no term {shown(entry.name)}", cure, *entry.name_at)


def _values(given: list[tuple[Term, Entry]], locale: Locale) -> dict[str, Any]:
    values: dict[str, Any] = {}
    holidays = set()
    for term, entry in given:
        try:
            value = term.read(entry.value, locale)
        except CmcdsError as error:
            problem = f"for {term.name}, {error.problem}"
            raise type(error)("terms", problem, error.cure, *entry.value_at) from None
        if term.name == "holidays":
            holidays.add(value)
        elif values.setdefault(term.name, value) != value:
            problem = f"{term.name} is given twice, with different values"
            raise CmcdsError("terms", problem, "Keep one of them", *entry.value_at)
    if holidays:
        values["holidays"] = tuple(sorted(holidays))
    return values
