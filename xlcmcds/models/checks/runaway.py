"""Refuses the default method's price where the formula is far from its own model.

The promise is to refuse a premium leg that is over 20% from the model's, and never one within 10%. A rough
value of the model decides at 15%. That costs more than the price, so three screens of rising cost first clear
every ordinary one.

To first order, convexity is a share of the premium leg of about H (e^V − 1) / 2, where V is the variance of
the log rates at a fixing and H is the hazard integrated over the reference CDS. The formula captures a good
part of that, unless correlation is low. So the first two screens clear a price whose *exposure*, H (e^V − 1),
is small: by a bound, and then by its mean over the coupons. Past that, the formula can only be far too low if
V is large, and far too high if its own convexity is. The thresholds come from random contracts, and
``python -m tests.validation`` tries them on others.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np

from xlcmcds._arrays import TINY, Floats, Ints, rows_of
from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.models.methods import quadrature_law
from xlcmcds.models.model import Model, Precision, names_no_method
from xlcmcds.models.period_rates import Dynamics
from xlcmcds.models.valuation import Valuation

_REFUSED_PAST = 0.15
_SAFE_EXPOSURE, _MORE_IF_CORRELATED = 0.5, 0.9
"""The exposure that is safe at no correlation, and what a correlation of 100% adds while V is safe."""
_SAFE_VARIANCE, _SAFE_CORRELATION = 1.85, 0.5
"""Within both of these the formula is not far too low, whatever the exposure."""
_SAFE_MULTIPLE, _SAFE_DRIFT = 1.28, 0.95
"""Within either of these it is not far too high: its fixings over their forwards, or its exponent H V."""
_ONE_FACTOR_VARIANCE, _ONE_FACTOR_DRIFT = 2.0, 3.5
"""Within this V and H V, on par spreads and with no correlation negative, the one-factor law errs by 3.5%."""
_MOST_VARIANCE = 100.0  # keeps e^V finite


def refuse_runaway(model: Model, valuation: Valuation, dynamics: Dynamics) -> None:
    """Raise for the first runaway in a batch whose ``dynamics`` are the model's own."""
    if not names_no_method(model):
        return
    rates = valuation.forwards.period_rates
    if type(model.vol) is float and type(model.corr) is float and len(rates.survival) == 1:
        variance = model.vol**2 * rates.times.item(valuation.forwards.schedule.first.item(-1))
        bound = math.expm1(min(variance, _MOST_VARIANCE)) * -math.log(rates.survival.item(-1) + TINY)
        helps = variance < _SAFE_VARIANCE and not model.corr_decay
        if bound < _SAFE_EXPOSURE + _MORE_IF_CORRELATED * max(model.corr, 0.0) * helps:
            return
    for error in runaways(model, valuation, dynamics).values():
        raise error


def runaways(
    model: Model, valuation: Valuation, dynamics: Dynamics, rows: Ints | None = None
) -> dict[int, NoSolutionError]:
    """The reason for each row of the batch, or each of ``rows``, that must be refused."""
    if not names_no_method(model):
        return {}
    rows = np.arange(len(valuation.value)) if rows is None else rows
    doubtful = _doubtful(valuation, dynamics, rows)
    if not len(doubtful):
        return {}
    refused = {}
    for row, full in zip(
        doubtful.tolist(), _models_legs(valuation, dynamics, doubtful).tolist(), strict=True
    ):
        formula = valuation.premium_leg.item(row)
        if not abs(formula - full) <= _REFUSED_PAST * full:
            refused[row] = NoSolutionError(
                "method",
                f"the default formula is far off here: its premium leg is {formula:.3g} of notional"
                + (f", and the full model's is about {full:.2g}" if math.isfinite(full) else ""),
                "Add method=quadrature, or method=paper to have the formula regardless",
            )
    return refused


def exposures(valuation: Valuation, dynamics: Dynamics, rows: Ints) -> tuple[Floats, Floats, Floats]:
    """(rows,) each: the exposure, V and H V, as means over the coupons. V is the most volatile rate's."""
    rates, schedule = valuation.forwards.period_rates, valuation.forwards.schedule
    survival, highest = _unless_shared(rates.survival, rows), rows_of(dynamics.vols, rows).max(axis=2)
    variance = np.minimum(highest**2 @ dynamics.spans(rates.times[schedule.first]).T, _MOST_VARIANCE)
    hazard = np.log(survival[:, schedule.first] / survival[:, schedule.stop])
    shares = _shares(valuation, rows)
    return (
        np.vecdot(shares, hazard * np.expm1(variance)),
        np.vecdot(shares, variance),
        np.vecdot(shares, hazard * variance),
    )


def _unless_shared(values: Floats, rows: Ints) -> Floats:
    """As ``rows_of``, but a grid's one curve is not repeated for each of its cells."""
    return values if len(values) == 1 else rows_of(values, rows)


def _shares(valuation: Valuation, rows: Ints) -> Floats:
    """(rows, J), or one row for all: each coupon's share of the premium leg, at its forward and uncapped."""
    values = _unless_shared(valuation.spread, rows) * _unless_shared(valuation.forwards.annuity, rows)
    shares: Floats = values / (values.sum(axis=1, keepdims=True) + TINY)
    return shares


def _safe_exposure(least_correlation: Floats, variance: Floats) -> Floats:
    return _SAFE_EXPOSURE + _MORE_IF_CORRELATED * least_correlation * (variance < _SAFE_VARIANCE)


def _doubtful(valuation: Valuation, dynamics: Dynamics, rows: Ints) -> Ints:
    rates = valuation.forwards.period_rates
    least_correlation = np.maximum(rows_of(dynamics.level, rows), 0.0) * max(dynamics.shape.min(), 0.0)
    last_fixing = rates.times.item(valuation.forwards.schedule.first.item(-1))
    highest = _unless_shared(dynamics.vols, rows).max(axis=(1, 2))
    most_variance = np.minimum(highest**2 * last_fixing, _MOST_VARIANCE)
    bound = np.expm1(most_variance) * -np.log(_unless_shared(rates.survival[:, -1], rows) + TINY)
    uncleared: Ints = (bound >= _safe_exposure(least_correlation, most_variance)).nonzero()[0]
    rows, least_correlation = rows[uncleared], least_correlation[uncleared]
    if not len(rows):
        return rows
    exposure, variance, drift = exposures(valuation, dynamics, rows)
    past = exposure >= _safe_exposure(least_correlation, variance)
    if past.any():
        multiple = np.vecdot(_shares(valuation, rows), valuation.multiples()[rows])
        past &= (
            (variance >= _SAFE_VARIANCE)
            | ((multiple >= _SAFE_MULTIPLE) & (drift >= _SAFE_DRIFT))
            | (least_correlation < _SAFE_CORRELATION)
        )
    return rows[past]


def _models_legs(valuation: Valuation, dynamics: Dynamics, rows: Ints) -> Floats:
    """(rows,) the model's premium legs: by the one-factor law where it is trusted, or else by quadrature."""
    from xlcmcds.models.checks.one_factor import OneFactorLaw

    isda, (_, variance, drift) = valuation.forwards.isda, exposures(valuation, dynamics, rows)
    trusted = (variance <= _ONE_FACTOR_VARIANCE) & (drift <= _ONE_FACTOR_DRIFT)
    trusted &= rows_of(dynamics.level, rows) >= 0.0
    trusted &= dynamics.shape.min() >= 0.0 and (isda is None or isda.standard_coupon is None)
    legs, quick = np.empty(len(rows)), rows[trusted]
    if len(quick):
        forwards = valuation.forwards.rows(quick)
        law = OneFactorLaw(forwards.period_rates, forwards.fixings(), dynamics.rows(quick), isda)
        legs[trusted] = Valuation(forwards, valuation.payoffs.rows(quick), law).premium_leg
    legs[~trusted] = [_integrated_leg(valuation, dynamics, row) for row in rows[~trusted].tolist()]
    return legs


def _integrated_leg(valuation: Valuation, dynamics: Dynamics, row: int) -> float:
    """By a draft or, past its range, by the coarse rule. It is NaN if a vol is too large even for that."""
    own = np.array([row])
    forwards, payoffs = valuation.forwards.rows(own), valuation.payoffs.rows(own)
    for precision in (Precision.DRAFT, None):
        with suppress(CmcdsError), np.errstate(all="ignore"):
            law = quadrature_law(forwards, dynamics.rows(own), precision)
            return Valuation(forwards, payoffs, law).premium_leg.item()
    return math.nan
