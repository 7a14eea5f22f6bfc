"""Plans the walks that a batch needs, stacks those that can be made together, and shares them among cores."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import Ints, rows_of
from xlcmcds.models import work
from xlcmcds.models.cores import default_workers, in_order
from xlcmcds.models.model import Precision
from xlcmcds.models.quadrature.effort import seconds_for, size_of, states_in
from xlcmcds.models.quadrature.rule import Batch, Size

_STACKED_BYTES = 1 << 20
"""In each of a walk's arrays. Larger ones would outgrow the processor's cache."""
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


def plan_jobs(batch: Batch, precision: Precision | None, anchors: Ints) -> list[Job]:
    """``anchors`` is (B,): each row's anchor, or its own number if it is no nudge."""
    rates, fixings, dynamics, isda = batch
    if not fixings.first.size or rates.times[fixings.first.max()] == 0.0:  # nothing is left to be fixed
        return []

    def plan(row: int, nudges: list[int]) -> Job:
        size = size_of(rates.rows([row]), fixings, dynamics.rows([row]), precision)
        seconds = seconds_for(size, rates, fixings, dynamics)
        return Job(row, nudges, size, seconds * (_ADJOINT_WORK if nudges else 1.0))

    groups: dict[int, list[int]] = {}
    for row, anchor in enumerate(anchors.tolist()):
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
    stacks = sorted(_stacks(jobs, batch), key=seconds_of, reverse=True)  # so that the cores finish together
    calls = (partial(run, stack) for stack in stacks)
    with closing(in_order(calls, min(len(stacks), default_workers()))) as finished:
        for _, stack in zip(finished, stacks, strict=True):
            work.report(done=seconds_of(stack))


def _stacks(jobs: list[Job], batch: Batch) -> list[list[Job]]:
    stacks = [[job] for job in jobs if job.nudges]
    alike: dict[object, list[Job]] = {}
    for job in (each for each in jobs if not each.nudges):
        size, correlation = job.size, rows_of(batch.dynamics.level, [job.row]).item()
        alike.setdefault((correlation, len(size.blocks), tuple(size.steps), size.arithmetic), []).append(job)
    for members in alike.values():
        size = members[0].size
        one_row = size.nodes * len(batch.rates.alpha) * np.dtype(size.arithmetic).itemsize
        count = math.ceil(len(members) / max(_STACKED_BYTES // one_row, 1))
        stacks += [members[first::count] for first in range(count)]
    return stacks
