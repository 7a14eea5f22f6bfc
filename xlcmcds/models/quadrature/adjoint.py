"""How a payoff's expectation moves with today's curve, from one walk and one pass back along it.

Risk nudges the curve in many ways. Walking each again would cost a price apiece, and a coarser rule is not
enough: the buckets of a long capped deal nearly cancel. So the chain rule is taken backwards, from the payoff
through the legs and the steps to today's rates. That gives the derivative by every rate at once.

The rule's effort is held still. Only the change in the *law* is found here: the pricer itself moves the
forwards, annuities and strikes. A name such as ``by_legs`` is the expectation's derivative by what it names.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats
from xlcmcds.models.cores import stop_if_abandoned
from xlcmcds.models.quadrature.legs import DEFAULTED, SAG, SURVIVED, Fixed
from xlcmcds.models.quadrature.mixture import between


class Payoff(NamedTuple):
    """Σ weights × min(high, max(low, Z)) over the coupons. Each is (J,), or (B, J) for a batch."""

    weights: Floats
    low: Floats
    high: Floats

    def row(self, row: int) -> Payoff:
        return Payoff(self.weights[row], self.low[row], self.high[row])


class _Taken(NamedTuple):
    """A step of the walk."""

    period: int
    """The first live rate."""
    half_covariance: Floats
    """(live rates, live rates) c h/2, on and below the diagonal."""
    response: Floats
    """(live rates, nodes) ∂g/∂ln x at the step's end."""


class _AtFixing(NamedTuple):
    by_logs: Floats
    """(periods, nodes) by ln x of the first live rates."""
    by_alive: Floats
    """(nodes,) by the logarithm of survival so far."""


class Adjoint:
    """Watches a walk on the first of S curves, whose x today are ``odds``, (S, N)."""

    def __init__(self, payoff: Payoff, odds: Floats, arithmetic: type[np.floating]) -> None:
        self._payoff, self._odds, self._real = payoff, odds, arithmetic
        self._taken: list[_Taken] = []
        self._times: list[tuple[list[_AtFixing], Floats]] = []
        self._direct = np.zeros(len(odds))

    def record(self, period: int, half_covariance: Floats, chance: Floats) -> None:
        """For ``walk`` to call after each step."""
        response = chance.astype(self._real)
        response -= response * response
        self._taken.append(_Taken(period, half_covariance.astype(self._real), response))

    def observe(self, fixed: list[Fixed], chance: Floats) -> None:
        """For ``Legs.at_nodes`` to call at each time."""
        self._times.append(([self._through_legs(each) for each in fixed], chance.astype(self._real)))

    def changes(self) -> Floats:
        """(S,) what each curve adds to the expectation, to first order."""
        today = self._odds[0]
        nodes, real = len(self._times[0][1]), self._real
        by_logs, by_alive = np.zeros((len(today), nodes), real), np.zeros(nodes, real)
        first_response = (today / (1.0 + today) ** 2)[:, None]
        for period, (fixings, chance) in reversed(list(enumerate(self._times))):
            by_logs[period] -= chance * by_alive  # all later fixings need survival through this period
            for each in fixings:
                by_logs[period : period + len(each.by_logs)] += each.by_logs
                by_alive += each.by_alive
            while self._taken and self._taken[-1].period == period:
                step = self._taken.pop()
                before = self._taken[-1].response if self._taken else first_response
                _step_back(by_logs[period:], step, before[-len(step.half_covariance) :])
        changes: Floats = self._direct + (self._odds - today) @ (by_logs.sum(axis=1, dtype=float) / today)
        return changes

    def _through_legs(self, fixed: Fixed) -> _AtFixing:
        weight, low, high = (each[fixed.coupon] for each in self._payoff)
        protection, annuity, paying = fixed.legs
        fixing, total = protection / annuity, paying.sum()
        bounded = np.clip(fixing, low, high)
        by_protection = between(fixing, paying / total, low, high) * paying / annuity
        by_legs = np.array([by_protection, -by_protection * fixing, bounded - bounded @ paying / total])
        by_legs *= weight / total

        # A leg is Σ share × part / sum. The shares depend on the curve directly, and the sums on the nodes.
        kinds, periods, _ = fixed.parts.shape
        parts = fixed.parts.reshape(periods * kinds, -1).astype(self._real, copy=False)
        by_shares = by_legs.astype(parts.dtype, copy=False) @ parts.T / fixed.sums
        self._direct += ((fixed.shares - fixed.shares[0]) * by_shares).sum(axis=(1, 2))
        factors = fixed.shares[0] / fixed.sums
        by_sums = -(factors * by_shares).sum(axis=0).reshape(kinds, periods)
        by_sums[DEFAULTED] += by_sums[SAG:].sum(axis=0)
        by_sums[SAG:] = 0.0
        on_parts = np.column_stack([factors.T, by_sums.ravel()]).astype(parts.dtype, copy=False)
        by_log_parts = on_parts @ np.vstack([by_legs, np.ones_like(fixing)], dtype=parts.dtype)
        by_log_parts *= parts
        chance = fixed.chance.astype(self._real, copy=False)
        return _through_parts(by_log_parts.reshape(fixed.parts.shape), chance)


def _through_parts(by_log_parts: Floats, chance: Floats) -> _AtFixing:
    """By ln x, the logarithms of Q s, Q g and Q (1 − √s)² move by −g, 1 − g and s + √s, and each later Q by
    −g."""
    by_logs = by_log_parts[DEFAULTED].copy()
    from_here = by_log_parts[SURVIVED] + by_logs
    if len(by_log_parts) > SAG:
        by_sag = by_log_parts[SAG]
        from_here += by_sag
        by_sag *= 1.0 + np.sqrt(1.0 - chance)  # s + √s, but for the −g that ``from_here`` now carries
        by_logs += by_sag
    from_here = np.tri(len(from_here), dtype=from_here.dtype).T @ from_here  # quicker than np.cumsum here
    by_alive = from_here[0].copy()
    from_here *= chance
    by_logs -= from_here
    return _AtFixing(by_logs, by_alive)


def _step_back(by_logs: Floats, step: _Taken, response_before: Floats) -> None:
    """A step of the trapezoid rule, transposed, to second order in its length."""
    stop_if_abandoned()
    spread = step.half_covariance.T
    through_end = spread @ by_logs
    through_end *= step.response
    by_logs += through_end
    through_end += by_logs
    through_start = spread @ through_end
    through_start *= response_before
    by_logs += through_start
