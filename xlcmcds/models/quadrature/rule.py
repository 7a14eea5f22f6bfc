"""One application of the rule: from today's rates and their dynamics to each fixing at each node."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Dynamics, Fixings, PeriodRates
from xlcmcds.models.quadrature.adjoint import Adjoint, Payoff
from xlcmcds.models.quadrature.legs import Legs, Nodes
from xlcmcds.models.quadrature.nodes import NODES, paths_of
from xlcmcds.models.quadrature.steps import plan_steps
from xlcmcds.models.quadrature.walk import Motion, walk
from xlcmcds.models.quadrature.waves import loadings, portfolios, time_waves


class Batch(NamedTuple):
    """All that the law of the fixings depends on."""

    rates: PeriodRates
    fixings: Fixings
    dynamics: Dynamics
    isda: IsdaCoupons | None

    def rows(self, rows: list[int]) -> Batch:
        return Batch(self.rates.rows(rows), self.fixings, self.dynamics.rows(rows), self.isda)


class Size(NamedTuple):
    """How fine a rule is."""

    blocks: Floats
    """The weight of each block of nodes."""
    steps: dict[int, float]
    """The weight of each time grid, by the number of parts that it cuts a whole step into."""
    lean: float
    """How far the nodes lean towards wide spreads, in standard deviations."""
    arithmetic: type[np.floating]
    """Single precision halves the time of a walk, and leaves rounding of about 1e-7 of the premium leg."""
    for_risk: type[np.floating]
    """The arithmetic of sensitivities, which can bear that rounding."""

    @property
    def nodes(self) -> int:
        """On each time grid."""
        return NODES * len(self.blocks)


def integrate(stack: Batch, sizes: list[Size]) -> list[Nodes]:
    """Each row's nodes. Their sizes differ only in weights and lean."""
    return _integrate(stack, sizes, None)[0]


def integrate_with_nudges(batch: Batch, size: Size, payoff: Payoff) -> tuple[Nodes, Floats]:
    """The nodes of the first of S rows, and (S,) what each one's curve changes in the payoff's mean."""
    (nodes,), changes = _integrate(batch, [size], payoff)
    return nodes, changes


def _integrate(batch: Batch, sizes: list[Size], payoff: Payoff | None) -> tuple[list[Nodes], Floats]:
    """The first rows are walked, one for each size. Any others are nudges."""
    (rates, fixings, dynamics, isda), size, walked = batch, sizes[0], slice(len(sizes))
    legs = Legs(rates, fixings, isda)
    _, examples, matrix = np.unique(dynamics.level[walked], return_index=True, return_inverse=True)
    basis = portfolios(rates.times, fixings)
    factors = np.array([loadings(each, basis) for each in dynamics.rows(examples).correlation()])
    blocks, leans = np.array([each.blocks for each in sizes]), np.array([each.lean for each in sizes])
    grids, changes = [], np.zeros(len(legs.odds))
    for parts, share in size.steps.items():
        plan = plan_steps(rates.times[: fixings.first.max() + 1], dynamics.knots, parts)
        waves = time_waves(np.array([step.length for steps in plan for step in steps]))
        paths = paths_of(len(size.blocks), waves, factors.shape[2], size.arithmetic)
        motion = Motion(dynamics.vols[walked], factors, matrix, plan, waves[:, :1] * leans, size.arithmetic)
        weights = paths.weights(blocks, leans).astype(size.arithmetic)
        if payoff is None:
            grids.append(legs.at_nodes(walk(legs.odds, motion, paths, legs.widths), weights))
        else:
            adjoint = Adjoint(payoff, legs.odds, size.for_risk)
            states = walk(legs.odds[walked], motion, paths, legs.widths, adjoint.record)
            grids.append(legs.at_nodes(states, weights, adjoint.observe))
            changes += share * adjoint.changes()
    return [_blend(own, each) for *own, each in zip(*grids, sizes, strict=True)], changes


def _blend(grids: list[Nodes], size: Size) -> Nodes:
    """One row's nodes on each time grid, end to end."""
    if len(grids) == 1:
        return grids[0]
    shares = size.steps.values()
    weighted = (each._replace(mass=share * each.mass) for each, share in zip(grids, shares, strict=True))
    return Nodes(*map(np.hstack, zip(*weighted, strict=True)))
