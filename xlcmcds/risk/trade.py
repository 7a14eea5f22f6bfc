"""The full risk of one CMCDS, with its theta and its hedges."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass, replace

import numpy as np

from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.market.conventions import Conventions
from xlcmcds.market.curves.dated import DatedCurve
from xlcmcds.market.dates import to_date
from xlcmcds.market.discount import DiscountCurve, discounting_of
from xlcmcds.market.quotes import Quotes, QuoteType
from xlcmcds.market.strip import Stripped, strip_all
from xlcmcds.models.checks.extrapolation import note_extrapolation
from xlcmcds.models.checks.runaway import runaways
from xlcmcds.models.dynamics import lay_dynamics
from xlcmcds.models.forwards import project, require_fixing
from xlcmcds.models.methods import fixing_law
from xlcmcds.models.model import Model
from xlcmcds.models.period_rates import Bumps, Dynamics
from xlcmcds.models.valuation import Payoffs, Valuation
from xlcmcds.products.ageing import check_age, pinned
from xlcmcds.products.contracts import Cmcds, signed_notional
from xlcmcds.products.schedule import dated_schedule
from xlcmcds.risk.measures import measure, with_standard_coupon
from xlcmcds.risk.scenarios import make_scenarios


@dataclass(frozen=True, eq=False)
class Risk:
    """One CMCDS's sensitivities and hedges, as ``cmcds_risk`` gives them.

    Each is a change in the holder's clean value, in the units of the notional, so a gain is positive. The
    properties ``cs01`` and ``theta`` complete them.

    Attributes:
        value: The clean value itself.
        maturities: The K quotes' maturities, in order.
        cs01_by_quote: (K,) per +1 bp in each par spread or, for other quotes, in each quoted spread.
        rates: Per +1 bp in every continuously compounded zero rate, with the quotes held.
        recovery: Per +1 point of recovery, with the quotes held.
        vega: For +1 point of vol.
        correlation: For +1 point of correlation, measured downwards from above 99% or for a matrix.
        jump_to_default: For default today. On an index it is one name's, with the spreads held.
        hedges: (K,) the notional of protection to buy at each maturity that offsets ``cs01_by_quote``.
            The hedges pay the quotes' coupon or, if they have none, their par spreads. On an index it is
            the original notional, to which the factor applies.

    Example:
        The seller loses if the 5Y spread widens, and gains if the 10Y does, since coupons then rise.

        >>> from datetime import date
        >>> from xlcmcds import DiscountCurve, Quotes, Tenor
        >>> from xlcmcds import Cmcds, Model, cmcds_risk
        >>> quotes = Quotes([Tenor(12), Tenor(36), Tenor(60), Tenor(120)], [0.006, 0.009, 0.012, 0.0155])
        >>> discount = DiscountCurve.flat(date(2024, 5, 15), 0.03)
        >>> contract = Cmcds(maturity=Tenor(60), tenor=Tenor(60), participation=0.7, notional=1e7)
        >>> risk = cmcds_risk(contract, quotes, discount, 0.4, Model(vol=0.4, corr=0.9))
        >>> risk.cs01_by_quote.round(-2)
        array([ -300., -1000., -3500.,  3600.])
    """

    value: float
    maturities: tuple[dt.date, ...]
    cs01_by_quote: Floats
    rates: float
    recovery: float
    vega: float
    correlation: float
    jump_to_default: float
    hedges: Floats
    _theta: float | CmcdsError

    @property
    def theta(self) -> float:
        """For one calendar day, with its premium. Spreads, their maturities and forward rates are held.

        Raises:
            CmcdsError: If those spreads fit no curve tomorrow.
        """
        if isinstance(self._theta, CmcdsError):
            raise self._theta
        return self._theta

    @property
    def cs01(self) -> float:
        """Per +1 bp in every spread."""
        return float(self.cs01_by_quote.sum())


def cmcds_risk(
    contract: Cmcds,
    quotes: Quotes,
    discount: DiscountCurve,
    recovery: float,
    model: Model,
    conventions: Conventions | None = None,
) -> Risk:
    """The sensitivities of one CMCDS to its name's quotes, rates, recovery, vol, correlation and time.

    It takes quotes, not a curve, because spread risk is by quote, and the other risks hold the quotes still.

    Args:
        contract: The CMCDS.
        quotes: K quotes on one name.
        discount: The default-free curve. It also sets the valuation date.
        recovery: The recovery rate, as a decimal.
        model: The vols and correlations, and the method.
        conventions: The ISDA standard model's by default.

    Returns:
        A ``Risk``, in the units of the notional, in which a gain to the holder is positive.

    Example:
        >>> from datetime import date
        >>> from xlcmcds import DiscountCurve, Quotes, Tenor
        >>> from xlcmcds import Cmcds, Model, cmcds_risk
        >>> quotes = Quotes([Tenor(12), Tenor(36), Tenor(60), Tenor(120)], [0.006, 0.009, 0.012, 0.0155])
        >>> discount = DiscountCurve.flat(date(2024, 5, 15), 0.03)
        >>> contract = Cmcds(maturity=Tenor(60), tenor=Tenor(60), participation=0.7, notional=1e7)
        >>> risk = cmcds_risk(contract, quotes, discount, 0.4, Model(vol=0.4, corr=0.9))
        >>> round(risk.cs01, -2), round(risk.vega, -2)
        (-1200.0, 800.0)
    """
    stripped = strip_all(quotes, discounting_of(discount), recovery, conventions or Conventions())
    if len(stripped.values) > 1:
        raise CmcdsError("quotes", "they are a batch of names", "Give the one name that the contract is on")
    curve, contract = stripped.curve, with_standard_coupon(contract, quotes)
    schedule = dated_schedule(contract, curve.timeline)
    require_fixing(contract, schedule, curve)
    check_age(contract, curve)
    dynamics = lay_dynamics(
        model, curve, schedule.points, curve.timeline.years(schedule.points), schedule.skipped
    )
    scenarios = make_scenarios(stripped)
    found = measure(contract, Payoffs.of([contract]), np.zeros(1, dtype=np.int64), scenarios, dynamics, model)
    for error in runaways(model, found.valuation, found.dynamics, found.unmoved).values():
        raise error
    note_extrapolation(curve, found.valuation.forwards.rows(found.unmoved))
    theta: float | CmcdsError
    try:
        daily = _theta(contract, stripped, scenarios.spreads[0], found.valuation, dynamics, model)
        theta = signed_notional(contract) * daily
    except NoSolutionError as error:
        problem = f"theta needs the same quotes tomorrow, and then {error.problem}"
        theta = NoSolutionError("quotes", problem, error.cure)
    return Risk(
        value=float(found.value[0]),
        maturities=tuple(map(to_date, stripped.maturities)),
        cs01_by_quote=found.cs01[0],
        rates=float(found.rates[0]),
        recovery=float(found.recovery[0]),
        vega=float(found.vega[0]),
        correlation=float(found.correlation[0]),
        jump_to_default=float(found.jump_to_default[0]) / contract.names,
        hedges=np.linalg.solve(scenarios.hedge_moves[0], -found.hazard_moves[0] / contract.factor).astype(
            float
        ),
        _theta=theta,
    )


def _theta(
    contract: Cmcds, stripped: Stripped, spreads: Floats, today: Valuation, dynamics: Dynamics, model: Model
) -> float:
    """Tomorrow's clean value less today's, plus the day's premium: per unit notional, to the seller.

    ``spreads`` is (K,) the par or quoted spreads, which are held. A fixed coupon keeps its rate.
    """
    timeline, schedule = stripped.curve.timeline, today.forwards.schedule
    maturity = timeline.maturity_day(contract.maturity)
    accruing = schedule.leg_dates.protect_from[0] == timeline.today
    gain = float(accruing * (today.rates[0, 0] - (contract.fixed_premium or 0.0)) / 360.0 - today.value[0])
    if maturity == timeline.today + 1:
        return gain

    curve = _curve_tomorrow(stripped, spreads)
    aged = pinned(contract, timeline)
    forwards = project(aged, curve)
    # Each rate keeps its own vol and correlations, though the first period may have ended overnight.
    ended = int(forwards.schedule.points[1] != schedule.points[1])
    own = slice(ended, ended + len(forwards.period_rates.alpha))
    dynamics = dynamics._replace(
        knots=np.maximum(dynamics.knots - 1.0 / timeline.days_per_year, 0.0),
        vols=dynamics.vols[:, :, own],
        shape=dynamics.shape[own, own],
    )
    held = replace(aged, fixing=float(today.spread[0, 0]) if schedule.known > ended else None)
    law = fixing_law(model, forwards, dynamics, Bumps(anchors=np.array([0]), revalued=np.array([1])))
    return gain + float(Valuation(forwards, Payoffs.of([held]), law).value[0])


def still_quoted(maturities: Ints, day: int) -> tuple[slice, Ints]:
    """Which quotes of these rising maturities carry over to a later day, and their maturities then.

    A quote that has expired says nothing, unless it is the last: then its spread stays, for a day's CDS.
    """
    live = slice(int(maturities[:-1].searchsorted(day + 1)), None)
    return live, np.maximum(maturities[live], day + 1)


def _curve_tomorrow(stripped: Stripped, spreads: Floats) -> DatedCurve:
    """The curve that the same spreads, to the same dates, give tomorrow, with forward interest rates held."""
    curve = stripped.curve
    tomorrow = curve.timeline.today + 1
    live, maturities = still_quoted(stripped.maturities, tomorrow)
    quotes = Quotes(
        list(map(to_date, maturities.tolist())),
        np.maximum(spreads[live], 0.0),
        QuoteType.PAR if stripped.kind is QuoteType.PAR else QuoteType.QUOTED,
        None if stripped.kind is QuoteType.PAR else stripped.coupon[0, live],
    )
    conventions = replace(curve.timeline.conventions, roll=curve.timeline.roll)
    discount = curve.discounting.seen_from(tomorrow)
    return strip_all(quotes, discount, 1.0 - curve.loss[0], conventions).curve
