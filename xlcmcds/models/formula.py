"""The paper's closed formula.

Under the measure of the period p that pays it, rate i has the drift σᵢ Σₖ ρ σₖ gₖ, summed over k from p + 1
to i, where gₖ = Rₖ / (Rₖ + L/αₖ) = 1 − Q(k+1)/Q(k). With g frozen at today's value, at a fixing time T

    E[Rᵢ(T)] = Rᵢ(0) exp(Σₖ ρ gₖ ∫₀ᵀ σᵢ σₖ dt).

The change of measure gives ρ = ρ(i,k). The paper prints ρ(p,k), and its tables follow the print. A coupon
paid one period after its fixing also holds rate p − 1, whose sum is minus the term for k = p.

The fixing is the mean of these rates with today's annuity weights. For a cap or floor it is taken to be
lognormal, with that mean and the frozen-weight variance.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats, Ints, cached_on_arrays
from xlcmcds.models.black import black_call
from xlcmcds.models.period_rates import Dynamics, Expectation, Fixings, PeriodRates

_BLOCK_ELEMENTS = 40_000  # work on as many coupons at a time as stay in the processor's cache


class ForwardLaw:
    """No convexity: every spread fixes at its forward."""

    def expect(
        self,
        weights: Floats,
        low: Floats | None = None,
        high: Floats | None = None,
        *,
        with_error: bool = True,
    ) -> Expectation:
        fixings = np.ones(weights.shape)
        if low is not None:
            fixings = np.maximum(fixings, low)
        if high is not None:
            fixings = np.minimum(fixings, high)
        return Expectation(fixings, np.zeros(len(fixings)))


class _Band(NamedTuple):
    """The rates in each of J reference CDS, padded to the longest, W."""

    coupons: slice
    """Which of the contract's coupons these are."""
    pay: Ints
    """(J,) the period that pays each."""
    rates: Ints
    """(J, W) each rate's index among the N periods."""
    inside: Floats
    """(J, 1, W) one for a rate of the reference CDS, and zero for padding."""
    after: Floats
    """(J, W) one for a rate that comes after the paying period."""
    with_paying: Ints
    """(J, W) where each rate's correlation with the paying period lies in the flattened (N, N) matrix."""
    late: Ints
    """The coupons that are paid one period after their fixing."""
    running_sum: Floats
    """(W, W) ones on and below the diagonal."""


@cached_on_arrays(maxsize=64)
def _bands(
    periods: int, first: Ints, stop: Ints, pay: Ints, from_today: bool, batch: int
) -> tuple[_Band, ...]:
    """The coupons that fix after today, in blocks that suit a batch of this size."""
    fixed = int(np.count_nonzero(first == 0)) if from_today else 0
    width = int((stop - first).max())
    rates = first[:, None] + np.arange(width)
    inside, after = (rates < stop[:, None]).astype(float)[:, None], (rates > pay[:, None]).astype(float)
    rates = np.minimum(rates, periods - 1)
    with_paying, late, running_sum = pay[:, None] * periods + rates, first < pay, np.tri(width)
    size = max(1, _BLOCK_ELEMENTS // (width * batch))
    return tuple(
        _Band(
            at, pay[at], rates[at], inside[at], after[at], with_paying[at], late[at].nonzero()[0], running_sum
        )
        for at in (slice(start, start + size) for start in range(fixed, len(first), size))
    )


class FormulaLaw:
    """The formula as a ``FixingLaw``. ``as_printed`` takes the paper's ρ(p,k) in place of ρ(i,k)."""

    def __init__(
        self, period_rates: PeriodRates, fixings: Fixings, dynamics: Dynamics, *, as_printed: bool
    ) -> None:
        self._period_rates, self._fixings, self._dynamics = period_rates, fixings, dynamics
        # Here the batch is the last axis, so that a large one is worked through in long runs.
        frozen = 1.0 - period_rates.survival[:, 1:] / period_rates.survival[:, :-1]  # (B, N) g
        protection = np.ascontiguousarray(protection_by_period(period_rates).T)
        drift_of = _printed_drift if as_printed else _derived_drift
        lengths = dynamics.spans(period_rates.times[fixings.first])
        spans = []
        for span in range(len(dynamics.knots)):
            vols = dynamics.vols[:, span]
            spans.append(
                (np.ascontiguousarray(vols.T), drift_of(vols * frozen, dynamics, lengths[:, span, None]))
            )
        batch = max(len(frozen), len(dynamics.vols), len(dynamics.level), protection.shape[1])
        mean = np.empty((len(fixings.first), 1, batch))
        mean.fill(1.0)
        for band in _bands(len(protection), *fixings, period_rates.times.item(0) == 0.0, batch):
            for span, (vols, drift) in enumerate(spans):
                part = drift(band)
                part *= vols.take(band.rates, axis=0)
                if span == 0:
                    growth = part
                else:
                    growth += part
            # ``growth`` is (J, W, B) ln(E[Rᵢ(T)] / Rᵢ(0)). A rate weighs in a fixing as its protection does.
            parts = protection.take(band.rates, axis=0)
            np.exp(growth, out=growth)
            growth *= parts
            # The tiny term makes the multiple 1 where the forward is zero, and is lost in any other.
            mean[band.coupons] = (band.inside @ growth + TINY) / (band.inside @ parts + TINY)
        self._mean = mean[:, 0].T

    @cached_property
    def _deviation(self) -> Floats:
        first, stop, _ = self._fixings
        return np.sqrt(frozen_variance(self._period_rates, self._dynamics, first, stop))

    def expect(
        self,
        weights: Floats,
        low: Floats | None = None,
        high: Floats | None = None,
        *,
        with_error: bool = True,
    ) -> Expectation:
        # min(high, max(low, Z)) = low + (Z − low)⁺ − (Z − high)⁺
        fixings = self._mean if low is None else low + black_call(self._mean, low, self._deviation)
        if high is not None:
            fixings = fixings - black_call(self._mean, high, self._deviation)
        return Expectation(fixings, np.zeros(len(fixings)))


def protection_by_period(period_rates: PeriodRates) -> Floats:
    """(B, N) each period's protection per unit loss, α P Q R / L. A longer CDS's is the sum of these."""
    return period_rates.discount[:, 1:] * (period_rates.survival[:, :-1] - period_rates.survival[:, 1:])


def frozen_variance(period_rates: PeriodRates, dynamics: Dynamics, first: Ints, stop: Ints) -> Floats:
    """(B, J) the variance, at its start, of the log of each CDS rate over periods first to stop − 1.

    With frozen weights it is Σ wᵢ wₖ Rᵢ Rₖ ρ(i,k) ∫σᵢσₖ dt / R².
    """
    periods = np.arange(len(period_rates.alpha))
    inside = (periods >= first[:, None]) & (periods < stop[:, None])
    parts = protection_by_period(period_rates)
    shares = parts[:, None] * inside
    shares /= (parts @ inside.T + TINY)[:, :, None]
    level = dynamics.level[:, None]
    variance = np.zeros(1)
    for span, length in enumerate(dynamics.spans(period_rates.times[first]).T):
        loading = shares * dynamics.vols[:, span, None]
        shared = (loading.reshape(-1, len(periods)) @ dynamics.shape).reshape(loading.shape)
        own = np.vecdot(loading, loading)
        variance = variance + length * (own + level * (np.vecdot(loading, shared) - own))
    return np.maximum(variance, 0.0)


def _printed_drift(loads: Floats, dynamics: Dynamics, years: Floats) -> Callable[[_Band], Floats]:
    """For any band, (J, W, B) years × Σₖ ρ(p,k) σₖ gₖ, from ``loads`` = σ g and (J, 1) ``years``."""
    shared = np.multiply(loads.T, dynamics.level, order="C")

    def drift(band: _Band) -> Floats:
        own_years = years[band.coupons]
        terms = shared.take(band.rates, axis=0)
        terms *= (dynamics.shape.take(band.with_paying) * band.after * own_years)[:, :, None]
        sums = band.running_sum @ terms
        if len(band.late):
            paying = band.pay[band.late]
            weight = dynamics.shape[paying - 1, paying] * own_years[band.late, 0]
            sums[band.late, 0] = -shared[paying] * weight[:, None]
        return sums

    return drift


def _derived_drift(loads: Floats, dynamics: Dynamics, years: Floats) -> Callable[[_Band], Floats]:
    """For any band, (J, W, B) years × Σₖ ρ(i,k) σₖ gₖ, from ``loads`` = σ g and (J, 1) ``years``."""
    running: Floats = (dynamics.correlation().T * loads.T[:, None]).cumsum(axis=0)

    def drift(band: _Band) -> Floats:
        sums = running[band.rates, band.rates] - running[band.pay[:, None], band.rates]
        return sums * years[band.coupons, :, None]

    return drift
