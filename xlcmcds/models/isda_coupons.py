"""What the full model needs to know of an ISDA contract, beyond the paper's postponed one.

Under ISDA's conventions protection is paid at default, with the premium accrued to that day. On a path of the
model the hazard is flat within each period, at ln(1 + αR/L) over its length, and so is the interest rate.
That curve gives the reference CDS's spread, and the annuity of the period that pays the coupon, accrual on
default included. A ``FixingLaw`` for such a contract then means this by Z and by its measure:

- Z is that spread on the path, over the same function of today's one-period rates. So Z is 1 at zero vol,
  and the pricer multiplies it by the exact forward spread.
- A path is weighted by that annuity, scaled so that the weights average 1. So a fixed coupon reprices.

The model's periods run from the end of one coupon day to the end of the next, but a coupon accrues from the
start of its first day. So the paying annuity has one more day of accrual on default than the reference CDS's,
in which that day is paid back as accrued.
"""

from typing import NamedTuple


class IsdaCoupons(NamedTuple):
    last_share: float = 1.0
    """The share of its period for which the last coupon accrues: under 1 if the maturity is off the cycle."""
    standard_coupon: float | None = None
    """``None`` if coupons fix on the par spread. Otherwise they fix on the quoted spread: the par spread of
    the one flat hazard that gives the reference CDS, paying this running coupon, the same upfront."""
