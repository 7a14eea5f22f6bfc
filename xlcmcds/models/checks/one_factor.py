"""A rough law of the fixings, which is quick enough to check the formula on a whole book.

Given survival to a fixing, the later rates drift only by each other, so each coupon is a small problem of its
own. With x = αR/L, g = x/(1 + x), and c the covariance of the log rates up to the fixing,

    d ln xᵢ = (Σ cᵢₖ gₖ − cᵢᵢ/2) du + noise,   over the reference rates k ≤ i,

where u runs from 0 today to 1 at the fixing. The noise is projected on one Gaussian factor z, that of the
reference spread, with loadings b. At each of a few values of z the rates follow their conditional mean,

    ln xᵢ(u) = ln xᵢ(0) + bᵢ u z − (bᵢ u)²/2 + ∫ Σ cᵢₖ gₖ du.

What survives each period, and what defaults in it, are then scaled to reprice today's curve, which cancels
most of the error. A fixing on the quoted spread is taken to move as the par spread does.
"""

from __future__ import annotations

import numpy as np

from xlcmcds._arrays import Floats, Ints, rows_of
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Dynamics, Expectation, Fixings, PeriodRates

_REAL = np.float32  # its rounding is far below the method's error, and its exponential is much quicker
_NODES = np.linspace(-4.0, 4.5, 11, dtype=_REAL)
_CHANCES = np.exp(-(_NODES**2) / 2) / np.exp(-(_NODES**2) / 2).sum()
_FINE_NODES = np.linspace(-4.0, 4.5, 51)
"""The kink of a cap or floor needs more nodes, and gets them by interpolation."""

# These three are fitted to the quadrature, on random contracts.
_MATCHING = 0.55
"""Near 0 the loadings would match the covariances of the log rates, and at 1 those of the rates."""
_TILT = 0.006
"""The factor leans to early rates, by this a period for each unit of variance: wide spreads shorten a CDS."""
_DAMPING = 0.3
"""g is concave, so the variance that the factor leaves out lowers its mean."""

_MOST_VARIANCE = 16.0
"""Of a log rate. The nodes cannot span more, so a higher vol is lowered to give this."""
_LEAST_ODDS, _MOST_LOG, _TINY = 1e-15, 30.0, 1e-30  # these keep single precision within its range
_CELLS_AT_ONCE = 200_000


class OneFactorLaw:
    """The one-factor approximation as a ``FixingLaw``. It keeps no nodes, so each ``expect`` does the work.

    Neighbouring coupons share most of their reference rates, so only some are worked out, and the others are
    interpolated. Below, J counts those that are worked out.
    """

    def __init__(
        self, rates: PeriodRates, fixings: Fixings, dynamics: Dynamics, isda: IsdaCoupons | None
    ) -> None:
        self._rates, self._fixings, self._dynamics, self._isda = rates, fixings, dynamics, isda
        coupons = np.arange(len(fixings.first))
        width = fixings.widths().max()
        # The stride is odd, so that it takes the two kinds of semi-annual coupon in turn.
        stride = 1 + 2 * min(width // 10, len(coupons) // 12, 2)
        chosen = np.flatnonzero((coupons[::-1] % stride == 0) | (coupons < 2))
        self._to_coupons = _interpolation(chosen, coupons)
        first, stop, pay = (each[chosen] for each in fixings)
        band = first[:, None] + np.arange(width)  # (J, W) the periods from each fixing on
        self._band, self._inside = np.minimum(band, len(rates.alpha) - 1), band < stop[:, None]
        self._delay, self._years = pay - first, dynamics.spans(rates.times[first])

    def expect(
        self,
        weights: Floats,
        low: Floats | None = None,
        high: Floats | None = None,
        *,
        with_error: bool = True,
    ) -> Expectation:
        batches = (weights, low, high, *self._rates[2:], self._dynamics.vols, self._dynamics.level)
        count = max(len(each) for each in batches if each is not None)
        cells = self._band.size * max(self._band.shape[1], len(self._dynamics.knots), len(_FINE_NODES))
        means, step = np.empty((count, len(self._fixings.first))), max(_CELLS_AT_ONCE // cells, 1)
        for start in range(0, count, step):
            rows = np.arange(start, min(start + step, count))
            means[rows] = self._means(rows, *(None if x is None else rows_of(x, rows) for x in (low, high)))
        return Expectation(means, np.zeros(count))

    def _means(self, rows: Ints, low: Floats | None, high: Floats | None) -> Floats:
        rates = self._rates.rows(rows)
        fixing, density = self._at_nodes(rates, self._dynamics.rows(rows))
        mass = density * _CHANCES[:, None, None]
        means = ((fixing * mass).sum(axis=0) / mass.sum(axis=0)) @ self._to_coupons
        live = rates.survival[:, self._fixings.first] > rates.survival[:, self._fixings.stop]
        if low is None and high is None:
            return np.where(live, means, 1.0)
        logs = np.tensordot(_TO_FINE_NODES, np.log([fixing, density]) @ self._to_coupons, (0, 1))
        fixing, mass = np.exp(logs[:, 0]), np.exp(logs[:, 1] - _FINE_NODES[:, None, None] ** 2 / 2)
        mass /= mass.sum(axis=0)
        fixing *= means / (fixing * mass).sum(axis=0)
        bounded: Floats = (np.clip(np.where(live, fixing, 1.0), low, high) * mass).sum(axis=0)
        return bounded

    def _at_nodes(self, rates: PeriodRates, dynamics: Dynamics) -> tuple[Floats, Floats]:
        """(nodes, B, J) each: Z, and the paying period's annuity, which weighs the node."""
        band = self._band
        starts, ends = rates.survival[:, band], rates.survival[:, band + 1]
        survives, defaults = ends / starts[..., :1], (starts - ends) / starts[..., :1]
        discount = rates.discount[:, band + 1] * self._inside
        shares = discount * defaults + _TINY * self._inside
        shares /= shares.sum(axis=2, keepdims=True)
        odds = _odds_at_fixing(starts / ends - 1.0, shares.astype(_REAL), self._covariance(dynamics))
        survival: Floats = 1.0 / (1.0 + odds)
        survived = survival.cumprod(axis=3)
        survived, defaulted = _over_its_mean(survived), _over_its_mean(odds * survived)
        protection = np.vecdot(defaulted, shares)
        survived, defaulted = survived * survives, defaulted * defaults
        earned, earned_today = survived, survives
        if self._isda is not None:
            earned = survived + defaulted * _accrued_on_default(survival)
            earned_today = survives + defaults * _accrued_on_default(ends / starts)
        worth = discount * rates.alpha[band]
        annuity = np.vecdot(earned, worth) / np.vecdot(earned_today, worth)
        paying = earned[:, :, np.arange(len(band)), self._delay]
        if self._isda is not None:  # a short last coupon has less time in which to be lost
            alive = survived[:, :, -1, self._delay[-1]] + defaulted[:, :, -1, self._delay[-1]]
            paying[..., -1] = alive - self._isda.last_share * (alive - paying[..., -1])
        return (protection + _TINY) / (annuity + _TINY), paying + _TINY

    def _covariance(self, dynamics: Dynamics) -> Floats:
        """(B, J, W, W) c."""
        band, diagonal = self._band, np.arange(self._band.shape[1])
        moves = dynamics.vols.mT[:, band] * np.sqrt(self._years[:, None])
        variance = np.vecdot(moves, moves)
        lowered = np.sqrt(_MOST_VARIANCE / np.maximum(variance, _MOST_VARIANCE))
        moves = (moves * lowered[..., None]).astype(_REAL)
        # numpy's matrix product is slow when its inner size is 1.
        covariance: Floats = moves * moves.mT if len(dynamics.knots) == 1 else moves @ moves.mT
        covariance *= dynamics.shape[band[:, :, None], band[:, None]].astype(_REAL)
        covariance *= dynamics.level[:, None, None, None].astype(_REAL)
        covariance[..., diagonal, diagonal] = np.minimum(variance, _MOST_VARIANCE)
        return covariance


def _odds_at_fixing(today: Floats, shares: Floats, covariance: Floats) -> Floats:
    """(nodes, B, J, W) x, from today's x and each rate's share of the reference CDS's protection."""
    width, variance = shares.shape[2], covariance.diagonal(axis1=2, axis2=3)
    shares = shares * np.exp(-_TILT * variance * np.arange(width, dtype=_REAL))
    shares /= shares.sum(axis=2, keepdims=True)
    moments = (np.exp(_MATCHING * covariance) @ shares[..., None])[..., 0]
    deviation = np.sqrt(np.maximum(np.log(np.vecdot(moments, shares)) / _MATCHING, 1e-6))
    loadings = np.log(moments) / (_MATCHING * deviation[..., None])
    loadings = np.clip(loadings, -np.sqrt(variance), np.sqrt(variance))
    logs, pull = np.log(today + _LEAST_ODDS).astype(_REAL), (covariance * np.tri(width, dtype=_REAL)).mT
    shocks = _NODES[:, None, None, None] * loadings

    def odds(u: float, drift: Floats) -> Floats:
        path: Floats = (shocks + drift) * u + (logs - (loadings * u) ** 2 / 2)
        return np.exp(np.minimum(path, _MOST_LOG))

    def drift_at(u: float, x: Floats) -> Floats:
        g = x / (1.0 + x * np.exp(_DAMPING * (variance * u - (loadings * u) ** 2)))
        drift: Floats = g.transpose(1, 2, 0, 3) @ pull
        return drift.transpose(2, 0, 1, 3)

    early = drift_at(0.0, np.exp(np.minimum(logs, _MOST_LOG))[None])  # one step of Heun's third-order rule
    late = drift_at(2 / 3, odds(2 / 3, drift_at(1 / 3, odds(1 / 3, early))))
    return odds(1.0, 0.25 * early + 0.75 * late)


def _over_its_mean(part: Floats) -> Floats:
    mean: Floats = _CHANCES @ part.reshape(len(_NODES), -1)
    return part / (mean.reshape(part.shape[1:]) + _TINY)


def _accrued_on_default(survival: Floats) -> Floats:
    """The share of a period's premium that is paid on a default within it, as ``quadrature.legs`` has it."""
    return 5 / 6 - (2 / 3) / (1.0 + np.sqrt(survival))


def _interpolation(known: Floats | Ints, wanted: Floats | Ints) -> Floats:
    """(known, wanted) the matrix that interpolates linearly."""
    places = np.arange(len(known), dtype=float)
    shares: Floats = 1.0 - np.abs(np.interp(wanted, known, places) - places[:, None])
    return np.maximum(shares, 0.0)


_TO_FINE_NODES = _interpolation(_NODES.astype(float), _FINE_NODES)
