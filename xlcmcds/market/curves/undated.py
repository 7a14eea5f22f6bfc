"""The undated form of a curve, as in the paper's appendix: its rows are the schedule."""

from __future__ import annotations

import datetime as dt
from bisect import bisect
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Floats, Ints, cached_on_arrays
from xlcmcds.errors import CmcdsError, curve_error
from xlcmcds.market.conventions import Convention, Conventions, LegDates
from xlcmcds.market.curves.interface import Curve
from xlcmcds.market.dates import Tenor
from xlcmcds.market.quotes import check_recovery

MOST_DISCOUNT = 10.0
"""A table's discount factors are below this. A larger one is most likely a percentage."""

_PERIOD_MONTHS = (1, 3, 6, 12)
_BETWEEN_PERIODS = (2.0, 4.5, 9.0)
_TODAY_TOLERANCE = 0.01  # the paper's own first row is 0.99994


@dataclass(eq=False, repr=False)
class UndatedCurve(Curve):
    """One curve at the ends of N equal periods, priced under the postponed convention. A point is a row.

    Attributes:
        times: (N + 1,) years from today.
        discount, survival: (1, N + 1) P and Q on each row.
        alpha: (N,) each period's accrual fraction.
        months: The length of a period.
        extrapolate: Whether the last hazard and forward rate may continue past the last row.
    """

    times: Floats
    discount: Floats
    survival: Floats
    alpha: Floats
    loss: Floats
    months: int
    last_quoted: int
    extrapolate: bool

    timeline = None
    today = 0
    maturity_accrual = 0

    @classmethod
    def checked(
        cls,
        times: Sequence[float] | Floats,
        discount: Sequence[float] | Floats,
        survival: Sequence[float] | Floats,
        recovery: float,
        alpha: Sequence[float] | Floats | None,
        extrapolate: bool,
    ) -> Self:
        """A curve from copies of a user's columns. An error's row is the place in ``times``, from 1."""
        times = np.array(times, dtype=float)
        discount = np.array(discount, dtype=float, ndmin=2)
        survival = np.array(survival, dtype=float, ndmin=2)
        alpha = times[1:] - times[:-1] if alpha is None else np.array(alpha, dtype=float)
        loss = np.array([[1.0 - check_recovery(recovery)]])
        shapes = {(1, len(times)), discount.shape, survival.shape, (1, len(alpha) + 1)}
        if len(shapes) > 1 or not len(alpha):
            raise CmcdsError(
                "curve", "it needs two or more full rows", "Give today's row and one row for each period"
            )
        months = _months_per_period(times, alpha)
        check_probabilities(discount[0], survival[0], _TODAY_TOLERANCE)
        for each in (times, discount, survival, alpha, loss):
            each.setflags(write=False)
        return cls(times, discount, survival, alpha, loss, months, len(alpha), extrapolate)

    def from_spot_rates(self, quoted: Floats | None) -> Self:
        """The curve whose one-period rates come from spot CDS rates: (N,) quoted ones, or else its own."""
        protection, annuity = self._period_legs(len(self.alpha))
        # A spot rate times its annuity is the protection leg, and each step in that is one period's.
        legs = protection.cumsum(axis=1) if quoted is None else quoted * annuity.cumsum(axis=1)
        rates = np.diff(legs, prepend=0.0) / annuity
        negative = np.flatnonzero(rates < -1e-12)  # what differencing two equal legs can leave
        if len(negative):
            raise curve_error(
                f"the spot rates fall so fast that this period's rate is {rates.flat[negative[0]]:.4%}",
                "Check the spot rates, or use rates_from=bonds",
                int(negative[0]) + 2,
                "spot",
            )
        growth = np.cumprod(1.0 + self.alpha * np.maximum(rates, 0.0) / self.loss, axis=1)
        survival = self.survival[:, :1] / np.hstack(([[1.0]], growth))
        # The risky bonds, discount × survival, stay as given.
        return replace(self, survival=survival, discount=self.discount * self.survival / survival)

    def maturity_point(self, maturity: dt.date | Tenor, argument: str) -> int:
        if not isinstance(maturity, Tenor):
            raise CmcdsError(
                argument, f"{maturity} is a date, but the curve has none", "Give a tenor, such as 5Y"
            )
        if maturity.months % self.months or maturity.months < 0:
            raise CmcdsError(
                argument,
                f"{maturity} is not a whole number of the curve's {self.months}-month periods",
                "Give a tenor that is",
            )
        row = maturity.months // self.months
        limits.refuse_over(limits.PERIODS, row, "periods", argument, "Shorten it")
        return row

    def start_point(self, start: dt.date | Tenor | None) -> int:
        return 0 if start is None else self.maturity_point(start, "start")

    def maturity_at(self, point: int) -> Tenor:
        return Tenor(point * self.months)

    def shown(self, points: Ints) -> Sequence[float]:
        years: list[float] = self.times[points].tolist()
        return years

    def years_until(self, end: dt.date | Tenor, argument: str) -> float:
        if not isinstance(end, Tenor):
            raise CmcdsError(argument, f"{end} is a date, but the curve has none", "Give a tenor, such as 1Y")
        return end.months / 12.0

    def period_start(self, points: Ints) -> Ints:
        return points

    def period_starts(self, horizon: Tenor, argument: str) -> Ints:
        return np.arange(self.maturity_point(horizon, argument))

    def reaching(self, point: int) -> Self:
        have = len(self.alpha)
        if point <= have:
            return self
        if not self.extrapolate:
            raise CmcdsError(
                "curve",
                f"it is too short: it has {have} periods, and the contract needs {point}",
                "Add rows, shorten the contract, or add the term extrapolate=flat",
            )
        further = np.arange(1.0, point - have + 1.0)
        discount, survival = (
            np.hstack((values, values[:, -1:] * (values[:, -1:] / values[:, -2:-1]) ** further))
            for values in (self.discount, self.survival)
        )
        return replace(
            self,
            times=np.append(self.times, self.times[-1] + further * (self.times[-1] - self.times[-2])),
            alpha=np.append(self.alpha, np.full(len(further), self.alpha[-1])),
            discount=discount,
            survival=survival,
        )

    def years(self, points: Ints) -> Floats:
        return self.times[points]

    def accruals(self, starts: Ints, ends: Ints) -> Floats:
        return self.alpha[starts]

    def discount_at(self, points: Ints) -> Floats:
        return self.discount.take(points, axis=1)

    def survival_at(self, points: Ints) -> Floats:
        return self.survival.take(points, axis=1)

    def leg_dates(self, maturities: Ints, starts: Ints) -> LegDates:
        return LegDates(starts, starts, maturities, maturities, starts)

    def legs(self, leg_dates: LegDates) -> tuple[Floats, Floats]:
        covered = _covered(leg_dates.accrue_from, leg_dates.end)
        protection, annuity = self._period_legs(len(covered))
        return protection.dot(covered), annuity.dot(covered)

    def accrued_fractions(self, leg_dates: LegDates) -> Floats:
        return np.zeros(len(leg_dates.end))

    def settlement_factor(self) -> Floats:
        return np.ones(1)

    def market_for_any_date(self) -> tuple[Conventions, Ints, Floats]:
        ahead = np.ceil(360.0 * self.times).astype(np.int64)
        return Conventions(Convention.POSTPONED), ahead, np.log(self.discount / self.discount[:, :1])

    def _period_legs(self, count: int) -> tuple[Floats, Floats]:
        """(1, count) each period's protection and annuity. Their ratio is the paper's rate from bonds."""
        discount, survival = self.discount[0, 1 : count + 1], self.survival[0, 1 : count + 1]
        protection = self.loss.item() * discount * (self.survival[0, :count] - survival)
        return protection[None], (self.alpha[:count] * discount * survival)[None]


@cached_on_arrays(maxsize=8)
def _covered(starts: Ints, ends: Ints) -> Floats:
    """(periods, n) one where a period lies between a CDS's start and its end, and zero elsewhere."""
    each = np.arange(ends.max())[:, None]
    return ((each >= starts) & (each < ends)).astype(float)


def check_probabilities(discount: Floats, survival: Floats, tolerance: float) -> None:
    """Refuse a table whose first row is not today's, or whose survival is not a probability that falls."""
    if not (abs(discount.item(0) - 1.0) <= tolerance and 0.0 <= 1.0 - survival.item(0) <= tolerance):
        problem = f"today's discount factor and survival are {discount[0]:g} and {survival[0]:g}, not 1"
        raise curve_error(problem, "Start the table at today's row, and give decimals", 1, "discount")
    falls = survival[1:] <= survival[:-1]
    least, most = discount.item(discount.argmin()), discount.item(discount.argmax())  # NaN, if any is
    if (
        np.count_nonzero(falls) == len(falls)
        and survival.item(-1) > 0.0
        and 0.0 < least <= most < MOST_DISCOUNT
    ):
        return
    usable = (discount > 0.0) & (discount < MOST_DISCOUNT) & (survival > 0.0)
    usable[1:] &= falls
    row = int(usable.argmin())
    quantity = "survival"
    if not 0.0 < discount[row] < MOST_DISCOUNT:
        quantity = "discount"
        problem, cure = f"{discount[row]:g} is not a discount factor", "Give a decimal above zero"
    elif not survival[row] > 0.0:
        problem, cure = f"survival is {survival[row]:g}", "Give a probability above zero"
    else:
        problem = f"survival rises from {survival[row - 1]:.10g} to {survival[row]:.10g}"
        cure = "Correct it: survival can only fall with time"
    raise curve_error(problem, cure, row + 1, quantity)


@cached_on_arrays(maxsize=8)  # a curve's times stay while its probabilities move
def _months_per_period(times: Floats, alpha: Floats) -> int:
    """The length of the rows' periods. Only the first may be a stub, or a tenor could not count them."""
    if times[0] != 0.0:
        problem = f"the first time is {times[0]:g}"
        raise curve_error(problem, "Start with today's row, at time 0", 1, "time")
    steps = times[1:] - times[:-1]
    months = _PERIOD_MONTHS[bisect(_BETWEEN_PERIODS, 12.0 * steps.item(len(steps) // 2))]
    length = months / 12.0
    room = 0.15 * length  # for any day count and date rule
    irregular = np.abs(steps - length)
    irregular[0] = 0.0 if 0.0 < steps.item(0) < 1.5 * length else length
    fits = np.maximum(irregular, np.abs(alpha - steps)) < room
    fits[0] &= alpha.item(0) > 0.0
    period = int(fits.argmin())
    if fits[period]:
        return months
    if irregular[period] < room:
        quantity = "alpha"
        problem = f"Alpha is {alpha[period]:g}, but time moves by {steps[period]:g}"
        cure = "Put each period's accrual fraction on the row where it ends"
    else:
        quantity = "time"
        problem = f"time moves by {steps[period]:g} years, which is not a regular period"
        cure = "Give one row for every month, quarter, half year or year, with none missing"
    raise curve_error(problem, cure, period + 2, quantity)
