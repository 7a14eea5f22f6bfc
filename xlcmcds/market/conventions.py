"""The market's conventions, and the dates that they give a CDS."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import CmcdsError, check_types, relocated
from xlcmcds.market.dates import FIRST_DATE, LAST_DATE, TWENTIETHS, Calendar, Tenor, to_date

_SEMIANNUAL_ROLL_BEGAN = dt.date(2015, 12, 20).toordinal()
_SETTLEMENT_DAYS = 3


class Convention(Enum):
    """How a CDS's two legs are timed and valued, for both the quotes and the contract.

    ``ISDA``, the default, is the market's standard model: protection and accrued premium are paid at
    default, the buyer steps in at T+1, and coupon dates move to business days. ``POSTPONED`` is the paper's
    contract: protection is paid at the end of the period of default, with no accrued premium.

    Example:
        >>> from xlcmcds import Convention, Conventions
        >>> Conventions(Convention.POSTPONED).convention.value
        'postponed'
    """

    ISDA = "isda"
    """The ISDA standard model: protection paid at default, with accrued premium."""
    POSTPONED = "postponed"
    """The paper's contract: protection paid at the period's end, with no accrued premium."""


class Interpolation(Enum):
    """The shape of the hazard rate between quote maturities.

    ``FLAT``, the default and the market's standard, is constant between one maturity and the next.
    ``LINEAR`` is flat up to the first maturity and a straight line between later ones. Both reprice every
    quote, but their forward spreads differ, and so do the CMCDS prices made from them.

    Example:
        >>> from xlcmcds import Conventions, Interpolation
        >>> Conventions(interpolation=Interpolation.LINEAR).interpolation.value
        'linear'
    """

    FLAT = "flat"
    LINEAR = "linear"


class Roll(Enum):
    """How often the maturity of the on-the-run CDS of a tenor moves on.

    ``SEMIANNUAL`` moves it on 20 March and 20 September, as the market has since 20 December 2015.
    ``QUARTERLY`` moves it on every 20th of the cycle, as the market did before.

    Example:
        >>> from xlcmcds import Conventions, Roll
        >>> Conventions(roll=Roll.QUARTERLY).roll.value
        'quarterly'
    """

    SEMIANNUAL = "semiannual"
    QUARTERLY = "quarterly"


@dataclass(frozen=True)
class Conventions:
    """The assumptions that a curve is stripped under, and priced under from then on.

    The defaults are the ISDA standard model's. Premium always accrues ACT/360, quarterly on the 20th.

    Attributes:
        convention: How the two legs are timed and valued.
        interpolation: The shape of the hazard rate between quote maturities.
        roll: How often standard maturities move. ``None`` is the rule in force on the valuation date.
        holidays: A tuple of the dates, besides weekends, that are not business days.

    Example:
        >>> from datetime import date
        >>> from xlcmcds import Conventions
        >>> conventions = Conventions(holidays=(date(2024, 12, 25),))
        >>> conventions.convention.value, conventions.interpolation.value
        ('isda', 'flat')
    """

    convention: Convention = Convention.ISDA
    interpolation: Interpolation = Interpolation.FLAT
    roll: Roll | None = None
    holidays: tuple[dt.date, ...] = ()

    def __post_init__(self) -> None:
        check_types(self, _CONVENTION_TYPES)


_CONVENTION_TYPES = {
    "convention": Convention,
    "interpolation": Interpolation,
    "roll": Roll | None,
    "holidays": tuple,
}


class LegDates(NamedTuple):
    """The days that fix the two legs of each of n CDS, each (n,). On an undated curve they are rows."""

    accrue_from: Ints
    """The first day of the first accrual period that is still to be paid."""
    protect_from: Ints
    """Protection runs from the end of this day."""
    end: Ints
    """The day after the last day of accrual."""
    pay: Ints
    """When the last coupon is paid."""
    settle: Ints
    """When the premium accrued before protection starts is paid back to the buyer."""


@lru_cache(maxsize=32)
def _calendar(holidays: tuple[dt.date, ...]) -> Calendar:
    return Calendar(holidays)


class Timeline:
    """The conventions as they apply on one valuation date: from tenors and dates to coupon days.

    Days are ordinals, and a period is known by its index in ``cycle``. Timelines with the same date and
    conventions are equal, so one can be the key of a cache.
    """

    def __init__(self, valuation_date: dt.date, conventions: Conventions) -> None:
        if not FIRST_DATE <= valuation_date <= LAST_DATE:
            raise CmcdsError(
                "valuation_date", f"{valuation_date} is out of range", f"Give {FIRST_DATE} to {LAST_DATE}"
            )
        self.today = valuation_date.toordinal()
        self.conventions = conventions
        self.isda = conventions.convention is Convention.ISDA
        self.step_in_lag = 1 if self.isda else 0
        """Days from a trade to its step-in date, the first day of protection: T+1 under ISDA."""
        self.maturity_accrual = 1 if self.isda else 0
        """Days that the last period accrues past the maturity. Under ISDA the maturity date itself counts."""
        self.roll = conventions.roll or (
            Roll.SEMIANNUAL if self.today >= _SEMIANNUAL_ROLL_BEGAN else Roll.QUARTERLY
        )
        self.calendar = _calendar(conventions.holidays)
        self.cycle = self.calendar.coupon_days if self.isda else TWENTIETHS
        """Every coupon day, in order. Period i runs from ``cycle[i]`` to ``cycle[i + 1]``."""
        self.days_per_year = 365.0 if self.isda else 360.0
        """The clock of hazard rates and vols."""
        self._hash = hash((self.today, conventions))

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Timeline)
            and self.today == other.today
            and self.conventions == other.conventions
        )

    def years(self, days: Ints) -> Floats:
        """The time from today to each day, on the clock of hazard rates and vols."""
        return (days - self.today) / self.days_per_year

    def period_of(self, days: Ints) -> Ints:
        """The index in ``cycle`` of the last coupon day on or before each day."""
        return self.cycle.searchsorted(days, side="right") - 1

    @cached_property
    def running_period(self) -> int:
        """The period that today is in."""
        return int(self.period_of(np.asarray(self.today)))

    @cached_property
    def step_in_period(self) -> int:
        """The first period of a contract traded today. On the eve of an ISDA coupon day, that is the next."""
        return int(self.period_of(np.asarray(self.today + self.step_in_lag)))

    def coupon_days_between(self, after: int, before: int) -> Ints:
        """The coupon days strictly between two days."""
        return self.cycle[self.cycle.searchsorted(after + 1) : self.cycle.searchsorted(before)]

    def on_the_run(self, traded: Ints, quarters: Ints | int) -> Ints:
        """The index in ``TWENTIETHS`` of the standard maturity of a CDS traded on each day."""
        last_roll = TWENTIETHS.searchsorted(traded, side="right") - 1
        if self.roll is Roll.SEMIANNUAL:
            last_roll &= ~1  # back to March or September, which have the even indices
        return last_roll + 1 + quarters

    @cached_property
    def spot(self) -> int:
        """The index in ``TWENTIETHS`` that today's standard tenors count from."""
        return int(self.on_the_run(np.asarray(self.today), 0))

    def maturity_days(self, maturities: Sequence[dt.date | Tenor], argument: str) -> Ints:
        """Each maturity as a day after today. An error's row is the maturity's place in the sequence."""
        last = self.today + int((limits.YEARS + 1) * 365.25)
        days = []
        for row, maturity in enumerate(maturities, 1):
            if isinstance(maturity, Tenor):
                day = TWENTIETHS.item(self.spot + quarters_in(maturity, argument, row))
            elif isinstance(maturity, dt.date):
                day = maturity.toordinal()
            else:
                raise CmcdsError(argument, f"{maturity!r} is not a maturity", "Give a Tenor or a date", row)
            if day <= self.today:
                named = f"{maturity} ({to_date(day)})" if isinstance(maturity, Tenor) else maturity
                raise CmcdsError(
                    argument,
                    f"{named} has expired by the valuation date, {to_date(self.today)}",
                    "Remove it, or check the valuation date",
                    row,
                )
            if day > last:
                raise CmcdsError(
                    argument, f"{maturity} is over the limit of {limits.YEARS} years", "Check the date", row
                )
            days.append(day)
        return np.array(days, dtype=np.int64)

    def maturity_day(self, maturity: dt.date | Tenor, argument: str = "maturity") -> int:
        """One maturity as a day after today."""
        try:
            return int(self.maturity_days([maturity], argument)[0])
        except CmcdsError as error:
            raise relocated(error, argument) from None

    def start_day(self, start: dt.date | Tenor | None) -> int | None:
        """The first day of accrual and protection, or ``None`` for a standard contract traded today.

        A start on a 20th of the cycle moves with that coupon date, rather than leave a weekend as a period.
        """
        if start is None or start == Tenor(0):
            return None
        day = self.maturity_day(start, "start") if isinstance(start, Tenor) else start.toordinal()
        if not FIRST_DATE.toordinal() <= day <= LAST_DATE.toordinal():
            raise CmcdsError("start", f"{start} is out of range", f"Give {FIRST_DATE} to {LAST_DATE}")
        index = TWENTIETHS.searchsorted(day)
        return int(self.cycle[index]) if TWENTIETHS[index] == day else day

    def settlement_day(self) -> int:
        """When the upfront of a trade done today is paid: three business days on, under ISDA."""
        if not self.isda:
            return self.today
        return int(self.calendar.add_business_days(np.array([self.today]), _SETTLEMENT_DAYS)[0])

    def leg_dates(self, maturities: Ints, starts: Ints | int = 0, traded: Ints | None = None) -> LegDates:
        """The dates of CDS traded today, or on the days given. A start of 0 is the standard one."""
        if traded is None:
            traded = np.array([self.today] * len(maturities))
        if not self.isda:
            first = np.maximum(traded, starts)
            return LegDates(first, first, maturities, maturities, first)
        # The buyer steps in on T+1. The last period keeps its maturity date, so it is never stepped past.
        step_in = np.minimum(traded + self.step_in_lag, maturities - 1)
        accrue_from = np.maximum(self.cycle[self.period_of(step_in)], starts)
        return LegDates(
            accrue_from,
            np.maximum(traded, accrue_from - 1),
            maturities + self.maturity_accrual,
            self.calendar.following(maturities),
            self.calendar.add_business_days(traded, _SETTLEMENT_DAYS),
        )

    def accrued_fraction(self, leg_dates: LegDates) -> Floats:
        """The year fraction of premium that has accrued when protection starts."""
        return (leg_dates.protect_from + self.step_in_lag - leg_dates.accrue_from) / 360.0


def quarters_in(tenor: Tenor, argument: str, row: int | None = None) -> int:
    """A standard tenor's length in quarters. ``argument`` and ``row`` say where an error lies."""
    if tenor.months % 3 or tenor.months < 0:
        raise CmcdsError(
            argument,
            f"{tenor} is not a whole number of quarters",
            "Give a standard tenor, such as 6M or 5Y",
            row,
        )
    if tenor.months > 12 * limits.YEARS:
        raise CmcdsError(argument, f"{tenor} is over the limit of {limits.YEARS} years", "Shorten it", row)
    return tenor.months // 3
