"""Vols and correlations of one-period CDS rates, from a history of quotes.

A quoted spread is an average of forward rates, so it moves less than they do, and more like its neighbours.
Each date's quotes are therefore stripped, with a flat hazard between maturities, and what is measured is the
change in the logarithm of the one-period rate between each maturity and the one before it. A change across
a roll date compares rates for different dates, and is left out.

With n changes x over the times t, and the drift m = Σx / Σt, the covariance per year is

    Σ (x − m t)(x − m t)ᵀ / Σt × n / (n − 1).

All rates use the same dates, so it is a Gram matrix, and its correlations are valid by construction.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats, Ints
from xlcmcds._frozen import keep_copies
from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.market.credit_curve import CreditCurve
from xlcmcds.market.curves.discounting import Discounting
from xlcmcds.market.curves.interface import Curve, unwrap
from xlcmcds.market.dates import Tenor
from xlcmcds.market.period_curve import PeriodCurve
from xlcmcds.market.quotes import Quotes, QuoteType
from xlcmcds.market.strip import strip_all
from xlcmcds.notes import Level, note

FEWEST_CHANGES = 10
"""With fewer, the standard error of a vol is about a quarter of it, or more."""


@dataclass(frozen=True, eq=False)
class History:
    """Quotes for K rising tenors on D rising dates: ``values`` and ``coupons`` are (D, K)."""

    dates: Sequence[dt.date]
    tenors: Sequence[Tenor]
    values: Floats
    kind: QuoteType = QuoteType.PAR
    coupons: Floats | None = None

    def __post_init__(self) -> None:
        keep_copies(self, "dates", "tenors", "values", "coupons")


class Estimate(NamedTuple):
    """What a history says of K rates: one for each tenor, over the time since the tenor before.

    ``vols`` is (K,) per year, ``corr`` is (K, K), and ``changes`` counts the moves that were measured.
    """

    tenors: Sequence[Tenor]
    vols: Floats
    corr: Floats
    changes: int


def estimate(history: History, curve: CreditCurve | PeriodCurve, skip_bad_dates: bool = False) -> Estimate:
    """The realised vols and correlations. The curve gives the recovery, discounting and conventions.

    A date whose quotes fit no curve is an error or, with ``skip_bad_dates``, is left out with a note.
    An error's row is the date's place, and its column the tenor's, counted from 1.
    """
    _check_count(len(history.dates) - 1)
    stale = np.flatnonzero(np.ptp(history.values, axis=0) == 0.0)
    if len(stale):
        problem = f"the {history.tenors[stale[0]]} quote never changes"
        raise CmcdsError("history", problem, "Remove it: it is stale", 1, int(stale[0]) + 1)

    logs, ends, times = _log_rates(history, unwrap(curve), skip_bad_dates)
    kept = ends[1:] == ends[:-1]
    moves, steps = np.diff(logs, axis=0)[kept], np.diff(times)[kept]
    count = len(steps)
    _check_count(count)
    moves -= steps[:, None] * (moves.sum(axis=0) / steps.sum())
    sizes = np.linalg.norm(moves, axis=0)
    directions = moves / np.maximum(sizes, TINY)
    corr = np.clip(directions.T @ directions, -1.0, 1.0)
    np.fill_diagonal(corr, 1.0)
    return Estimate(history.tenors, sizes * np.sqrt(count / (count - 1) / steps.sum()), corr, count)


def correlation_by_period(found: Estimate, curve: CreditCurve | PeriodCurve, horizon: Tenor) -> Floats:
    """The matrix for contracts whose maturity and tenor add up to ``horizon``, from today's period on.

    Rates between the same two tenors move as one. Those past the last tenor move with the rates before it.
    """
    inner = unwrap(curve)
    ends = np.array([inner.maturity_point(tenor, "history") for tenor in found.tenors])
    starts = inner.period_starts(horizon, "horizon")
    if not horizon.months:
        raise CmcdsError(
            "horizon", f"{horizon} is no length of time", "Give maturity plus tenor, such as 20Y"
        )
    groups = ends[:-1].searchsorted(starts, side="right")
    return found.corr[np.ix_(groups, groups)]


def _check_count(changes: int) -> None:
    if changes < FEWEST_CHANGES:
        raise CmcdsError(
            "history",
            f"it has {max(changes, 0)} usable changes from one date to the next, and needs {FEWEST_CHANGES}",
            "Give more dates. A date counts if it has every quote, and a change if it crosses no roll date",
        )


def _log_rates(history: History, curve: Curve, skip_bad_dates: bool) -> tuple[Floats, Ints, Floats]:
    """For the D dates that fit a curve: (D, K) ln R up to a constant, the last maturity, and the time."""
    conventions, ahead, discounts = curve.market_for_any_date()
    recovery = 1.0 - curve.loss.item()
    logs, ends, times = [], [], []
    faults: dict[dt.date, CmcdsError] = {}
    for row, (date, values) in enumerate(zip(history.dates, history.values, strict=True), 1):
        coupons = None if history.coupons is None else history.coupons[row - 1]
        quotes = Quotes(history.tenors, values, history.kind, coupons)
        try:
            discount = Discounting(date.toordinal() + ahead, discounts)
            stripped = strip_all(quotes, discount, recovery, conventions)
        except CmcdsError as error:
            faults[date] = type(error)("history", f"on {date}, {error.problem}", error.cure, row, error.row)
            if not isinstance(error, NoSolutionError):
                raise faults[date] from None
            continue
        timeline = stripped.curve.timeline
        nodes = np.concatenate(([timeline.today], stripped.maturities))
        hazards = np.diff(stripped.curve.hazard_at(nodes)[0]) / np.diff(nodes) * timeline.days_per_year
        if hazards.min() <= 0.0:
            column = int(hazards.argmin())
            problem = f"on {date} the forward rate up to {history.tenors[column]} is zero"
            faults[date] = NoSolutionError("history", problem, "Correct or remove that date", row, column + 1)
            continue
        logs.append(np.log(np.expm1(0.25 * hazards)))
        ends.append(nodes[-1])
        times.append(timeline.today / timeline.days_per_year)
    if faults:
        _report_bad_dates(faults, len(history.dates), skip_bad_dates)
        _check_count(len(logs) - 1)
    return np.array(logs), np.array(ends), np.array(times)


def _report_bad_dates(faults: dict[dt.date, CmcdsError], dates: int, skip: bool) -> None:
    date, first = next(iter(faults.items()))
    counted = f"{len(faults):,} of {dates:,}"
    if not skip:
        cure = (
            f"Correct it, or add the term bad_dates=skip to leave out the dates that fit no curve ({counted})"
        )
        raise NoSolutionError("history", first.problem, cure, first.row, first.column)
    note(
        "history",
        f"the dates that fit no curve ({counted}) are left out. The first is {date}.",
        level=Level.INFO,
    )
