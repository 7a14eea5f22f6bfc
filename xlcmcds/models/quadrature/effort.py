"""How many nodes and time steps a contract needs, and which contracts are beyond the rule.

Effort depends on the market and on the date, so a finer rule always fades in smoothly. No price jumps or
kinks when it does. It never depends on the participation, cap or floor, so one walk serves them all.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats
from xlcmcds.errors import CmcdsError
from xlcmcds.models.model import Precision
from xlcmcds.models.period_rates import Dynamics, Fixings, PeriodRates
from xlcmcds.models.quadrature.rule import Size
from xlcmcds.models.quadrature.steps import LONGEST_STEP

MOST_VARIANCE = 8.0
"""Of a log rate at its last fixing. This and MOST_VOL are as far as the validation sweep goes."""
MOST_VOL = 2.0
MOST_STEPS = 1000
"""Memory grows with the steps. Only a vol that changes every few days needs so many."""
_FULL_SIZE = 160
"""A contract with more periods or steps than this gets fewer blocks, to bound memory."""
_MOST_HALVINGS = 4.0
"""Of the time step: more than MOST_VOL needs."""
_CURE = "Use method=montecarlo"


class _Aim(NamedTuple):
    """What a precision asks for."""

    share: float
    least: float
    """With ``share``: the error aimed at is that share of the premium leg, or this much notional if more."""
    power: float
    """To halve the error takes 2 to this power times the blocks. The first few gain more than later ones."""
    most_blocks: int
    whole_step_vol: float
    """Up to this vol, steps of a quarter leave a bias that is small beside that error."""
    heavy_variance: float
    """Past this variance of the log rates, the tails are heavy enough to slow convergence to that error."""


_AIMS = {
    Precision.DRAFT: _Aim(4e-3, 0.8e-4, 1.7, 8, 1.0, 3.5),
    Precision.STANDARD: _Aim(1e-3, 0.7e-4, 1.9, 48, 0.7, 2.0),
    Precision.FINE: _Aim(3e-4, 0.3e-4, 1.9, 48, 0.55, 2.0),
}


def refuse_beyond(times: Floats, fixings: Fixings, dynamics: Dynamics) -> None:
    """Refuse dynamics that the rule was not validated on. ``times`` is (N + 1,) the ends of the periods."""
    last = times[fixings.first.max(initial=0)]
    years, vols = dynamics.spans(np.minimum(times[:-1], last)).T, dynamics.vols
    highest = (vols * (years > 0.0)).max()
    if highest > MOST_VOL:
        problem = f"quadrature is not validated above a vol of {MOST_VOL:.0%}, and this reaches {highest:.1%}"
        raise CmcdsError("method", problem, _CURE)
    variance = (vols * years * vols).sum(axis=1).max()
    if variance > MOST_VARIANCE:
        problem = (
            f"quadrature is not validated once vol² × years to a fixing is over {MOST_VARIANCE:g}, "
            f"and here it is {variance:.2f}"
        )
        raise CmcdsError("method", problem, _CURE)


class _Difficulty:
    """What makes one row of a batch hard to integrate."""

    def __init__(self, rates: PeriodRates, fixings: Fixings, dynamics: Dynamics) -> None:
        annuities, periods = rates.annuities()[0], np.arange(len(rates.alpha))
        inside = (periods >= fixings.first[:, None]) & (periods < fixings.stop[:, None])
        fixed_at, vols = rates.times[fixings.first], dynamics.vols[0]
        # A coupon leaves the count gradually as its fixing nears, so that effort does not jump on the day.
        paying = annuities[fixings.pay] * np.minimum(fixed_at / LONGEST_STEP, 1.0)
        # (J, N) each rate's part in each coupon's value, and then that times its variance at the fixing
        values = (paying / (inside @ annuities))[:, None] * inside * annuities * rates.rates()
        years = dynamics.spans(fixed_at)
        moving = values * (years @ vols**2)
        total = moving.sum() + TINY
        by_coupon, by_rate = moving.sum(axis=1) / total, moving.sum(axis=0) / total
        self.leg = float(values.sum())
        """The premium leg that is yet to be fixed, at its forward."""
        self.vol_squared = float((values * (years @ vols**4)).sum() / total)
        self.default = float(by_coupon @ (1.0 - rates.survival[0, fixings.stop]))
        """The chance of default before a reference CDS matures."""
        variance = total / (self.leg + TINY)
        correlation, width = by_rate @ dynamics.correlation()[0] @ by_rate, by_coupon @ inside.sum(axis=1)
        # Under a cap, the error is larger when the variance of the log rates is spread over many factors, and
        # when a short reference CDS averages over few rates. With none, it comes from the tails, and grows
        # fast when few paths survive. Both are fitted to the validation sweep, with several caps on each
        # case.
        self._capped = 0.0105 * variance**0.4 * (1.1 - correlation) ** 0.8 / max(width, 1.0) ** 0.15
        self._uncapped = 4e-4 * variance**1.7 * math.exp(2.6 * self.default**2)
        self._variance = variance

    def block_error(self, heavy_variance: float) -> float:
        """About the largest error of one block of nodes, as a share of the premium leg."""
        slowness = 1.0 + 2.0 * max(self._variance - heavy_variance, 0.0) ** 3
        return math.hypot(self._capped, self._uncapped * slowness)


def size_of(rates: PeriodRates, fixings: Fixings, dynamics: Dynamics, precision: Precision | None) -> Size:
    """The rule for one row of a batch. With no ``precision`` it is the coarse rule, which is one block."""
    difficulty, aim = _Difficulty(rates, fixings, dynamics), _AIMS[precision or Precision.DRAFT]
    # Convexity comes from the paths on which spreads widen. But where default is likely, those paths are
    # dead by the fixing, and the value lies in the others.
    lean = 0.5 - 0.9 * difficulty.default**4
    steps = _step_shares(difficulty.vol_squared / aim.whole_step_vol**2)
    if precision is None:
        return Size(
            np.ones(1), {max(steps, key=lambda parts: steps[parts]): 1.0}, lean, np.float64, np.float64
        )
    count = _step_count(rates.times, fixings, dynamics) * max(steps)
    if count > MOST_STEPS:
        problem = f"quadrature would take about {count:,} time steps, and its limit is {MOST_STEPS:,}"
        raise CmcdsError("method", problem, f"{_CURE}, or give the vol at fewer dates")
    allowed = ((aim.share * difficulty.leg) ** 4 + aim.least**4) ** 0.25  # the larger, without a kink
    asked = (difficulty.block_error(aim.heavy_variance) * difficulty.leg / allowed) ** aim.power
    most = max(1, aim.most_blocks * _FULL_SIZE // max(len(rates.alpha), count, _FULL_SIZE))
    # Block k + 1 fades in as the number asked for goes from k to 2k.
    progress = np.log2(np.clip(asked / np.arange(1, most), 1.0, 2.0))
    blocks = np.append(1.0, _fade(progress[progress > 0.0]))
    quick = np.float32 if _fits_single_precision(rates, difficulty) else np.float64
    if precision is Precision.DRAFT:
        return Size(blocks, steps, lean, quick, quick)
    # An easy deal is quick anyway, and may have so little convexity that its vega would show the rounding.
    return Size(blocks, steps, lean, np.float64, quick if len(blocks) > 3 else np.float64)


def _fits_single_precision(rates: PeriodRates, difficulty: _Difficulty) -> bool:
    """Not if a chance of default or of survival could underflow, nor at zero vol, which is to be exact."""
    survival = rates.survival[0]
    lowest_chance = (1.0 - survival[1:] / survival[:-1]).min()
    return bool(difficulty.vol_squared > 0.0 and min(lowest_chance, survival[-1] / survival[0]) > 1e-6)


def seconds_for(size: Size, rates: PeriodRates, fixings: Fixings, dynamics: Dynamics) -> float:
    """The work of a rule, as ``models.work`` counts it: mostly matrix products over the live rates."""
    return states_in(size, rates, fixings, dynamics) * (6.0 + 0.06 * len(rates.alpha)) * 1e-9


def states_in(size: Size, rates: PeriodRates, fixings: Fixings, dynamics: Dynamics) -> float:
    """About how many values of a rate a rule goes through: one for each node, step and live rate."""
    live = len(rates.alpha) - fixings.first.max() / 2
    steps = _step_count(rates.times, fixings, dynamics) * sum(size.steps)
    return float(size.nodes * steps * live)


def _step_count(times: Floats, fixings: Fixings, dynamics: Dynamics) -> int:
    """About how many whole steps there are to the last fixing."""
    fixed = times[: fixings.first.max() + 1]
    between = np.ceil(np.diff(fixed, prepend=0.0) / LONGEST_STEP).sum()
    return int(between) + int(np.count_nonzero((dynamics.knots > 0.0) & (dynamics.knots < fixed[-1])))


# The scheme's bias depends on the variance of a step, so steps are halved each time vol² doubles.
def _step_shares(excess: float) -> dict[int, float]:
    halvings, progress = divmod(min(math.log2(max(excess, 1.0)), _MOST_HALVINGS), 1.0)
    parts, finer = 2 ** int(halvings), float(_fade(np.array(progress)))
    return {cut: share for cut, share in ((parts, 1.0 - finer), (2 * parts, finer)) if share > 0.0}


def _fade(progress: Floats) -> Floats:
    """From 0 to 1, with no slope or curvature at either end."""
    return progress**3 * (10.0 - 15.0 * progress + 6.0 * progress**2)
