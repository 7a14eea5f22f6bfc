"""The rule's estimate of its own error.

Each run of 32 mirrored pairs of nodes is a small rule in itself. It is made to reprice the reference CDS, as
the whole rule is, and then values the premium leg. Were the runs independent, their scatter over the root of
their number would be the standard error. They are better than independent, since together they fill space
evenly, so that figure is scaled down by a factor measured on the validation sweep.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats
from xlcmcds.models.quadrature.adjoint import Payoff
from xlcmcds.models.quadrature.legs import Nodes
from xlcmcds.models.quadrature.rule import Size

_PAIRS_IN_A_RUN = 32
_EVENNESS = 0.6
"""The true error over the error of independent runs, from the drawn cases and the corners."""


class Runs(NamedTuple):
    """The nodes of one curve, arranged as (J, 2, blocks, runs in a block, pairs in a run)."""

    fixing: Floats
    """Z, scaled within each run."""
    mass: Floats
    """It sums to 1 within each run."""
    shares: Floats
    """(blocks,) each block's weight in the rule."""

    def std_error(self, payoff: Payoff) -> float:
        """The error of the payoff's expectation."""
        weights, low, high = payoff
        bounded = np.clip(self.fixing, low[:, None, None, None, None], high[:, None, None, None, None])
        legs = weights @ np.vecdot(bounded, self.mass).sum(axis=1).reshape(len(weights), -1)
        effective = len(legs) / len(self.shares) * self.shares.sum() ** 2 / (self.shares @ self.shares)
        return float(_EVENNESS * legs.std(ddof=1) / np.sqrt(effective))


def runs_of(nodes: Nodes, size: Size) -> Runs:
    """From one curve's (J, nodes) arrays. A second time grid has the same nodes, so it adds no runs."""
    blocks = len(size.blocks)
    shape = len(nodes.fixing), 2, blocks, -1, _PAIRS_IN_A_RUN
    fixing, mass, annuity = (each[:, : size.nodes].reshape(shape) for each in nodes)

    def total(values: Floats) -> Floats:
        sums: Floats = values.sum(axis=4, keepdims=True).sum(axis=1, keepdims=True)
        return sums + TINY

    # Z is a martingale under the annuity's measure, so there it should average 1.
    return Runs(fixing * (total(annuity) / total(annuity * fixing)), mass / total(mass), size.blocks)
