"""One name's quotes as the pricing core takes them, with the cell that each came from."""

import datetime as dt
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.market.dates import Tenor
from xlcmcds.market.quotes import Quotes
from xlcmcds.notes import note
from xlcmcds.sheet.read.cells.numbers import number_in
from xlcmcds.sheet.read.cells.scales import RECOVERY
from xlcmcds.sheet.read.cells.text import is_absent
from xlcmcds.sheet.read.cells.vocabulary import QuoteKind
from xlcmcds.sheet.read.quotes.values import QuoteValue
from xlcmcds.sheet.read.tables.grid import Place
from xlcmcds.sheet.read.tables.origins import Origins
from xlcmcds.sheet.read.tables.table import Table

_ROUNDING = 5e-5  # vendors round recoveries and index factors to about four decimals


class Quote(NamedTuple):
    """One quote as it was read. Rows and columns are indices into the table."""

    maturity: dt.date | Tenor
    level: QuoteValue
    coupon: float | None
    row: int
    maturity_column: int | None
    """``None`` if the header gives the maturity."""

    def years(self, today: dt.date) -> float:
        """The time to maturity, to within a quarter or two."""
        if isinstance(self.maturity, Tenor):
            return self.maturity.months / 12.0
        return (self.maturity - today).days / 365.25


class QuoteTable:
    """One name's quotes, with where each came from.

    Attributes:
        quotes: In the order of the table. Prices have become upfronts.
        read: The same quotes, as they were read.
    """

    def __init__(
        self,
        table: Table,
        kind: QuoteKind,
        read: Sequence[Quote],
        rows: Sequence[int],
        today: dt.date,
        title_recovery: float | None = None,
    ) -> None:
        self._table, self._kind, self.read, self._rows = table, kind, read, rows
        self._today, self._title_recovery = today, title_recovery

    @cached_property
    def quotes(self) -> Quotes:
        values = [quote.level.value for quote in self.read]
        coupons = [quote.coupon for quote in self.read if quote.coupon is not None]
        return Quotes(
            [quote.maturity for quote in self.read],
            [1.0 - price for price in values] if self._kind is QuoteKind.PRICE else values,
            self._kind.quote_type,
            None if not coupons else coupons[0] if len(set(coupons)) == 1 else coupons,
        )

    @property
    def sources(self) -> list[str]:
        """How each quote was read, such as "row 5: 1Y, mid of 55 and 65 bp, par spread"."""
        table, kind = self._table, self._kind
        return [
            f"{table.line(quote.row)}: {quote.maturity}, {quote.level.described(kind)}, {kind.noun}"
            + ("" if quote.coupon is None else f", coupon {quote.coupon * 1e4:.10g} bp")
            for quote in self.read
        ]

    @cached_property
    def recovery(self) -> float | None:
        """From the Recovery column, if there is one. It is read only when it is asked for."""
        table, column, recovery = self._table, self._recovery_column(), None
        for row in self._rows:
            if column is not None and not is_absent(table.columns[column][row]) and not table.is_remark(row):
                value = table.fraction(row, column, RECOVERY)
                if recovery is not None and abs(value - recovery) > 1e-12:
                    problem = f"the recovery is {value:.4%} here and {recovery:.4%} above"
                    raise table.error(problem, "Give each name one recovery rate", row, column)
                recovery = value
        return recovery

    def _recovery_column(self) -> int | None:
        """Markit gives two: a real recovery for par spreads, and an assumed one for converting the rest."""
        table = self._table
        wanted = "realrecovery" if self._kind is QuoteKind.PAR else "assumedrecovery"
        columns = [column for column, role in enumerate(table.roles) if role == "recovery"]
        return table.one_of([each for each in columns if table.headers[each].key.endswith(wanted)] or columns)

    def note_other_recovery(self, used: float, trade: str = "") -> None:
        """Say so if the table gives its quotes another recovery than the one that they are stripped with."""
        own = [self._title_recovery]
        if "recovery" in self._table.roles:
            try:
                own = [self.recovery]
            except CmcdsError:  # such as a bare 40: good enough to compare with, though not to price with
                numbers = self._numbers(self._table.roles.index("recovery"))
                own = [number / 100.0 if number >= 1.0 else number for number in numbers]
        for recovery in own:
            if recovery is not None and abs(recovery - used) > _ROUNDING:
                text = f"the table gives a recovery of {recovery * 100:.6g}%, but {used * 100:.6g}% is used."
                note("quotes", text, trade=trade)
                return

    def note_other_factor(self, used: float | None, trade: str = "") -> None:
        """Say so if the table gives an index factor, and the contract has another. The curve needs none."""
        if "index_factor" in self._table.roles:
            for number in self._numbers(self._table.roles.index("index_factor"))[:1]:
                factor = number / 100.0 if number > 1.0 else number
                if abs(factor - (used or 1.0)) > _ROUNDING:
                    text = f"the table gives an index factor of {factor:.6g}, but {used or 1.0:.6g} is used"
                    cure = f"If the notional is the original one, give factor={factor:.6g}"
                    note("quotes", f"{text}. {cure}.", trade=trade)

    def _numbers(self, column: int) -> list[float]:
        numbers = (number_in(self._table.columns[column][quote.row]) for quote in self.read)
        return [number for number in numbers if number is not None]

    @property
    def origins(self) -> Origins:
        """Locates an error whose row is a quote's place in ``quotes``."""
        return Origins(self._table.argument, self._place_of, self._advice)

    def value_place(self, maturity: dt.date | Tenor) -> Place:
        """The cell that holds the quote for a maturity."""
        quote = next(quote for quote in self.read if quote.maturity == maturity)
        return self._table.place(quote.row, quote.level.column)

    def _place_of(self, index: int, error: CmcdsError) -> Place:
        """An infeasible quote is blamed on its value, and any other fault on its maturity."""
        quote = self.read[index]
        about_value = isinstance(error, NoSolutionError) or quote.maturity_column is None
        return self._table.place(quote.row, quote.level.column if about_value else quote.maturity_column)

    def _advice(self, index: int, error: CmcdsError) -> str:
        """A quote may be infeasible only because the one before it is mistyped, so that is named too."""
        today, kind, blamed = self._today, self._kind, self.read[index]
        shorter = [quote for quote in self.read if quote.years(today) < blamed.years(today)]
        if not shorter or not isinstance(error, NoSolutionError):
            return error.cure
        before = max(shorter, key=lambda quote: quote.years(today))
        where = "" if before.row == blamed.row else f" in {self._table.line(before.row)}"
        return (
            f"Check both this {blamed.maturity} quote and the {before.maturity} quote of "
            f"{before.level.described(kind)}{where}. {error.cure}"
        )
