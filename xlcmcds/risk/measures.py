"""The value and sensitivities of trades that share their dates, from one batch of scenarios."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import NoSolutionError
from xlcmcds.market.curves.dated import DatedCurve
from xlcmcds.market.dates import merged
from xlcmcds.market.quotes import Quotes
from xlcmcds.models.forwards import project
from xlcmcds.models.methods import fixing_law
from xlcmcds.models.model import Model
from xlcmcds.models.period_rates import Bumps, Dynamics
from xlcmcds.models.valuation import Payoffs, Valuation
from xlcmcds.products.contracts import Cmcds, FixingOn
from xlcmcds.risk.scenarios import POINT, Scenarios


class Measures(NamedTuple):
    """For T trades, to their holders and in units of their notionals. Each is (T,) unless said otherwise."""

    value: Floats
    accrued: Floats
    cs01: Floats
    """(T, K) by quote."""
    rates: Floats
    recovery: Floats
    vega: Floats
    correlation: Floats
    jump_to_default: Floats
    """For the default of every name, where the contract is on an index."""
    hazard_moves: Floats
    """(T, K) the change in value for each hazard nudge."""
    valuation: Valuation
    """Every scenario of every trade. The first is the first trade as it stands."""
    dynamics: Dynamics
    """For each row of ``valuation``."""
    curves: DatedCurve
    curve_rows: Ints
    """For each row of ``valuation``, its row of ``curves``."""
    unmoved: Ints
    """(T,) the row of ``valuation`` in which each trade is as it stands."""


def with_standard_coupon(contract: Cmcds, quotes: Quotes) -> Cmcds:
    """A contract that fixes on quoted spreads and names no coupon takes its quotes', if they all have one."""
    if contract.fixing_on is FixingOn.PAR or contract.standard_coupon is not None or quotes.coupon is None:
        return contract
    coupons = np.unique(quotes.coupon)
    return replace(contract, standard_coupon=float(coupons[0])) if len(coupons) == 1 else contract


def measure(
    contract: Cmcds, payoffs: Payoffs, names: Ints, scenarios: Scenarios, dynamics: Dynamics, model: Model
) -> Measures:
    """Value T trades that have the dates of ``contract`` in every scenario, and turn the changes into risk.

    ``payoffs`` and ``dynamics`` have a row for each trade. ``names`` is (T,): each trade's place among the
    names of ``scenarios``.
    """
    trades, order, curves = len(names), scenarios.order, scenarios.curves
    on_curve, size = np.arange(order.per_name), order.per_trade
    distinct = merged(names)  # trades on one name share its forwards
    forwards = project(contract, curves.rows((distinct[:, None] * order.per_name + on_curve).ravel()))
    schedule, horizon = forwards.schedule, scenarios.horizon[names].min()
    if schedule.leg_dates.end.max() - curves.maturity_accrual > horizon:
        raise NoSolutionError(
            "quotes",
            "default is so nearly certain that the longer quotes no longer say how the curve would move",
            "Remove the longer quotes",
        )
    # Vol and correlation move on the curve as it stands.
    curve_of_scenario = np.concatenate((on_curve, (0, 0)))
    rows = distinct.searchsorted(names)[:, None] * order.per_name + curve_of_scenario
    forwards = forwards.rows(rows.ravel())

    vols, level = dynamics.vols.repeat(size, axis=0), dynamics.level.repeat(size)
    vols[order.vol :: size] += POINT
    direction = np.where(dynamics.level + POINT <= 1.0, 1.0, -1.0)
    level[order.correlation :: size] += direction * POINT
    anchors = np.arange(trades * size).reshape(trades, size)
    anchors[:, order.curve_moves] = anchors[:, :1]
    revalued = np.zeros((trades, size), dtype=np.int64)
    revalued[:, order.vol] = revalued[:, order.correlation] = 1
    dynamics = dynamics._replace(vols=vols, level=level)
    law = fixing_law(model, forwards, dynamics, Bumps(anchors.ravel(), revalued.ravel()))
    valuation = Valuation(forwards, payoffs.rows(np.arange(trades).repeat(size)), law)

    notional = payoffs.notional[:, 0]
    values = payoffs.notional * valuation.value.reshape(trades, size)
    value, moves = values[:, 0], values - values[:, :1]
    risk = np.vecdot(scenarios.to_risk[names], moves[:, None, order.curve_moves])
    cs01, rates, recovery = risk[:, :-2], risk[:, -2], risk[:, -1]

    # Default today pays the loss and the accrued premium, and ends the contract.
    paid = forwards.period_rates.loss[::size, 0] * (schedule.leg_dates.protect_from[0] == curves.today)
    if payoffs.fixed_premium is not None:
        paid = paid * np.isnan(payoffs.fixed_premium[:, 0])
    return Measures(
        value,
        notional * valuation.accrued()[::size],
        cs01,
        rates,
        recovery,
        moves[:, order.vol],
        moves[:, order.correlation] * direction,
        -notional * paid - value,
        moves[:, order.hazards],
        valuation,
        dynamics,
        curves,
        (names[:, None] * order.per_name + curve_of_scenario).ravel(),
        anchors[:, 0],
    )
