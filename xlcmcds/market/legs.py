"""The two legs of many CDS on many curves, as one matrix product.

Cut time at every day where a curve or a contract changes. On each segment the hazard and the forward rate
are constant. With x the hazard integrated over the segment, y = x + the integrated forward rate, and S the
discount factor times survival at its start, a unit paid at default within the segment is worth

    D = S x e₁(y),    e₁(y) = (1 − exp(−y)) / y,

and the share of the segment gone by at default, paid then, is worth

    M = S x e₂(y),    e₂(y) = (e₁(y) − exp(−y)) / y.

A payment at one day if the name survives to another is worth C = P Q. Both legs of any CDS are sums of these
*claims*, with weights that depend on dates alone. The postponed convention needs only C.
"""

from __future__ import annotations

import numpy as np

from xlcmcds._arrays import Floats, Ints, cached_on_arrays, read_only
from xlcmcds.market.conventions import LegDates, Timeline
from xlcmcds.market.curves.interpolation import Interpolator
from xlcmcds.market.dates import merged

# Below this y, rounding in e₂ (about 2e-16/y) passes the first term that its series leaves out (y³/30).
_SERIES_BELOW = 3e-4
_LARGEST_CACHED = 100_000  # contracts × nodes


class LegPlan:
    """The claims that some CDS are made of.

    Attributes:
        days: (G + 1,) the ends of the segments.
        observed: (C,) for each payment, the index in ``days`` that the name must survive to.
        weights: (claims, 2n) the claims D, M and C in each contract's protection leg per unit loss, and
            then in its clean annuity.
    """

    def __init__(
        self, timeline: Timeline, leg_dates: LegDates, discount_days: Ints, hazard_days: Ints
    ) -> None:
        self.isda = timeline.isda
        if self.isda:
            nodes = np.concatenate((discount_days, hazard_days))
            self.days, self.observed, paid, self.weights = _isda_claims(timeline, leg_dates, nodes)
        else:
            self.days, self.observed, paid, self.weights = _postponed_claims(timeline, leg_dates)
        read_only((self.days, self.observed, self.weights))
        self.read_discount = Interpolator(discount_days, np.concatenate((self.days, paid)))
        self.read_hazard = Interpolator(hazard_days, self.days)

    def claims(self, log_discount: Floats, hazard: Floats, slopes: bool = False) -> Floats:
        """(B, claims) from what ``read_discount`` and ``read_hazard`` give.

        With ``slopes``, ∂D/∂x follows in G further columns.
        """
        count = len(self.days)
        payments = np.exp(log_discount[:, count:] - hazard.take(self.observed, axis=1))
        if not self.isda:
            return payments
        log_bond = log_discount[:, :count] - hazard
        x = hazard[:, 1:] - hazard[:, :-1]
        e1, e2 = _decay_integrals(log_bond[:, 1:] - log_bond[:, :-1])
        bond = np.exp(log_bond[:, :-1])
        e1 *= bond
        e2 *= bond
        e2 *= x
        parts = [e1 * x, e2, payments]
        if slopes:
            parts.append(e1 - e2)
        return np.concatenate(parts, axis=1)


def plan_legs(timeline: Timeline, leg_dates: LegDates, discount_days: Ints, hazard_days: Ints) -> LegPlan:
    """A ``LegPlan``. It depends on dates alone, so one serves a whole day's changing quotes."""
    if len(leg_dates.end) * (len(discount_days) + len(hazard_days) + 400) > _LARGEST_CACHED:
        return LegPlan(timeline, leg_dates, discount_days, hazard_days)
    return _cached_plan(timeline, discount_days, hazard_days, *leg_dates)


@cached_on_arrays(maxsize=128)
def _cached_plan(timeline: Timeline, discount_days: Ints, hazard_days: Ints, *leg_dates: Ints) -> LegPlan:
    return LegPlan(timeline, LegDates(*leg_dates), discount_days, hazard_days)


def _decay_integrals(z: Floats) -> tuple[Floats, Floats]:
    """e₁ and e₂ at y = −z, to 1e-12 or better for every y, zero included."""
    small = np.abs(z) < _SERIES_BELOW
    near_zero = z[small]
    z[small] = -1.0
    drop = np.expm1(z)
    e1 = drop / z
    e2 = (1.0 - e1 + drop) / z
    if len(near_zero):
        series = 0.5 + near_zero * (1.0 / 3.0 + near_zero / 8.0)
        e2[small] = series
        e1[small] = np.exp(near_zero) - near_zero * series
    return e1, e2


def _isda_claims(timeline: Timeline, leg_dates: LegDates, nodes: Ints) -> tuple[Ints, Ints, Ints, Floats]:
    """A plan's ``days`` and ``observed``, the day on which each payment is made, and its ``weights``.

    The payments are the coupons that the contracts share, then each one's last coupon, and then each one's
    rebate of accrued premium. A day on a curve is the *end* of that day, so a period that ends on day c
    needs survival to c − 1.
    """
    last = leg_dates.end - 1
    count, horizon = len(last), max(last.tolist())
    coupons = timeline.coupon_days_between(min(leg_dates.accrue_from.tolist()), horizon)
    inside = nodes[(nodes < horizon) & (nodes > min(leg_dates.protect_from.tolist()))]
    eves = coupons - 1
    days = merged(inside, eves, leg_dates.protect_from, last)
    segments = len(days) - 1
    left = days[:-1, None]

    # The coupon day before each coupon, and before each segment. Zero stands for "none in this plan".
    earlier = np.concatenate(([0], coupons))
    last_period = np.maximum(earlier[coupons.searchsorted(last)], leg_dates.accrue_from)
    period = earlier[coupons.searchsorted(days[1:], side="right"), None]
    accruing_from = np.minimum(np.maximum(period, leg_dates.accrue_from), last_period)

    protected = ((left >= leg_dates.protect_from) & (left < last)).astype(float)
    annuity = np.zeros((2 * segments + len(coupons) + 2 * count, count))
    # At the end of a period's first day, one day has accrued. ISDA's original formula adds half a day more.
    annuity[:segments] = protected * (left + 1.5 - accruing_from)
    annuity[segments : 2 * segments] = protected * (days[1:, None] - left)
    accrued = coupons[:, None] - np.maximum(earlier[:-1, None], leg_dates.accrue_from)
    annuity[2 * segments : -2 * count] = np.maximum(accrued, 0) * (coupons[:, None] < last)
    last_coupons, rebates = annuity[-2 * count :].reshape(2, -1)[:, :: count + 1]  # two diagonals
    last_coupons[:] = leg_dates.end - last_period
    rebates[:] = leg_dates.accrue_from - leg_dates.protect_from - 1
    annuity /= 360.0
    weights = np.zeros((len(annuity), 2 * count))
    weights[:segments, :count], weights[:, count:] = protected, annuity

    observed = days.searchsorted(np.concatenate((eves, last, leg_dates.protect_from)))
    return days, observed, np.concatenate((coupons, leg_dates.pay, leg_dates.settle)), weights


def _postponed_claims(timeline: Timeline, leg_dates: LegDates) -> tuple[Ints, Ints, Ints, Floats]:
    """The same four arrays, under the postponed convention.

    A period from a to b has protection P(b) (Q(a) − Q(b)) and annuity α P(b) Q(b).
    """
    count = len(leg_dates.end)
    first, horizon = leg_dates.accrue_from.min(), leg_dates.end.max()
    cycle = np.concatenate(([first], timeline.coupon_days_between(first, horizon), [horizon]))
    days = merged(cycle, leg_dates.accrue_from, leg_dates.end)
    # Each contract's periods are the cycle's, cut to its own life. Contracts share most of them.
    edges = days.searchsorted(np.clip(cycle[:, None], leg_dates.accrue_from, leg_dates.end))
    period, owner = np.nonzero(edges[1:] > edges[:-1])
    keys = edges[period, owner] * len(days) + edges[period + 1, owner]
    distinct = merged(keys)
    opens, closes = np.divmod(distinct, len(days))
    row = distinct.searchsorted(keys)

    weights = np.zeros((2, len(distinct), 2 * count))
    weights[0, row, owner] = 1.0
    weights[1, row, owner] = -1.0
    weights[1, row, count + owner] = (days[closes] - days[opens])[row] / 360.0
    paid = days[closes]
    return days, np.concatenate((opens, closes)), np.concatenate((paid, paid)), weights.reshape(-1, 2 * count)
