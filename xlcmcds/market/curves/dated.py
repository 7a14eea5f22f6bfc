"""The dated form of a curve: survival and discounting by day, with the conventions they were made under."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import replace
from typing import Self

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import NoSolutionError
from xlcmcds.market.conventions import Conventions, Interpolation, LegDates, Timeline, quarters_in
from xlcmcds.market.curves.discounting import Discounting
from xlcmcds.market.curves.interface import Curve
from xlcmcds.market.curves.interpolation import Interpolator
from xlcmcds.market.dates import Tenor, to_date
from xlcmcds.market.legs import LegPlan, plan_legs

MOST_HAZARD = 500.0
"""The largest integrated hazard. Survival is then 7e-218, which leaves room to multiply it in a double."""

_SPARE_PERIODS = 3  # a standard maturity and the last reference CDS each run past their tenors


class DatedCurve(Curve):
    """Survival is log-linear between shared days, and the last hazard continues. A point is a day.

    Attributes:
        discounting: The default-free curve.
        timeline: The valuation date and the conventions.
        days: (n,) the nodes, from today on. There are at least two.
        hazard: (B, n) the hazard rate integrated up to each node, −ln Q.
    """

    timeline: Timeline
    months = 3

    def __init__(
        self,
        discounting: Discounting,
        timeline: Timeline,
        days: Ints,
        hazard: Floats,
        loss: Floats,
        last_quoted: int,
    ) -> None:
        self.discounting, self.timeline = discounting, timeline
        self.days, self.hazard, self.loss, self.last_quoted = days, hazard, loss, last_quoted
        self.today, self.maturity_accrual = timeline.today, timeline.maturity_accrual

    def hazard_at(self, days: Ints) -> Floats:
        """(B, days) the hazard rate integrated up to the end of each day."""
        return Interpolator(self.days, days)(self.hazard)

    def rows(self, rows: Ints) -> DatedCurve:
        """Some of the batch, in the order given."""
        discounting = self.discounting
        if len(discounting.logs) > 1:
            discounting = Discounting(discounting.days, discounting.logs[rows])
        return DatedCurve(
            discounting, self.timeline, self.days, self.hazard[rows], self.loss[rows], self.last_quoted
        )

    def maturity_point(self, maturity: dt.date | Tenor, argument: str) -> int:
        return self.timeline.maturity_day(maturity, argument)

    def start_point(self, start: dt.date | Tenor | None) -> int:
        return self.timeline.start_day(start) or 0

    def maturity_at(self, point: int) -> dt.date:
        return to_date(point)

    def shown(self, points: Ints) -> Sequence[dt.date]:
        return [to_date(day) for day in points]

    def years_until(self, end: dt.date | Tenor, argument: str) -> float:
        if isinstance(end, Tenor):
            return end.months / 12.0
        return (end.toordinal() - self.today) / self.timeline.days_per_year

    def period_start(self, points: Ints) -> Ints:
        return self.timeline.cycle[self.timeline.period_of(points)]

    def period_starts(self, horizon: Tenor, argument: str) -> Ints:
        count = min(quarters_in(horizon, argument) + _SPARE_PERIODS, limits.PERIODS)
        first = self.timeline.step_in_period
        return self.timeline.cycle[first : first + count]

    def reaching(self, point: int) -> Self:
        return self

    def years(self, points: Ints) -> Floats:
        return self.timeline.years(points)

    def accruals(self, starts: Ints, ends: Ints) -> Floats:
        return (ends - starts) / 360.0

    def discount_at(self, points: Ints) -> Floats:
        return np.exp(self.discounting.logs_at(points))

    def survival_at(self, points: Ints) -> Floats:
        return np.exp(-self.hazard_at(points))

    def leg_dates(self, maturities: Ints, starts: Ints) -> LegDates:
        return self.timeline.leg_dates(maturities, starts)

    def legs(self, leg_dates: LegDates) -> tuple[Floats, Floats]:
        return self.planned_legs(plan_legs(self.timeline, leg_dates, self.discounting.days, self.days))

    def planned_legs(self, plan: LegPlan) -> tuple[Floats, Floats]:
        """As ``legs``, from a plan that was made for this curve's nodes."""
        hazard = plan.read_hazard(self.hazard)
        if hazard[:, -1].max() > MOST_HAZARD:
            raise NoSolutionError(
                "curve",
                f"survival to {to_date(plan.days[-1])} is too close to zero to price",
                "Shorten the maturity or the tenor",
            )
        legs = plan.claims(plan.read_discount(self.discounting.logs), hazard) @ plan.weights
        count = legs.shape[1] // 2
        return legs[:, :count] * self.loss, legs[:, count:]

    def accrued_fractions(self, leg_dates: LegDates) -> Floats:
        return self.timeline.accrued_fraction(leg_dates)

    def settlement_factor(self) -> Floats:
        return self.discount_at(np.array([self.timeline.settlement_day()]))[:, 0]

    def market_for_any_date(self) -> tuple[Conventions, Ints, Floats]:
        # If the curve follows the roll in force on its own date, every other date follows its own too.
        roll = self.timeline.roll
        usual = roll is Timeline(to_date(self.today), Conventions()).roll
        conventions = replace(
            self.timeline.conventions, interpolation=Interpolation.FLAT, roll=None if usual else roll
        )
        return conventions, self.discounting.days - self.today, self.discounting.logs
