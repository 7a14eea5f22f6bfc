"""Each fixing's law as a small mixture of lognormals, so that a cap's value is smooth and cheap.

Bounding the fixing at each node would put a kink in the price for every node. Instead each node's mass is
shared among four neighbouring bins of ln Z by a cubic B-spline, which is twice differentiable, and each bin
becomes a lognormal with the mass, the mean of Z and the variance of ln Z that it received. The mean is kept
exactly and the variance very nearly, so this smooths the law without widening it, and bins can be broad.
"""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats
from xlcmcds.models.black import black_call
from xlcmcds.models.quadrature.nodes import NODES

BINS = 64
_WIDTH = 0.3
"""A bin spans this many standard deviations of ln Z, and never more than this in ln Z itself: a law that wide
is far from lognormal. The two end bins take whatever lies beyond them."""
_BLUR = 0.8
"""In bins: the width of the normal blur that is closest to the mixture's."""
_LEAST_VARIANCE = 1e-3
"""In bins squared. It rounds the kink of a bin that holds a single node."""
_NO_SPREAD = 1e-30
"""Stands in for the variance of a fixing that is certain."""
_NO_MASS = 1e-200
"""Stands in for the mass of an empty bin."""
_REACH = 8.5
"""In standard deviations. Further than this from its strike, a call's time value is lost in rounding."""
_MOST_LOG = 300.0  # keeps an exponential finite
_ROWS_AT_ONCE = 16


class Mixture(NamedTuple):
    """Each is (J, BINS), or (B, J, BINS) for a batch."""

    mass: Floats
    mean: Floats
    deviation: Floats
    """Of the logarithm."""

    def bounded_mean(self, low: Floats | None, high: Floats | None) -> Floats:
        """E[min(high, max(low, Z))], which is low + E[(Z − low)⁺] − E[(Z − high)⁺]."""
        floored: Floats = np.vecdot(self.mass, self.mean) if low is None else low + self._call(low)
        return floored if high is None else floored - self._call(high)

    def _call(self, strike: Floats) -> Floats:
        """A few rows at a time, since a book may hold thousands of strikes."""
        mass, mean, deviation, strike = np.broadcast_arrays(*self, strike[..., None])
        runs = (slice(row, row + _ROWS_AT_ONCE) for row in range(0, len(mass), _ROWS_AT_ONCE))
        return np.concatenate(
            [np.vecdot(mass[run], _calls(mean[run], strike[run], deviation[run])) for run in runs]
        )


def _calls(mean: Floats, strike: Floats, deviation: Floats) -> Floats:
    """Each bin's call. Bins are narrow, so only the few near the strike have any time value."""
    widest = deviation.max(axis=-1, keepdims=True)
    reach, own = np.exp(np.minimum(widest * (_REACH + widest), _MOST_LOG)), strike[..., :1]
    near = (mean > own / reach) & (mean / reach < own)
    calls: Floats = np.maximum(mean - strike, 0.0)
    calls[near] = black_call(mean[near], strike[near], deviation[near])
    return calls


def mixture_of(fixing: Floats, mass: Floats) -> Mixture:
    """From the (J, nodes) fixings and their probabilities."""
    place = np.log(fixing)
    centre, width = _bins(place, mass)
    place -= centre
    place /= width
    runs = (slice(start, start + NODES) for start in range(0, place.shape[1], NODES))
    received = _spline() @ sum(_moments(place[:, run], fixing[:, run], mass[:, run]) for run in runs)
    sums = np.zeros((4, len(place), BINS))
    for neighbour, each in enumerate(received.reshape(4, 4, -1, BINS)):
        sums[..., neighbour : neighbour + BINS - 3] += each[..., 1 : BINS - 2]
    mass, total, offset, square = sums
    held = mass + _NO_MASS
    within = np.maximum(square / held - (offset / held) ** 2, 0.0) + _LEAST_VARIANCE
    return Mixture(mass, total / held, width * np.sqrt(within))


def between(fixing: Floats, mass: Floats, low: float, high: float) -> Floats:
    """(nodes,) the slope of min(high, max(low, Z)) at one coupon's nodes, blurred as the mixture blurs it.

    Sharing a node among bins and then spreading each bin is close to a normal blur, less its own variance.
    """
    from scipy.special import ndtr

    def above(strike: float) -> Floats | float:
        if strike in (0.0, np.inf):
            return float(strike == 0.0)
        logs = np.log(fixing)
        distance = (logs - np.log(strike)) / (_BLUR * _bins(logs, mass)[1])
        share: Floats = ndtr(distance) + distance * np.exp(-0.5 * distance**2) / np.sqrt(8.0 * np.pi)
        return share

    return np.broadcast_to(above(low) - above(high), fixing.shape)


def _bins(logs: Floats, mass: Floats) -> tuple[Floats, Floats]:
    """The centre of the bins and the width of one, in ln Z. The nodes' axis is kept, with a length of 1."""
    centre = np.vecdot(logs, mass)[..., None]
    variance = np.vecdot((logs - centre) ** 2, mass)[..., None] + _NO_SPREAD
    return centre, _WIDTH * np.sqrt(variance / (1.0 + variance))


def _moments(place: Floats, fixing: Floats, mass: Floats) -> Floats:
    """(10, J × BINS) sums over the nodes between each bin and the next. ``place`` is in bins from the centre.

    A node is a past its bin and b = 1 − a short of the next. The sums are of mass × aᵏ b⁵⁻ᵏ, and then of
    mass × Z aᵏ b³⁻ᵏ. Whatever a bin receives is a combination of these.
    """
    a = np.clip(place + BINS / 2, 1.0, BINS - 3.0)
    below = np.floor(a)
    a -= below
    b = 1.0 - a
    below += BINS * np.arange(len(place))[:, None]
    bins, bb, ab, aa = below.astype(np.intp).ravel(), b * b, a * b, a * a
    bb_mass, aa_mass = bb * mass, aa * mass
    cubics = [bb_mass * b, bb_mass * a, aa_mass * b, aa_mass * a]
    terms = [*((each, bb) for each in cubics), (cubics[3], ab), (cubics[3], aa)]
    terms += [(each, fixing) for each in cubics]
    work, size = np.empty(a.shape), len(place) * BINS
    return np.array([np.bincount(bins, np.multiply(*term, out=work).ravel(), size) for term in terms])


@cache
def _spline() -> Floats:
    """(16, 10) what each of a node's four bins receives, in terms of ``_moments``.

    That is its mass, and that times Z, the distance from the bin, and the distance squared. A polynomial in a
    is held as its coefficients of aᵏ bⁿ⁻ᵏ, which for a share are never negative, so small shares stay exact.
    """
    # The cubic B-spline, whose pieces are b³/6, 2/3 − a² + a³/2, and the mirror images of those.
    shares = np.array([[1, 0, 0, 0], [4, 12, 6, 1], [1, 6, 12, 4], [0, 0, 0, 1]]) / 6
    received = np.zeros((4, 4, 10))
    for each, share, neighbour in zip(received, shares, range(-1, 3), strict=True):
        one, distance = np.ones(2), np.array([-neighbour, 1 - neighbour])
        for moment, factors in ((0, (one, one)), (2, (distance, one)), (3, (distance, distance))):
            each[moment, :6] = np.convolve(share, np.convolve(*factors))
        each[1, 6:] = share
    return received.reshape(16, 10)
