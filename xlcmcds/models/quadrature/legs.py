"""Each coupon's fixing at each node, and the node's probability, from the rates along its path.

Every leg is a weighted sum, over periods, of three *parts*. With Q the survival to a period's start, and g
and s = 1 − g the chances of default and of survival within it, they are

    survived = Q s,    defaulted = Q g,    sag = Q (1 − √s)².

Under the postponed convention a period's annuity is α P(end) × survived, and its protection is
L P(end) × defaulted. Under ISDA's, protection is paid at default, on average in the middle of the period, and
so is the premium accrued. With a flat hazard, the annuity is then α P(middle) times the mean survival over
the period, which by Simpson's rule is

    (Q + 4 Q√s + Q s) / 6 = survived + defaulted / 2 − sag / 3.

That errs by h⁴/2880, h being the period's hazard: 3e-8 at a spread of 2,400 bp, and 4e-4 at 24,000 bp. To
first order in the period's interest r, paying coupons in arrears scales it by 1 − r/2 and adds r/12 of
defaulted. ISDA's formula also accrues half a day more on default. The coupon that is paid gains a further
whole day, as it accrues from the start of its fixing date, and the model's period runs from the end of that
day. It also gains r/12, since default comes a little before the middle; in a spread that cancels between the
two legs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Fixings, PeriodRates

_HALF_DAY = 0.5 / 360.0
_NO_RATE = 1e-100
"""Stands in for a rate of zero, whose logarithm is taken."""
_NO_LEG, _NO_SINGLE_LEG = 1e-280, 1e-30
"""Stands in for a leg, or a part of one, that has underflowed: in double and in single precision."""
_FLAT_HAZARDS = np.append(0.0, np.geomspace(1e-6, 30.0, 2000))
"""For a period. A quoted spread is read off the upfronts of these flat curves, to about 2e-5 of itself."""
SURVIVED, DEFAULTED, SAG = range(3)


class Nodes(NamedTuple):
    """Each is (J, nodes)."""

    fixing: Floats
    """Z."""
    mass: Floats
    """The node's probability under the measure of the period that pays the coupon."""
    annuity: Floats
    """The node's weight times its reference CDS's annuity, over today's. Their sum is close to 1."""


class Fixed(NamedTuple):
    """One coupon at its fixing, in a stack of one. K is the number of parts in the periods that it needs."""

    coupon: int
    parts: Floats
    """(parts, periods, nodes) each times the node's weight. It is overwritten at the next fixing."""
    chance: Floats
    """(periods, nodes) g. So is this."""
    sums: Floats
    """(K,) what each part is divided by: its sum over the nodes or, for a sag, that of what defaulted."""
    shares: Floats
    """(S, 3, K) what it is then multiplied by in each leg, on each curve."""
    legs: Floats
    """(3, nodes) on the first curve: the reference CDS's protection and annuity, and the paying annuity."""


class Legs:
    """The coupons' legs. ``rates`` has S curves: the R that are walked, and then any nudges of the first."""

    def __init__(self, rates: PeriodRates, fixings: Fixings, isda: IsdaCoupons | None) -> None:
        self._fixings, self._isda = fixings, isda
        starts, ends = rates.survival[:, :-1], rates.survival[:, 1:]
        self.odds: Floats = starts / ends - 1.0 + _NO_RATE
        """(S, N) today's x."""
        self._today = _parts(starts, ends / starts, 1.0 - ends / starts, isda is not None)
        self._alive = starts
        widths = np.ones(fixings.first.max() + 1, dtype=np.int64)
        np.maximum.at(widths, fixings.first, fixings.widths())
        self.widths: list[int] = widths.tolist()
        """How many live rates are needed at each time."""
        # (S, N, parts) each period's legs, in terms of its parts
        self._protection, self._annuity = np.zeros((2, *self._today.shape))
        if isda is None:
            self._protection[..., DEFAULTED] = rates.loss * rates.discount[:, 1:]
            self._annuity[..., SURVIVED] = rates.alpha * rates.discount[:, 1:]
            self._paying = self._last_paying = self._annuity
        else:
            middle = np.sqrt(rates.discount[:, :-1] * rates.discount[:, 1:])
            interest = np.log(rates.discount[:, :-1] / rates.discount[:, 1:])
            self._protection[..., DEFAULTED] = rates.loss * middle
            self._annuity = middle[..., None] * _isda_annuity(rates.alpha, interest, 1.0, _HALF_DAY)
            on_default = 3 * _HALF_DAY + rates.alpha * interest / 12
            self._paying, self._last_paying = (
                _isda_annuity(rates.alpha, interest, share, on_default) for share in (1.0, isda.last_share)
            )
        # What survives a period, and what defaults in it, are martingales, so their means are known. Scaling
        # each to that mean makes the nodes reprice today's curve exactly, which cancels most of the rule's
        # error. The sag is no martingale, but is a small share of what defaults, and is scaled with that.
        self._scaled_as = [SURVIVED, DEFAULTED, DEFAULTED][: self._today.shape[2]]
        self._means = self._today[..., self._scaled_as]

    def at_nodes(
        self,
        states: Iterable[tuple[Floats, Floats]],
        weights: Floats,
        observe: Callable[[list[Fixed], Floats], None] | None = None,
    ) -> list[Nodes]:
        """Each row's nodes. ``states`` is what ``walk`` yields, and ``weights`` (R, nodes) is the nodes' own.

        At each time, ``observe`` is given the coupons fixed, and the first live rate's g.
        """
        first, kinds, real = self._fixings.first, self._today.shape[2], weights.dtype
        rows, count = weights.shape
        buffer = np.empty((kinds * max(self.widths), rows, count), real)
        all_shares, ones = self._shares(max(self.widths)), np.ones(count, real)
        legs, alive = np.empty((len(first), rows, 3, count), real), weights.copy()
        no_leg = _NO_LEG if real == np.float64 else _NO_SINGLE_LEG
        coupons = pairwise(first.searchsorted(np.arange(len(self.widths) + 1)).tolist())
        for (inverse, chance), own in zip(states, coupons, strict=True):
            width, fixed = len(inverse), []
            alive /= alive.sum(axis=1, keepdims=True)
            parts = buffer[: kinds * width].reshape(kinds, width, rows, count)
            _fill(parts, alive, inverse, chance)
            by_row = buffer[: kinds * width].swapaxes(0, 1)
            sums = np.vecdot(by_row[:, : SAG * width], ones).astype(float).reshape(rows, SAG, width)
            sums = sums[:, self._scaled_as].reshape(rows, -1) + _NO_LEG
            for coupon in range(*own):
                shares = all_shares[coupon, ..., :width].reshape(-1, 3, kinds * width)
                np.matmul((shares[:rows] / sums[:, None]).astype(real), by_row, out=legs[coupon])
                if self._isda is not None and self._isda.standard_coupon is not None:
                    for row in range(rows):
                        legs[coupon, row, 0] *= self._quoted_over_par(
                            row, coupon, parts[:, :, row], alive[row], self._isda.standard_coupon
                        )
                if observe is not None:
                    # The adjoint may round ratios of these to single precision, even after a walk in double.
                    own_legs = legs[coupon, 0].astype(float) + _NO_SINGLE_LEG
                    fixed.append(Fixed(coupon, parts[:, :, 0], chance[:, 0], sums[0], shares, own_legs))
            if observe is not None:
                observe(fixed, chance[0, 0])
            alive[:] = parts[SURVIVED, 0]
        return [_nodes(legs[:, row], no_leg) for row in range(rows)]

    def _shares(self, width: int) -> Floats:
        """(J, S, 3, parts, width) each part's mean in each leg of a coupon, over the leg's value today."""
        first, stop, pay = self._fixings
        periods = first[:, None] + np.arange(width)
        own = np.minimum(periods, self._today.shape[1] - 1)  # past the last period, no leg has any weight
        inside, paying = (periods < stop[:, None])[..., None], self._paying[:, own]
        paying[:, -1] = self._last_paying[:, own[-1]]
        paying *= (periods == pay[:, None])[..., None]
        terms = np.array([self._protection[:, own] * inside, self._annuity[:, own] * inside, paying])
        values = (terms * self._today[:, own]).sum(axis=(3, 4), keepdims=True)
        shares: Floats = terms * self._means[:, own] / (values + _NO_LEG)
        return shares.transpose(2, 1, 0, 4, 3)

    def _quoted_over_par(
        self, row: int, coupon: int, parts: Floats, alive: Floats, standard: float
    ) -> Floats:
        """(nodes,) the reference CDS's quoted spread over its par spread, as a multiple of today's ratio.

        ``standard`` is that CDS's own fixed coupon.
        """
        periods = slice(self._fixings.first[coupon], self._fixings.stop[coupon])
        count, hazards = periods.stop - periods.start, _FLAT_HAZARDS[:, None]
        terms = np.array([self._protection[row, periods].ravel(), self._annuity[row, periods].ravel()])
        today = self._today[row, periods].ravel() / self._alive[row, periods.start]
        by_period = parts[:, :count].swapaxes(0, 1).reshape(len(today), -1)
        on_paths = terms @ by_period / (alive.astype(float) + _NO_LEG)
        protection, annuity = np.column_stack([on_paths, terms @ today]) + _NO_LEG
        flat = _parts(np.exp(-hazards * np.arange(count)), np.exp(-hazards), -np.expm1(-hazards), True)
        flat_protection, flat_annuity = terms @ flat.reshape(len(flat), -1).T
        upfronts = np.maximum.accumulate(flat_protection - standard * flat_annuity)
        quoted = np.interp(protection - standard * annuity, upfronts, flat_protection / flat_annuity)
        ratios: Floats = (quoted + _NO_LEG) * annuity / protection
        ratios /= ratios[-1]
        return ratios[:-1]


def _nodes(legs: Floats, no_leg: float) -> Nodes:
    """From (J, 3, nodes) the reference CDS's protection and annuity, and the paying annuity."""
    protection, annuity, paying = (np.add(legs[:, leg], no_leg, dtype=float) for leg in range(3))
    fixing = protection / annuity
    fixing[protection.max(axis=1) == no_leg] = 1.0  # a forward of zero stays there
    paying /= paying.sum(axis=1, keepdims=True)
    return Nodes(fixing, paying, annuity)


def _parts(alive: Floats, survival: Floats, default: Floats, with_sag: bool) -> Floats:
    """(…, parts) from Q, s and g."""
    shares = [survival, default, (default / (1.0 + np.sqrt(survival))) ** 2][: 3 if with_sag else 2]
    return np.stack([alive * share for share in shares], axis=-1)


def _fill(parts: Floats, alive: Floats, inverse: Floats, chance: Floats) -> None:
    """``_parts`` for every node, in place. ``parts`` is (parts, periods, …), and ``inverse`` is 1/x."""
    survived = np.multiply(inverse, chance, out=parts[SURVIVED])
    if len(parts) > SAG:
        sag = np.sqrt(survived, out=parts[SAG])
        sag += 1.0
        np.divide(chance, sag, out=sag)  # 1 − √s itself would be all rounding where a rate is zero
        sag *= sag
    for before, row in pairwise([alive, *survived]):  # np.cumprod is over ten times slower on this axis
        row *= before
    np.multiply(chance[0], alive, out=parts[DEFAULTED, 0])
    np.multiply(chance[1:], survived[:-1], out=parts[DEFAULTED, 1:])
    if len(parts) > SAG:
        sag[0] *= alive
        sag[1:] *= survived[:-1]


def _isda_annuity(alpha: Floats, interest: Floats, share: float, extra: Floats | float) -> Floats:
    """(S, N, 3) the annuity of the first ``share`` of each period, over that share and the discount factor.

    Survival within a period is taken as the parabola through its start, middle and end, which over the
    whole period is Simpson's rule. ``extra`` is the further year fraction that is paid on default.
    """
    mean_survival = np.array([1.0, 1.0 - share / 2, -share * (3.0 - 2.0 * share) / 3])
    annuity: Floats = (alpha * (1.0 - share * interest / 2))[..., None] * mean_survival
    annuity[..., DEFAULTED] += alpha * share**2 * interest / 12 + extra
    return annuity
