"""What a curve alone says about a CMCDS: the value of each period, and each coupon's forward spread."""

from typing import NamedTuple

from xlcmcds._arrays import Floats, Ints, rows_of
from xlcmcds.errors import MissingDataError
from xlcmcds.market.conventions import LegDates
from xlcmcds.market.curves.interface import Curve
from xlcmcds.market.dates import to_date
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Fixings, PeriodRates
from xlcmcds.products.contracts import Cmcds, FixingOn
from xlcmcds.products.schedule import Schedule, schedule_on


class Forwards(NamedTuple):
    """All that a method needs of a contract and a batch of curves, per unit notional.

    ``schedule`` has the coupons' dates, and ``period_rates`` the rates whose moves the model describes.
    """

    schedule: Schedule
    period_rates: PeriodRates
    protection: Floats
    """(B, J) today's value of each period's protection."""
    annuity: Floats
    """(B, J) today's value of a unit rate for each period, less what has accrued."""
    spread: Floats
    """(B, J) the forward spread of each coupon's reference CDS: par or quoted, as the contract fixes."""
    accrued: float
    """The year fraction of the first coupon that has accrued."""
    isda: IsdaCoupons | None
    """``None`` under the postponed convention."""

    def fixings(self) -> Fixings:
        """Each coupon's reference CDS and paying period, among the ``period_rates``."""
        schedule = self.schedule
        return Fixings(schedule.first, schedule.stop, schedule.pay)

    def rows(self, rows: Ints) -> "Forwards":
        """Some of the batch, in the order given."""
        return Forwards(
            self.schedule,
            self.period_rates.rows(rows),
            rows_of(self.protection, rows),
            rows_of(self.annuity, rows),
            rows_of(self.spread, rows),
            self.accrued,
            self.isda,
        )


def project(contract: Cmcds, curve: Curve) -> Forwards:
    """Resolve the contract's coupons on the curve, and value each one's period and reference CDS."""
    schedule = schedule_on(curve, contract)
    curve = curve.reaching(schedule.points.item(-1))
    protection, annuity = curve.legs(schedule.leg_dates)
    accrued = curve.accrued_fractions(schedule.leg_dates).item(0)
    count = len(schedule.first)  # the J coupons' own periods come first, and then their reference CDS
    spread = protection[:, count:] / annuity[:, count:]
    period_rates = period_rates_on(curve, schedule.points)
    isda = None if schedule.last_share is None else IsdaCoupons(schedule.last_share)
    if contract.fixing_on is FixingOn.QUOTED:
        from xlcmcds.models.quoted_spreads import forward_quoted_spreads

        references = LegDates(*(days[count:] for days in schedule.leg_dates))
        coupon = contract.standard_coupon
        spread = forward_quoted_spreads(curve, references, protection[:, count:], annuity[:, count:], coupon)
        isda = isda and isda._replace(standard_coupon=coupon)
    return Forwards(schedule, period_rates, protection[:, :count], annuity[:, :count], spread, accrued, isda)


def period_rates_on(curve: Curve, points: Ints) -> PeriodRates:
    """The one-period rates between each point and the next."""
    return PeriodRates(
        curve.years(points),
        curve.accruals(points[:-1], points[1:]),
        curve.discount_at(points),
        curve.survival_at(points),
        curve.loss,
    )


def require_fixing(contract: Cmcds, schedule: Schedule, curve: Curve) -> None:
    """Refuse a seasoned trade that comes without the spread that its running coupon was fixed at."""
    day = schedule.fixed_at.item(0)
    if contract.fixing is None and day < curve.today:
        raise MissingDataError(
            "fixing",
            f"the running coupon was fixed on {to_date(day)}, and that {contract.tenor} spread is missing",
            "Give it, as in fixing=120bp",
        )
