"""Moves of a stripped curve, and the linear map that turns their effects into market sensitivities.

Bumping a quote and stripping again is slow, and fails on a curve at the edge of feasibility. So each
pillar's *hazard* is nudged up instead, which is always possible, and so are rates and recovery. The quoted
CDS are valued in the same scenarios. If J holds the change in each quote for each hazard nudge, and g the
change in a trade, then J⁻¹ g is the trade's derivative by each quote. The effect of rates or recovery with
the quotes held is their direct effect, less that derivative times their effect on the quotes.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats, Ints
from xlcmcds.market.curves.dated import DatedCurve
from xlcmcds.market.curves.discounting import Discounting
from xlcmcds.market.flat_hazard import FlatHazard
from xlcmcds.market.quotes import QuoteType
from xlcmcds.market.strip import Stripped

_BASIS_POINT = 1e-4
POINT = 1e-2

# A one-sided difference is off by about the nudge times the maturity, and by rounding over the nudge:
# both are under a millionth here.
_NUDGE = 1e-7
_LARGEST_NUDGE = 1e-3
_NEVER = np.iinfo(np.int64).max
_LEAST_RESPONSE = 1e-12  # of a quote to its own nudge, relative: four digits clear of rounding


class Order:
    """Where each scenario stands among those of one name with K quotes, and of one trade on that name.

    The first is the market as it stands. Then come the K hazard nudges, rates and recovery, which each need
    a curve of their own. A trade adds vol and correlation, which use the first curve again.
    """

    def __init__(self, quotes: int) -> None:
        self.hazards = slice(1, quotes + 1)
        self.rates, self.recovery, self.vol, self.correlation = range(quotes + 1, quotes + 5)
        self.curve_moves = slice(1, self.recovery + 1)
        self.per_name, self.per_trade = self.recovery + 1, self.correlation + 1


class Scenarios(NamedTuple):
    """S curves for each of B names, in ``Order``: as stripped, then with one thing nudged."""

    curves: DatedCurve
    """(B × S) name by name."""
    spreads: Floats
    """(B, K) the spreads that CS01 refers to: par spreads if those were quoted, or else quoted spreads."""
    to_risk: Floats
    """(B, K + 2, K + 2) from the changes in value to CS01 by quote, and the rate and recovery risks."""
    hedge_moves: Floats
    """(B, K, K) for each hazard nudge, the change in value of each quoted CDS to its buyer."""
    horizon: Ints
    """(B,) the day past which default is so nearly certain that the quotes no longer tell their hazards."""

    @property
    def order(self) -> Order:
        return Order(self.spreads.shape[1])


def make_scenarios(stripped: Stripped) -> Scenarios:
    """Nudge each stripped curve, and see how its own quotes respond."""
    curves = _nudged(stripped)
    names, count = stripped.values.shape
    size = Order(count).per_name
    protection, annuity = curves.planned_legs(stripped.instruments.plan)
    coupon = stripped.coupon.repeat(size, axis=0)
    if stripped.kind is QuoteType.PAR:
        quotes = spreads = protection / annuity
    else:
        upfronts = (protection - coupon * annuity) / curves.settlement_factor()[:, None]
        flat = FlatHazard(curves.timeline, curves.discounting, stripped.maturities, curves.loss, coupon)
        spreads = flat.spreads(upfronts)
        quotes = upfronts if stripped.kind is QuoteType.UPFRONT else spreads

    def moves(values: Floats) -> Floats:
        by_name = values.reshape(names, size, count)
        return by_name[:, 1:] - by_name[:, :1]

    spread_moves, quote_moves = moves(spreads), moves(quotes)
    base = spreads[::size]
    running = np.where(np.isnan(coupon), base.repeat(size, axis=0), coupon)
    hedge_moves = moves(protection - running * annuity)[:, :count]

    # A pillar that rounding has swamped is taken out of the equations. No trade that needs it gets risk.
    clear = spread_moves.diagonal(axis1=1, axis2=2) > _LEAST_RESPONSE * base
    usable = np.logical_and.accumulate(clear, axis=1)
    if not usable.all():
        spread_moves, quote_moves, hedge_moves = (
            np.where(usable[:, None], each, np.eye(each.shape[1], count))
            for each in (spread_moves, quote_moves, hedge_moves)
        )
    horizon = np.concatenate(([0], stripped.maturities[:-1], [_NEVER]))[usable.sum(axis=1)]

    # Rows are risks, and columns are moves: in both, K for the curve, then rates, then recovery.
    rates, recovery = count, count + 1
    to_risk = np.zeros((names, size - 1, size - 1))
    by_spread = np.linalg.inv(spread_moves[:, :count])
    by_quote = np.linalg.inv(quote_moves[:, :count]) if stripped.kind is QuoteType.UPFRONT else by_spread
    to_risk[:, :count, :count] = _BASIS_POINT * by_spread
    to_risk[:, rates:, :count] = -quote_moves[:, rates:] @ by_quote
    to_risk[:, rates, rates] = to_risk[:, recovery, recovery] = 1.0
    to_risk[:, rates] *= _BASIS_POINT / _NUDGE
    to_risk[:, recovery] *= -POINT / _NUDGE  # it is the loss that was nudged up

    return Scenarios(curves, base, to_risk, hedge_moves, horizon)


def _nudged(stripped: Stripped) -> DatedCurve:
    """The (B × S) curves of the scenarios, name by name."""
    curve, (names, count) = stripped.curve, stripped.values.shape
    timeline, discount = curve.timeline, curve.discounting
    order = Order(count)
    size = order.per_name
    hazard = curve.hazard[:, None].repeat(size, axis=1)
    # Where little survives, a hazard moves prices little, so a larger nudge keeps clear of rounding.
    reached = curve.hazard[:, curve.days.searchsorted(np.append(timeline.today, stripped.maturities[:-1]))]
    nudges = np.minimum(_NUDGE * np.exp(0.5 * reached), _LARGEST_NUDGE)
    hazard[:, order.hazards] += nudges[:, :, None] * stripped.instruments.basis
    logs = discount.logs.repeat(names * size, axis=0)
    logs[order.rates :: size] -= _NUDGE * (discount.days - timeline.today) / 365.0
    loss = curve.loss.repeat(size, axis=0)
    loss[order.recovery :: size] += _NUDGE
    return DatedCurve(
        Discounting(discount.days, logs),
        timeline,
        curve.days,
        hazard.reshape(names * size, -1),
        loss,
        curve.last_quoted,
    )
