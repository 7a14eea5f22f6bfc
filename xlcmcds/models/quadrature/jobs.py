"""Plans the walks that a batch needs, stacks those that can be made together, and shares them among cores."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import rows_of
from xlcmcds.models import work
from xlcmcds.models.cores import default_workers, in_order
from xlcmcds.models.model import Precision
from xlcmcds.models.period_rates import Bumps
from xlcmcds.models.quadrature.effort import seconds_for, size_of, states_in
from xlcmcds.models.quadrature.rule import Batch, Size

_STACKED_BYTES = 2 << 20
"""In each of a walk's arrays. Larger ones would outgrow the processor's cache."""
_THREADED_BYTES = 1 << 18
"""With smaller arrays, threads would spend longer queueing for the interpreter's lock than they save."""
_MOST_TAPED_STATES = 12_000_000
"""The adjoint holds about 12 bytes for each. Past this, each nudge is walked in full, to bound memory."""
_ADJOINT_WORK = 2.2
"""Of a walk with its adjoint, in plain walks."""


class Job(NamedTuple):
    """One row that is to be walked."""

    row: int
    nudges: list[int]
    """The rows whose values come from this walk's adjoint."""
    size: Size
    seconds: float


def plan_jobs(batch: Batch, precision: Precision | None, bumps: Bumps) -> list[Job]:
    rates, fixings, dynamics, isda = batch
    if not fixings.first.size or rates.times[fixings.first.max()] == 0.0:  # nothing is left to be fixed
        return []

    def plan(row: int, nudges: list[int]) -> Job:
        size = size_of(rates.rows([row]), fixings, dynamics.rows([row]), precision)
        if bumps.revalued[row]:
            size = size._replace(arithmetic=size.for_risk)
        seconds = seconds_for(size, rates, fixings, dynamics)
        return Job(row, nudges, size, seconds * (_ADJOINT_WORK if nudges else 1.0))

    groups: dict[int, list[int]] = {}
    for row, anchor in enumerate(bumps.anchors.tolist()):
        groups.setdefault(anchor, []).append(row)
    # The adjoint does not know the conversion to a quoted spread.
    quoted = isda is not None and isda.standard_coupon is not None
    jobs = []
    for anchor, rows in groups.items():
        job = plan(anchor, [row for row in rows if row != anchor])
        if job.nudges and (quoted or states_in(job.size, rates, fixings, dynamics) > _MOST_TAPED_STATES):
            # A nudge is far smaller than the rounding of single precision.
            in_full = (plan(row, []) for row in rows)
            jobs += [each._replace(size=each.size._replace(arithmetic=np.float64)) for each in in_full]
        else:
            jobs.append(job)
    return jobs


def seconds_of(jobs: list[Job]) -> float:
    return sum(job.seconds for job in jobs)


def run_stacked(run: Callable[[list[Job]], None], jobs: list[Job], batch: Batch) -> None:
    """Call ``run`` with each stack of jobs, on whichever core is free. A job with nudges is a stack alone."""
    work.require(seconds_of(jobs))
    work.report(to_come=seconds_of(jobs))
    large: list[list[Job]] = []
    small: list[list[Job]] = []
    for stack in sorted(_stacks(jobs, batch), key=seconds_of, reverse=True):  # so the cores finish together
        (large if len(stack) * _bytes(stack[0], batch) >= _THREADED_BYTES else small).append(stack)
    if large:
        _run_all(run, large, workers=min(len(large), default_workers()))
    if small:
        _run_all(run, small, workers=1)


def _run_all(run: Callable[[list[Job]], None], stacks: list[list[Job]], workers: int) -> None:
    with closing(in_order((partial(run, stack) for stack in stacks), workers)) as finished:
        for _, stack in zip(finished, stacks, strict=True):
            work.report(done=seconds_of(stack))


def _bytes(job: Job, batch: Batch) -> int:
    """In each array of one row's walk."""
    return job.size.nodes * len(batch.rates.alpha) * np.dtype(job.size.arithmetic).itemsize


def _stacks(jobs: list[Job], batch: Batch) -> list[list[Job]]:
    """Rows with the same correlations go in the same stack as far as they can."""
    stacks = [[job] for job in jobs if job.nudges]
    alike: dict[object, list[Job]] = {}
    plain = (job for job in jobs if not job.nudges)
    for job in sorted(plain, key=lambda each: rows_of(batch.dynamics.level, [each.row]).item()):
        alike.setdefault((job.size.nodes, tuple(job.size.steps), job.size.arithmetic), []).append(job)
    for members in alike.values():
        count = math.ceil(len(members) / max(_STACKED_BYTES // _bytes(members[0], batch), 1))
        ends = [len(members) * each // count for each in range(count + 1)]
        stacks += [members[start:end] for start, end in pairwise(ends)]
    return stacks
