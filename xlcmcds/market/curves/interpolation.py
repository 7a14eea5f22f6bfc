"""Straight lines between nodes, the last one continuing: how ln P and ln Q are read between dates."""

from __future__ import annotations

from xlcmcds._arrays import Floats, Ints


class Interpolator:
    """Reads a batch of curves that share their nodes at a fixed set of days."""

    def __init__(self, nodes: Ints, days: Ints) -> None:
        self._left = nodes[1:-1].searchsorted(days, side="right")
        before = nodes[self._left]
        self._share = (days - before) / (nodes[1:][self._left] - before)

    def __call__(self, values: Floats) -> Floats:
        """From (B, nodes) to (B, days). Equal neighbours give exactly their value."""
        result = (values[:, 1:] - values[:, :-1]).take(self._left, axis=1)
        result *= self._share
        result += values.take(self._left, axis=1)
        return result
