"""The nodes of the rule: fixed paths of the Brownian motions that move the rates, with their weights.

The paths are expanded in the waves of ``waves.py``, over time and across maturities. The first few waves
carry nearly all the variance, so their amplitudes are Sobol points, which fill space evenly. The thousands of
others matter only in sum, and are read from one fixed table of normals. Every node has a mirror image.

A wave's amplitudes depend on its frequencies alone, never on how many periods or steps there are. So the
nodes are the same on either side of a coupon date.
"""

from __future__ import annotations

import threading
from functools import cache
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Floats, Ints, cached_on_arrays

NODES = 512
"""In a block."""
_PAIRS = NODES // 2
_LONG_WAVES = 12
"""Across maturities. Shorter waves have no Sobol amplitudes."""
_SLOW_WAVES = 40
"""Over time. Quicker waves have none either."""
_SOBOL_SHARE = 0.75
"""Sobol amplitudes for each pair of nodes: under 1, so that they can be made uncorrelated."""
_SCALE = 1.2
"""The first amplitude moves every spread, all the time. Convexity comes from its tails, so its nodes are laid
out as for a normal of this deviation, with a mean that is called the *lean*, and are weighted back."""
_TABLE = 1 << 18
"""Normals. Each amplitude takes a stretch from a place drawn at random: evenly spaced places would repeat
the table's small autocorrelations in step, and they would add up."""
_SEED = 26
"""For RandomState, whose numbers are the same in every version of numpy. Of fifty seeds, this gave the first
few blocks about the least error on the drawn cases and the desk deals of the validation sweep."""
_SOBOL_LOCK = threading.Lock()
"""scipy fills a shared table when it first makes a sequence, and a second thread would read it half
filled."""


class Paths(NamedTuple):
    """The nodes of some blocks, over a given number of steps. The second half mirrors the first."""

    first: Floats
    """(nodes,) each node's first amplitude, before it is scaled and leans."""
    long_waves: Floats
    """(steps, long waves, blocks, pairs in a block)"""
    places: Ints
    """(steps, other waves, blocks) where each one's shocks lie in the table."""

    def weights(self, blocks: Floats, leans: Floats) -> Floats:
        """(R, nodes) from each block's weight, (R, blocks), and the lean, (R,). They are not normalised."""
        shares = np.tile(blocks.repeat(_PAIRS, axis=1), 2)
        weights: Floats = shares * np.exp((self.first**2 - (leans[:, None] + _SCALE * self.first) ** 2) / 2)
        return weights

    def shocks(self, step: int) -> Floats:
        """(waves, nodes / 2) a step's standard normals, for each wave across maturities, less the lean."""
        others = _stretches(self.long_waves.dtype)[self.places[step]]
        return np.concatenate([self.long_waves[step], others]).reshape(-1, len(self.first) // 2)


def paths_of(blocks: int, time_waves: Floats, waves: int, arithmetic: type[np.floating]) -> Paths:
    """Any leading run of blocks is a rule, and more blocks make a finer one."""
    each = (_block(index, time_waves, waves, arithmetic) for index in range(blocks))
    first, long_waves, places = zip(*each, strict=True)
    return Paths(np.append(first, np.negative(first)), np.stack(long_waves, axis=2), np.stack(places, axis=2))


@cached_on_arrays(8)  # the cells of a grid, and the bumps of a risk run, share their dates
def _block(
    index: int, time_waves: Floats, waves: int, arithmetic: type[np.floating]
) -> tuple[Floats, Floats, Ints]:
    """One block's part of each field of ``Paths``, without the mirror images."""
    steps, long = len(time_waves), min(waves, _LONG_WAVES)
    # A long wave's places are numbered by frequency in time, and a short one's by step, counted from the
    # last.
    places = _places(index, steps, waves)
    amplitudes = _stretches(np.dtype(float))[places[:, :long]]
    in_time, across = _sobol_waves()
    present = (in_time < steps) & (across < long)
    amplitudes[in_time[present], across[present]] = _sobol(index)[present]
    first = amplitudes[0, 0].copy()
    amplitudes[0, 0] *= _SCALE
    shocks = time_waves @ amplitudes.reshape(steps, -1)
    return first, shocks.reshape(steps, long, _PAIRS).astype(arithmetic), places[::-1, long:]


def _places(index: int, steps: int, waves: int) -> Ints:
    """(steps, waves) places in the table, by SplitMix64's scrambling of each one's three numbers."""
    rows, columns = np.arange(steps, dtype=np.uint64)[:, None], np.arange(waves, dtype=np.uint64)
    mixed = ((rows << 16) + columns + ((_SEED << 48) + (index << 32))) * 0x9E3779B97F4A7C15
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB
    places: Ints = ((mixed ^ (mixed >> 31)) % _TABLE).astype(np.int64)
    return places


@cache
def _sobol_waves() -> tuple[Ints, Ints]:
    """Each Sobol amplitude's wave in time and its wave across maturities, the most important first."""
    # An amplitude's effect falls as the product of its two frequencies.
    frequency = np.outer(np.arange(_SLOW_WAVES) + 0.5, np.arange(_LONG_WAVES) + 0.5)
    chosen = frequency.argsort(axis=None, kind="stable")[: int(_SOBOL_SHARE * _PAIRS)]
    return np.divmod(chosen, _LONG_WAVES)


@cache
def _sobol(index: int) -> Floats:
    """(amplitudes, pairs) one block's standard normals."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    cells, amplitudes = 1 << 30, int(_SOBOL_SHARE * _PAIRS)
    with _SOBOL_LOCK:
        sequence = Sobol(amplitudes, scramble=False, bits=30)
    if index:
        sequence.fast_forward(index * _PAIRS)
    digits = (sequence.random(_PAIRS) * cells).astype(np.int64)
    shift = np.random.RandomState(_SEED).randint(cells, size=amplitudes, dtype=np.int64)
    # Binary 0.0101… keeps the first amplitude a third of a cell from an edge, however fine the cells.
    shift[0] = cells // 3
    uniform = ((digits ^ shift) + 0.5) / cells
    uniform[:, 0] /= 2  # the mirror images fill the other half
    normals: Floats = ndtri(uniform)
    # Gram–Schmidt gives the others exactly unit variance and no correlation. Convexity starts as a
    # covariance, so the rule then has its leading term right.
    basis, triangle = np.linalg.qr(normals)
    normals[:, 1:] = (basis * np.sign(triangle.diagonal()) * np.sqrt(_PAIRS))[:, 1:]
    return normals.T.copy()


@cache
def _stretches(arithmetic: np.dtype[np.floating]) -> Floats:
    """(_TABLE or more, pairs) a view of the table from each place."""
    return np.lib.stride_tricks.sliding_window_view(_table().astype(arithmetic, copy=False), _PAIRS)


@cache
def _table() -> Floats:
    normals = np.random.RandomState(_SEED).standard_normal(_TABLE + NODES)
    table: Floats = (normals - normals.mean()) / normals.std()
    return table
