"""The numbers of a quotes table: their units, their sides, and the sizes that show a wrong unit."""

from collections.abc import Sequence
from typing import NamedTuple

from xlcmcds.errors import CmcdsError
from xlcmcds.notes import note
from xlcmcds.sheet.cells import Cell
from xlcmcds.sheet.read.cells.numbers import bid_and_ask, number_readings, to_number
from xlcmcds.sheet.read.cells.scales import SPREAD
from xlcmcds.sheet.read.cells.text import failure, is_absent, shown
from xlcmcds.sheet.read.cells.vocabulary import POINT_WORDS, QuoteKind, Unit
from xlcmcds.sheet.read.quotes.layout import QuoteColumns
from xlcmcds.sheet.read.tables.table import Table
from xlcmcds.sheet.terms import Terms

# Sizes, as decimals, past which a number that does not carry its own unit is taken to have the wrong one.
_LEAST_WIDEST = {None: 3e-4, Unit.PERCENT: 3e-4, Unit.BP: 1e-4, Unit.DECIMAL: 0.0}
"""For a curve's widest spread, by the unit of its header."""
_LEAST_SPREAD = 0.1e-4
_MOST_SPREAD = 10.0
LEAST_COUPON, MOST_COUPON = 10e-4, 0.5
_LEAST_PRICE, _MOST_PRICE = 0.02, 3.0
_ROUNDING = 1e-12
# Sizes at which a number with no stated unit is read as usual, but could as well be in percent.
_DOUBTFUL_SPREADS = 15e-4  # a whole curve under this
_DOUBTFUL_UPFRONT = 0.1  # any upfront of this or more


class Basis(NamedTuple):
    """How a table's quotes are read."""

    kind: QuoteKind
    assumed: bool = False
    """Whether nothing gave the kind, so that it is par only by default."""
    price_word: str | None = None
    """"price" or "px", if the table has that word. Dealers use both for spreads as well as for prices."""
    unit: Unit | None = None
    coupon: float | None = None
    """With ``unit``: what the titles give."""

    @property
    def usual_unit(self) -> Unit:
        """The unit of a bare number when nothing gives one."""
        if self.kind.is_spread:
            return Unit.BP
        return Unit.PERCENT if self.kind is QuoteKind.PRICE else Unit.DECIMAL


class QuoteValue(NamedTuple):
    """One quote, as a decimal. A price of 104.25 is 1.0425."""

    value: float
    column: int
    bare: bool
    """Whether its unit came from outside its cell."""
    unit: Unit
    side: str = ""
    sides: tuple[float, float] | None = None
    """The bid and ask, if it is their mean."""

    def described(self, kind: QuoteKind) -> str:
        scale, unit = (1e4, " bp") if kind.is_spread else (1e2, "%" if kind is QuoteKind.UPFRONT else "")
        if self.sides is None:
            return f"{self.side}{self.value * scale:.10g}{unit}"
        return f"mid of {self.sides[0] * scale:.10g} and {self.sides[1] * scale:.10g}{unit}"


class QuoteValues:
    """Reads quotes and coupons. A unit is the first of the cell's, header's, term's, title's and usual."""

    def __init__(self, table: Table, basis: Basis, terms: Terms) -> None:
        self._table, self.basis, self._terms = table, basis, terms
        self._kind, self._spreads = basis.kind, basis.kind.is_spread
        self._side = terms.quote_side or "mid"
        self._declared = [
            header.unit or (Unit.PERCENT if not self._spreads and POINT_WORDS & {*header.words} else None)
            for header in table.headers
        ]
        # A vendor whose spreads and upfronts are decimals still gives its prices in points.
        otherwise = (None if self._kind is QuoteKind.PRICE else terms.unit) or basis.unit or basis.usual_unit
        self._units = [unit or otherwise for unit in self._declared]

    def quote(self, row: int, slot: QuoteColumns) -> QuoteValue | None:
        """The quote in a slot of a row, or ``None`` if there is none."""
        column = slot.mid
        cell = None if column is None else self._table.columns[column][row]
        if isinstance(cell, str) and (pair := bid_and_ask(cell)):
            mid, bid, ask = None, *(self._number(row, slot.mid, side) for side in pair)
        elif column is not None and slot.bid is None and slot.ask is None:
            if self._side != "mid" and (alone := self._number(row, column)):
                problem = f"this quote is one number, so it has no {self._side}"
                raise self._table.error(problem, "Give both sides, as in 55/65", row, alone.column)
            if (
                type(cell) is float
                and self._spreads
                and 0.0 <= cell <= _MOST_SPREAD * (unit := self._units[column]).per_one
            ):
                return QuoteValue(cell / unit.per_one, column, True, unit)  # the usual cell: nothing to check
            return self._number(row, column)
        else:
            mid, bid, ask = (self._number(row, each) for each in (slot.mid, slot.bid, slot.ask))
        if bid and ask:
            self._refuse_crossed(row, mid, bid, ask)
        if self._side != "mid":
            quote = bid if self._side == "bid" else ask
            return quote and quote._replace(side=f"{self._side} ")
        if mid:
            return mid
        if bid and ask:
            value = 0.5 * (bid.value + ask.value)
            return QuoteValue(value, bid.column, bid.bare or ask.bare, bid.unit, "", (bid.value, ask.value))
        if bid or ask:
            problem = f"there is {'a bid but no ask' if bid else 'an ask but no bid'}, and so no mid"
            cure = "Fill it in, clear the other side too, or set the term quote_side"
            raise self._table.error(problem, cure, row, slot.ask if bid else slot.bid)
        return None

    def _refuse_crossed(self, row: int, mid: QuoteValue | None, bid: QuoteValue, ask: QuoteValue) -> None:
        kind = self._kind
        if bid.value > ask.value + _ROUNDING:
            problem = f"the bid of {bid.described(kind)} is above the ask of {ask.described(kind)}"
            raise self._table.error(
                f"the quote is crossed: {problem}", "Correct one of them", row, bid.column
            )
        if mid and not bid.value - _ROUNDING <= mid.value <= ask.value + _ROUNDING:
            problem = f"the mid of {mid.described(kind)} is not between the bid and the ask"
            raise self._table.error(problem, "Correct it, or clear it", row, mid.column)

    def _number(self, row: int, column: int | None, part: str | None = None) -> QuoteValue | None:
        """The number in a cell, or in ``part`` of its text."""
        if column is None:
            return None
        cell, unit, own = part or self._table.columns[column][row], self._units[column], None
        if type(cell) is float and 0.0 <= cell < 1e9:
            number = cell
        elif is_absent(cell):
            return None
        else:
            number, own = self._parsed(cell, row, column)
        value = number / (own or unit).per_one
        if self._spreads and value < 0.0:
            cure = "Correct it or, if these are upfronts, add the term quote_type=upfront"
            raise self._table.error(f"{shown(cell)} is negative, which a spread cannot be", cure, row, column)
        if self._kind is QuoteKind.PRICE:
            if not _LEAST_PRICE <= value <= _MOST_PRICE:
                problem = f"{shown(cell)} means a price of {value * 100:,.6g}, which is absurd"
                raise self._table.error(problem, "Give points of par, such as 104.25", row, column)
        elif own is None and abs(value) > (_MOST_SPREAD if self._spreads else 1.0):
            raise self._absurd(abs(value), row, column)
        return QuoteValue(value, column, own is None, own or unit)

    def _parsed(self, cell: Cell, row: int, column: int) -> tuple[float, Unit | None]:
        # Spreads run into thousands of basis points, and seldom lie under ten to three decimals.
        doubt_below = 10.0 if self._units[column] is Unit.BP else 0.0
        number, own = self._table.read(row, column, lambda _, locale: to_number(cell, locale, doubt_below))
        readings = number_readings(cell) if own is Unit.PERCENT else None
        if readings and readings.in_points and self._spreads and not self.basis.price_word:
            problem = f"{shown(cell)} is in points, which an upfront or a price is, and a spread is not"
            raise self._table.error(
                problem, "Add the term quote_type=upfront or quote_type=price", row, column
            )
        return number, own

    def check_sizes(self, quotes: Sequence[tuple[int, QuoteValue]], name: str) -> None:
        """Refuse one name's bare quotes, each given with its row, if they look to be in another unit.

        If they only could be, that is noted. The term ``unit`` vouches for them.
        """
        table, vouched = self._table, self._terms.unit
        bare = [
            (abs(quote.value), row, quote.column)
            for row, quote in quotes
            if quote.bare and quote.value and quote.unit is not vouched
        ]
        if not bare or self._kind is QuoteKind.PRICE:
            return
        widest, row, column = max(bare)
        declared = table.headers[column].unit or self.basis.unit
        if declared is Unit.PERCENT and not isinstance(table.columns[column][row], str):
            least = SPREAD.formatted / 100.0  # such a cell may be in percent format
        else:
            least = _LEAST_WIDEST[declared] if self._spreads else 0.0
        if widest < least:
            raise self._absurd(*bare[0])
        if self._spreads and min(bare)[0] < _LEAST_SPREAD and declared is not Unit.DECIMAL:
            raise self._absurd(*min(bare))
        if declared or self._declared[column]:
            return
        if self._spreads and widest < _DOUBTFUL_SPREADS:
            text = f"the spreads have no unit, and as bp the widest is only {widest * 1e4:.6g} bp"
            note("quotes", f"{text}. Head them (%) if they are in percent, or (bp) if not.", name=name)
        elif not self._spreads and widest >= _DOUBTFUL_UPFRONT:
            text = f"the upfronts have no unit, so as decimals {widest:.6g} is {widest * 100:.6g}%"
            note(
                "quotes", f"{text}. Head them (points) if they are in points, or (decimal) if not.", name=name
            )

    def _absurd(self, size: float, row: int, column: int) -> CmcdsError:
        unit, declared = self._units[column], self._table.headers[column].unit
        if self._spreads:
            meaning = f"a spread of {size * 1e4:,.6g} bp"
        else:
            meaning = f"an upfront of {size * 1e2:,.6g}%"
        otherwise = "the term unit" if self._terms.unit else "its title" if self.basis.unit else "default"
        source = "its header" if declared else otherwise
        problem = f"{size * unit.per_one:.6g} is in {unit.value} by {source}, and {meaning} is absurd"
        cure = (
            "Type the unit in the cells (120bp, 1.2%), or add the term unit=decimal, unit=percent or unit=bp"
        )
        if declared:
            cure = "Put the right unit in the header: (bp), (%), or (decimal) for cells in percent format"
            if size < 1.0:
                cure += f". If the number is right, add the term unit={unit.value}"
        return self._table.error(problem, cure, row, column)

    def has_coupon(self) -> bool:
        return (
            "coupon" in self._table.roles or self.basis.coupon is not None or self._terms.coupon is not None
        )

    def coupon(self, row: int) -> float:
        """The running coupon: the row's own, or else the title's or the term's."""
        table, column = self._table, self._table.find("coupon")
        cell = None if column is None else table.columns[column][row]
        if column is None or (is_absent(cell) and not failure(cell)):
            coupon = self.basis.coupon if self._terms.coupon is None else self._terms.coupon
            if coupon is None:
                problem = f"{self._kind.value} quotes need their running coupon"
                cure = "Give it in a Coupon column, or add a term such as coupon=100bp"
                raise table.error(problem, cure, None if column is None else row, column)
            return coupon
        number, own = table.read(row, column, to_number)
        unit = own or table.headers[column].unit or self._unit_of_coupon(number)
        coupon = number / unit.per_one
        if coupon < 0.0 or (own is None and coupon and not LEAST_COUPON <= coupon <= MOST_COUPON):
            problem = f"{number:g} here means {coupon * 1e4:,.6g} bp, which is absurd for a coupon"
            cure = "Type 100bp, or head the column Coupon (bp), Coupon (%) or Coupon (decimal)"
            raise table.error(problem, cure, row, column)
        return coupon

    def _unit_of_coupon(self, number: float) -> Unit:
        """A bare coupon is in the unit of bare spreads.

        Beside upfronts or prices the term ``unit`` may not be meant for it. There, one that would be absurd
        in basis points follows ``unit=decimal``, as in a file that has decimals throughout.
        """
        if self._spreads:
            return self._terms.unit or Unit.BP
        return Unit.DECIMAL if self._terms.unit is Unit.DECIMAL and number < 1.0 else Unit.BP
