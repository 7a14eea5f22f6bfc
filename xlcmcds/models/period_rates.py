"""What every method works on: the one-period CDS rates, their dynamics, and the fixings to value.

Indices count from 0 here, so rate ``i`` protects from ``times[i]`` to ``times[i + 1]`` and stops moving
at ``times[i]``. A leading axis B is a batch. Any array may have 1 there, and is then shared by the batch.
"""

from typing import NamedTuple, Protocol

import numpy as np

from xlcmcds._arrays import Floats, Ints, rows_of


class PeriodRates(NamedTuple):
    """N consecutive periods, from the contract's first live one to the end of its last reference CDS."""

    times: Floats
    """(N + 1,) years from today. ``times[0]`` is above zero when the first fixing is yet to come."""
    alpha: Floats
    """(N,) accrual fractions."""
    discount: Floats
    """(B, N + 1) default-free discount factors P."""
    survival: Floats
    """(B, N + 1) survival probabilities Q: above zero, and never rising."""
    loss: Floats
    """(B, 1) loss given default L."""

    def rates(self) -> Floats:
        """(B, N) today's one-period rates, R = L/α (Q(i)/Q(i+1) − 1). Some may be zero."""
        return self.loss / self.alpha * (self.survival[:, :-1] / self.survival[:, 1:] - 1.0)

    def annuities(self) -> Floats:
        """(B, N) one-period annuities, α P Q at each period's end."""
        return self.alpha * (self.discount * self.survival)[:, 1:]

    def rows(self, rows: Ints | list[int]) -> "PeriodRates":
        """Some of the batch, in the order given."""
        return PeriodRates(self.times, self.alpha, *(rows_of(each, rows) for each in self[2:]))


class Fixings(NamedTuple):
    """J coupons. Coupon j pays, at the end of period ``pay[j]``, the CDS rate over periods ``first[j]``
    to ``stop[j] − 1`` as it stood at ``times[first[j]]``.

    ``first`` and ``pay`` never fall. ``pay`` is ``first`` or, when resets are semi-annual, ``first + 1``
    (which may be ``stop`` itself, and is always below N). ``stop − first`` is at least 1, and may vary.
    """

    first: Ints
    stop: Ints
    pay: Ints

    def widths(self) -> Ints:
        """(J,) how many periods each coupon needs from its fixing on, the one that pays it included."""
        return np.maximum(self.stop, self.pay + 1) - self.first


class Dynamics(NamedTuple):
    """Lognormal vols, constant within each of M spans of calendar time, and instantaneous correlations."""

    knots: Floats
    """(M,) when each span starts. The first starts at 0 and the last never ends."""
    vols: Floats
    """(B, M, N) the vol of each rate in each span. Some may be zero."""
    level: Floats
    """(B,) a multiplier: two different rates i and k have correlation ``level × shape[i, k]``."""
    shape: Floats
    """(N, N) a correlation matrix, which may be singular."""

    def rows(self, rows: Ints | list[int]) -> "Dynamics":
        """Some of the batch, in the order given."""
        return Dynamics(self.knots, rows_of(self.vols, rows), rows_of(self.level, rows), self.shape)

    def correlation(self) -> Floats:
        """(B, N, N) the full matrices, each positive semi-definite."""
        full = self.level[:, None, None] * self.shape
        diagonal = np.arange(len(self.shape))
        full[:, diagonal, diagonal] = 1.0
        return full

    def spans(self, until: Floats) -> Floats:
        """(len(until), M) how much of each span lies before each of the given times."""
        if len(self.knots) == 1:
            return until[:, None]
        ends: Floats = np.minimum(np.append(self.knots, np.inf), until[:, None])
        return ends[:, 1:] - ends[:, :-1]


class Bumps(NamedTuple):
    """Which rows of a batch are there only for risk. The quadrature saves much of its work on those."""

    anchors: Ints
    """(B,) for a row that only nudges another's curve, that other row. For any other, itself."""
    revalued: Ints
    """(B,) one for a row that moves a vol or a correlation by a point, or the date by a day; else zero."""


class Expectation(NamedTuple):
    """What a ``FixingLaw`` answers."""

    by_coupon: Floats
    """(B, J) each coupon's expectation."""
    std_error: Floats
    """(B,) the standard error of their weighted sum: zero for a closed formula."""


class FixingLaw(Protocol):
    """A method's view of Z, each coupon's fixing as a multiple of today's forward rate.

    Z is taken under the measure of the period that pays the coupon, whose numeraire is that period's
    annuity. It is 1 where the forward rate is zero.
    """

    def expect(
        self,
        weights: Floats,
        low: Floats | None = None,
        high: Floats | None = None,
        *,
        with_error: bool = True,
    ) -> Expectation:
        """E[min(high, max(low, Z))] for each coupon, where a bound that is ``None`` does not apply.

        The bounds are (B, J), with 0 ≤ low ≤ high ≤ inf. ``weights`` (B, J) is what each expectation will
        be multiplied by, and serves only to give the standard error of the sum. Without ``with_error``, a
        method may save the work of that error, and give zero.
        """
