"""The rates along each node's path, from the model's equation under the rolling defaultable bond.

With x = αR/L and g = x/(1 + x), the chance of default in a period,

    d ln xᵢ = (Σ cᵢₖ gₖ − cᵢᵢ/2) dt + σᵢ dWᵢ,   cᵢₖ = ρᵢₖσᵢσₖ,   over the live rates k ≤ i.

Along a node's path this is an ordinary equation, and is solved by the trapezoid rule. A step of length h is
first taken with the drift at its start. It then *owes* c Δg h/2, where Δg is the change in g over it, and
pays that with the next step. With a prime for the step before,

    Δ ln x = c (g h + Δg′ h′/2) − cᵢᵢ h/2 + σ ΔW.

So a step costs one exponential and one product with c. At a fixing, the rates that are needed are *settled*:
they are given with what they are owed.

Rows of a batch that have the same nodes and steps are walked together, as a *stack*, and in a shape R counts
them. Each call to numpy then does more work, and rows with the same correlations share their Brownian
motions. A row's numbers do not depend on the others in its stack.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats, Ints
from xlcmcds.models.cores import stop_if_abandoned
from xlcmcds.models.quadrature.nodes import Paths
from xlcmcds.models.quadrature.steps import Step

_SAFE_VARIANCE = 16.0


class Motion(NamedTuple):
    """How the rates move."""

    vols: Floats
    """(R, M, N)"""
    loadings: Floats
    """(C, N, waves) for each of C correlation matrices, each rate's Brownian motion in terms of the
    independent ones that the nodes give."""
    matrix: Ints
    """(R,) which of those each row has."""
    plan: list[list[Step]]
    leans: Floats
    """(steps, R) what every node adds to the first wave's shock: the centre that they are mirrored in."""
    arithmetic: type[np.floating]


def walk(
    odds: Floats,
    motion: Motion,
    paths: Paths,
    widths: list[int],
    record: Callable[[int, Floats, Floats], None] | None = None,
) -> Iterator[tuple[Floats, Floats]]:
    """1/x and g at each time of the plan, from today's x, ``odds``: (R, N) and above zero.

    Each is (width, R, nodes), for as many of the live rates as ``widths`` asks for then, and is overwritten
    at the next time. After each step, ``record`` is given the first row's ``_Walker.taken``.
    """
    walker = _Walker(odds, motion, paths)
    for period, (steps, width) in enumerate(zip(motion.plan, widths, strict=True)):
        for step in steps:
            stop_if_abandoned()
            walker.advance(period, step)
            if record is not None and step is not steps[-1]:
                record(*walker.taken())
        state = walker.settle(period, width)
        if record is not None and steps:
            record(*walker.taken())
        yield state


class _Walker:
    """The state between steps. Its arrays are (N, R, nodes), and all arithmetic on them is in place."""

    def __init__(self, odds: Floats, motion: Motion, paths: Paths) -> None:
        real, today = motion.arithmetic, odds.T[:, :, None]
        self._motion, self._paths = motion, paths
        self._loadings = motion.loadings.astype(real)
        self._correlation = np.tril(motion.loadings @ motion.loadings.mT)[motion.matrix]
        self._first_loadings = motion.loadings[motion.matrix, :, 0]
        shape = len(today), len(odds), len(paths.first)
        self._logs, self._inverse, self._chance, self._work = np.empty((4, *shape), real)
        self._logs[:], self._inverse[:] = -np.log(today), 1.0 / today  # the logs are of 1/x
        self._chance[:] = today / (1.0 + today)
        # The last step's change in g. Rate i is in row i + 1, so that a row of ones can stand before any.
        self._changes = np.zeros((len(today) + 1, *shape[1:]), real)
        self._noise = np.empty((len(today), len(motion.loadings), shape[2]), real)
        # 1/x could overflow at an absurd vol, or where wide rates drive one that is opposed to them to zero.
        variance = motion.vols.max() ** 2 * sum(step.length for steps in motion.plan for step in steps)
        at_risk = variance > _SAFE_VARIANCE or self._correlation.min() < 0.0
        self._most_log = 0.75 * math.log(np.finfo(real).max) if at_risk else None
        self._period, self._last = 0, Step(number=-1, length=0.0, span=0)
        self._covariance = self._covariance_in(0)

    def advance(self, period: int, step: Step) -> None:
        """Take a step, in which the rates from ``period`` on are live."""
        live, motion = slice(period, None), self._motion
        logs, chance, work = self._logs[live], self._chance[live], self._work[live]
        # A rate that was fixed when the last step ended still has its part in what that step owes.
        was_live, changes, half_last = slice(self._period, None), self._changes[1:], self._last.length / 2
        if step.span != self._last.span:  # what is owed is at the old vols
            logs += self._combine(-half_last * self._covariance[:, live, was_live], 0.0, work)
            self._covariance, half_last = self._covariance_in(step.span), 0.0

        vols = motion.vols[:, step.span, live] * math.sqrt(step.length)
        changes[was_live] *= half_last / step.length
        changes[live] += chance  # until the step's end, they hold g + Δg′ h′/2h
        constant = vols * (vols / 2 - motion.leans[step.number, :, None] * self._first_loadings[:, live])
        logs += self._combine(-step.length * self._covariance[:, live, was_live], constant, work)

        noise, pairs = self._noise[live], work.shape[2] // 2
        np.matmul(
            self._loadings[:, live], self._paths.shocks(step.number), out=noise[..., :pairs].swapaxes(0, 1)
        )
        np.negative(noise[..., :pairs], out=noise[..., pairs:])
        if len(self._loadings) > 1:
            noise = noise.take(motion.matrix, axis=1, out=work, mode="clip")  # the default mode is buffered
        logs -= np.multiply(vols.T.astype(work.dtype)[:, :, None], noise, out=work)

        limited = logs if self._most_log is None else np.minimum(logs, self._most_log, out=work)
        inverse = np.exp(limited, out=self._inverse[live])
        np.divide(1.0, np.add(inverse, 1.0, out=work), out=work)
        np.subtract(work, chance, out=changes[live])
        self._chance, self._work = self._work, self._chance
        self._period, self._last = period, step

    def settle(self, period: int, width: int) -> tuple[Floats, Floats]:
        """1/x and g for ``width`` rates from ``period`` on, with what they are owed.

        That is a small δ, and e^δ is taken as (1 + δ/2)². The drift goes on from this better g, so this
        may be called only once after a step.
        """
        own = slice(period, period + width)
        halves = -self._last.length / 4 * self._covariance[:, own, self._period : own.stop]
        inverse, chance = self._combine(halves, 1.0, self._work[own]), self._chance[own]
        inverse *= inverse
        inverse *= self._inverse[own]
        changes = self._changes[1:][own]
        changes -= chance
        changes += np.divide(1.0, np.add(inverse, 1.0, out=chance), out=chance)
        return inverse, chance

    def taken(self) -> tuple[int, Floats, Floats]:
        """The last step's first live rate, and for the live rates its c h/2, and g at its end."""
        live = slice(self._period, None)
        return self._period, self._covariance[0, live, live] * (self._last.length / 2), self._chance[live, 0]

    def _covariance_in(self, span: int) -> Floats:
        """(R, N, N) c, on and below the diagonal."""
        vols = self._motion.vols[:, span]
        covariance: Floats = self._correlation * vols[:, None] * vols[:, :, None]
        return covariance

    def _combine(self, matrix: Floats, constant: Floats | float, out: Floats) -> Floats:
        """``constant`` + ``matrix`` × the changes, from the last step's first live rate on.

        The row before those is a dead rate's, so it is set to ones, and one product adds the constant too.
        """
        (rows, count, terms), first = matrix.shape, self._period
        whole = np.empty((rows, count, terms + 1), out.dtype)
        whole[:, :, 0], whole[:, :, 1:] = constant, matrix
        self._changes[first] = 1.0
        np.matmul(whole, self._changes[first : first + terms + 1].swapaxes(0, 1), out=out.swapaxes(0, 1))
        return out
