"""The quoted CDS of one curve, valued as a function of its hazard rates."""

from __future__ import annotations

import numpy as np

from xlcmcds._arrays import Floats, Ints, cached_on_arrays, read_only
from xlcmcds.market.conventions import Interpolation, Timeline
from xlcmcds.market.curves.discounting import Discounting
from xlcmcds.market.dates import merged
from xlcmcds.market.legs import LegPlan


def _hazard_basis(timeline: Timeline, pillars: Ints) -> tuple[Ints, Floats]:
    """A curve's nodes, and (K, nodes) the hazard integrated to each per unit of each pillar's rate.

    A linear hazard is integrated exactly to every coupon day, and those days become nodes. So a curve is
    log-linear between its nodes under either interpolation, and its table loses nothing.
    """
    knots = np.concatenate(([timeline.today], pillars))
    linear = timeline.conventions.interpolation is Interpolation.LINEAR
    nodes = merged(knots, timeline.coupon_days_between(knots[0], knots[-1])) if linear else knots
    widths = (knots[1:] - knots[:-1])[:, None]
    elapsed = np.minimum(np.maximum(nodes - knots[:-1, None], 0), widths)
    basis = elapsed / timeline.days_per_year
    if linear:
        to_earlier = (basis * (1.0 - 0.5 * elapsed / widths))[1:]
        basis[1:] -= to_earlier
        basis[:-1] += to_earlier
    return nodes, basis


class _DatePlan:
    """All of ``Instruments`` that depends on dates alone. ``legs.py`` defines the claims D, M and C.

    Attributes:
        exposure: (K, G + 1) the hazard integrated to each of the plan's days, per unit of each pillar's rate.
        loading: (K, claims + G) how each claim, and then each segment's own hazard x, moves with that rate.
        slope_weights: (claims + G, 2n) the weights of the same in each contract's two legs.
    """

    def __init__(self, timeline: Timeline, maturities: Ints, pillars: Ints, discount_days: Ints) -> None:
        self.nodes, self.basis = _hazard_basis(timeline, pillars)
        self.plan = plan = LegPlan(timeline, timeline.leg_dates(maturities), discount_days, self.nodes)
        self.exposure = plan.read_hazard(self.basis)
        # Every claim falls in proportion to the hazard integrated up to it. D and M also rise with the
        # hazard within their segment, and ∂M/∂x is near enough half of ∂D/∂x to steer Newton's method.
        falling = -self.exposure
        loading, weights = [falling.take(plan.observed, axis=1)], [plan.weights]
        if plan.isda:
            before = falling[:, :-1]
            loading = [before, before, *loading, before - falling[:, 1:]]
            segments = before.shape[1]
            weights.append(plan.weights[:segments] + 0.5 * plan.weights[segments : 2 * segments])
        self.loading = np.concatenate(loading, axis=1)
        self.slope_weights = np.concatenate(weights)
        read_only((self.nodes, self.basis, self.exposure, self.loading, self.slope_weights))


_date_plan = cached_on_arrays(maxsize=32)(_DatePlan)


class Instruments:
    """n standard CDS, on curves that have one hazard rate for each of K maturities, the *pillars*."""

    def __init__(self, timeline: Timeline, discount: Discounting, maturities: Ints, pillars: Ints) -> None:
        dates = _date_plan(timeline, maturities, pillars, discount.days)
        self._dates = dates
        self.nodes, self.basis, self.plan = dates.nodes, dates.basis, dates.plan
        self.count = len(maturities)
        self.years = timeline.years(maturities)
        self._log_discount = dates.plan.read_discount(discount.logs)
        # The last payment of an ISDA plan is the accrued premium, at cash settlement.
        self.settlement: Floats = np.exp(self._log_discount[:, -1:]) if timeline.isda else np.ones((1, 1))
        """(B, 1) the discount factor to cash settlement."""

    def legs(self, hazards: Floats) -> tuple[Floats, Floats]:
        """From (B, K) hazard rates to (B, n) protection per unit loss, and (B, n) the clean annuity."""
        plan = self.plan
        legs = plan.claims(self._log_discount, hazards @ self._dates.exposure) @ plan.weights
        return legs[:, : self.count], legs[:, self.count :]

    def legs_and_slopes(self, hazards: Floats) -> tuple[Floats, Floats]:
        """(B, 2n) the two legs side by side, and (B, K, 2n) nearly their derivatives by each hazard."""
        dates = self._dates
        claims = dates.plan.claims(self._log_discount, hazards @ dates.exposure, slopes=True)
        legs = claims[:, : len(dates.plan.weights)] @ dates.plan.weights
        # The same triple product either way: the order that makes the smaller array is the quicker.
        if len(claims) <= 2 * self.count:
            return legs, (claims[:, None, :] * dates.loading) @ dates.slope_weights
        by_claim = dates.loading.T[:, :, None] * dates.slope_weights[:, None, :]
        slopes = claims @ by_claim.reshape(len(by_claim), -1)
        return legs, slopes.reshape(len(claims), -1, 2 * self.count)
