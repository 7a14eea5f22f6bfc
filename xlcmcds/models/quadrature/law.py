"""The law of the fixings, by quadrature.

Only a summary of each row's nodes is kept. Summaries are also cached, so the same deal with another payoff
costs no walk.

Risk asks for many rows that differ from another, their *anchor*, only by a nudge to the curve. Such a row
takes its anchor's law, and the adjoint of the anchor's walk says what the nudge changes in that.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats, read_only
from xlcmcds._cache import BoundedCache, digest
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.model import Precision
from xlcmcds.models.period_rates import Bumps, Dynamics, Expectation, Fixings, PeriodRates
from xlcmcds.models.quadrature.adjoint import Payoff
from xlcmcds.models.quadrature.effort import refuse_beyond
from xlcmcds.models.quadrature.error import Runs, runs_of
from xlcmcds.models.quadrature.jobs import Job, plan_jobs, run_stacked, seconds_of
from xlcmcds.models.quadrature.legs import Nodes
from xlcmcds.models.quadrature.mixture import Mixture, mixture_of
from xlcmcds.models.quadrature.rule import Batch, Size, integrate, integrate_with_nudges

_CACHED_BYTES = 64 << 20


class _Summary(NamedTuple):
    """One row's law."""

    mean: Floats
    """(J,)"""
    mixture: Mixture | None
    """For caps and floors."""
    runs: Runs | None
    """For the error estimate."""

    def bytes(self) -> int:
        return sum(each.nbytes for each in (self.mean, *(self.mixture or ()), *(self.runs or ())))


class _Wanted(NamedTuple):
    """A batch asks only for the parts of a summary that it needs."""

    mixture: bool
    runs: bool

    def summary(self, nodes: Nodes, size: Size) -> _Summary:
        mixture = mixture_of(nodes.fixing, nodes.mass) if self.mixture else None
        return _Summary(
            np.vecdot(nodes.fixing, nodes.mass), mixture, runs_of(nodes, size) if self.runs else None
        )


_cache = BoundedCache(_CACHED_BYTES, _Summary.bytes)


class QuadratureLaw:
    """Lognormal one-period CDS rates with nothing frozen, and interest rates that follow today's forwards.

    ``precision`` of ``None`` is the coarse rule, for checks, which refuses nothing.
    """

    def __init__(
        self,
        rates: PeriodRates,
        fixings: Fixings,
        dynamics: Dynamics,
        *,
        precision: Precision | None = Precision.STANDARD,
        isda: IsdaCoupons | None = None,
        bumps: Bumps | None = None,
    ) -> None:
        if precision is not None:
            refuse_beyond(rates.times, fixings, dynamics)
        self._batch, self._precision = Batch(rates, fixings, dynamics, isda), precision
        self._count = max(map(len, (*rates[2:], dynamics.vols, dynamics.level)))
        self._bumps = bumps or Bumps(np.arange(self._count), np.zeros(self._count, dtype=np.int64))
        self._means: Floats | None = None
        self._mixture: Mixture | None = None

    def seconds(self) -> float:
        """The work of the whole batch, as ``models.work`` counts it."""
        return seconds_of(self._jobs)

    def expect(
        self,
        weights: Floats,
        low: Floats | None = None,
        high: Floats | None = None,
        *,
        with_error: bool = True,
    ) -> Expectation:
        """As ``FixingLaw.expect``. The first call integrates, and later ones reuse its summaries if they
        can."""
        bounded = low is not None or high is not None
        shape = np.broadcast_shapes(
            (self._count, 1), *(x.shape for x in (weights, low, high) if x is not None)
        )
        payoffs = Payoff(*(np.broadcast_to(x, shape) for x in (weights, _or(low, 0.0), _or(high, np.inf))))
        errors, changes = np.zeros((2, shape[0]))
        if not self._jobs:
            return Expectation(np.clip(1.0, payoffs.low, payoffs.high), errors)
        nudged = len(self._jobs) < self._count
        if with_error or nudged or self._means is None or (bounded and self._mixture is None):
            self._walk_all(payoffs, bounded, errors if with_error else None, changes)
        fixings = self._mixture.bounded_mean(low, high) if bounded and self._mixture else self._means
        # A nudge's change is known only for the sum of the coupons, so they share it equally.
        return Expectation(fixings + (changes / (payoffs.weights.sum(axis=1) + TINY))[:, None], errors)

    @cached_property
    def _jobs(self) -> list[Job]:
        return plan_jobs(self._batch, self._precision, self._bumps)

    def _walk_all(self, payoffs: Payoff, bounded: bool, errors: Floats | None, changes: Floats) -> None:
        """Set every row's law, and fill in ``errors`` and ``changes``, which are (B,)."""
        # One deal is likely to be asked for again, with a cap or for its error, so it gets a full summary.
        wanted = _Wanted(bounded or self._count == 1, errors is not None or self._count == 1)
        by_row: dict[int, _Summary] = {}

        def with_nudges(job: Job) -> Iterator[tuple[Job, _Summary]]:
            rows = [job.row, *job.nudges]
            nodes, changes[rows] = integrate_with_nudges(
                self._batch.rows(rows), job.size, payoffs.row(job.row)
            )
            yield job, wanted.summary(nodes, job.size)

        def run(stack: list[Job]) -> None:
            for job, summary in with_nudges(stack[0]) if stack[0].nudges else self._summaries(stack, wanted):
                if errors is not None and summary.runs is not None:
                    for row in range(job.row, len(errors), self._count):  # one law may serve many payoffs
                        errors[row] = summary.runs.std_error(payoffs.row(row))
                # The runs are large, and a batch may have thousands of rows.
                by_row.update(dict.fromkeys([job.row, *job.nudges], summary._replace(runs=None)))

        run_stacked(run, self._jobs, self._batch)
        in_rows = [by_row[row] for row in range(self._count)]
        self._means = np.array([each.mean for each in in_rows])
        if wanted.mixture:
            self._mixture = Mixture(
                *map(np.array, zip(*(each.mixture or () for each in in_rows), strict=True))
            )

    def _summaries(self, stack: list[Job], wanted: _Wanted) -> Iterator[tuple[Job, _Summary]]:
        """Only the rows that are not in the cache are walked."""
        missing = []
        for job in stack:
            rates, fixings, dynamics, isda = self._batch.rows([job.row])
            arrays = [(each.shape, each.tobytes()) for each in (*rates, *fixings, *dynamics)]
            key = digest(arrays, isda, self._precision, job.size.arithmetic, wanted)
            if (summary := _cache.get(key)) is None:
                missing.append((job, key))
            else:
                yield job, summary
        if missing:
            rows, sizes = [job.row for job, _ in missing], [job.size for job, _ in missing]
            for (job, key), nodes in zip(missing, integrate(self._batch.rows(rows), sizes), strict=True):
                summary = read_only(wanted.summary(nodes, job.size))
                _cache.put(key, summary)
                yield job, summary


def _or(bound: Floats | None, absent: float) -> Floats | float:
    return absent if bound is None else bound
