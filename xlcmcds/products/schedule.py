"""Resolves a CMCDS to its coupons: when each accrues, when it is fixed, and on which CDS.

The model's periods are the contract's coupon periods, continued to the end of its last reference CDS.
"""

import datetime as dt
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Ints, read_only
from xlcmcds.errors import CmcdsError
from xlcmcds.market.conventions import LegDates, Timeline, quarters_in
from xlcmcds.market.curves.interface import Curve
from xlcmcds.market.dates import FIRST_DATE, TWENTIETHS, Tenor, to_date
from xlcmcds.products.contracts import Cmcds, Reset


class Schedule(NamedTuple):
    """J coupons on N periods. A *point* is a day on a dated curve, and a row on an undated one."""

    points: Ints
    """(N + 1,) the ends of the periods. Coupon j is paid for period j."""
    skipped: int
    """How many periods lie between today and the first."""
    first: Ints
    """(J,) the first period that each coupon's reference CDS covers."""
    stop: Ints
    """(J,) the period after the last that each coupon's reference CDS covers."""
    pay: Ints
    """(J,) the period for which each coupon is paid: 0 to J − 1."""
    fixed_at: Ints
    """(J,) each coupon's fixing point."""
    reference_ends: Ints
    """(J,) the point at which each coupon's reference CDS matures."""
    known: int
    """How many coupons are fixed by the end of today. They come first."""
    leg_dates: LegDates
    """(2J,) each coupon's own period as a CDS, and then each one's reference CDS."""
    last_share: float | None = None
    """Under ISDA, the share of its period for which the last coupon accrues. Otherwise ``None``."""


def schedule_on(curve: Curve, contract: Cmcds) -> Schedule:
    """The contract's coupons, in the curve's points. Each form of curve has its own rule, below."""
    return _on_rows(curve, contract) if curve.timeline is None else dated_schedule(contract, curve.timeline)


def dated_schedule(contract: Cmcds, timeline: Timeline) -> Schedule:
    """The coupons that are still to be paid, as of the timeline's valuation date."""
    return _dated(
        timeline, contract.maturity, contract.tenor, contract.start, contract.trade_date, contract.reset
    )


@lru_cache(maxsize=256)
def _dated(
    timeline: Timeline,
    ends: dt.date | Tenor,
    tenor: Tenor,
    begins: dt.date | Tenor | None,
    dealt: dt.date | None,
    reset: Reset,
) -> Schedule:
    today, cycle = timeline.today, timeline.cycle
    maturity, start = timeline.maturity_day(ends), timeline.start_day(begins)
    quarters = quarters_in(tenor, "tenor")
    if start is not None and start >= maturity:
        problem = f"{to_date(start)} is not before the maturity, {to_date(maturity)}"
        raise CmcdsError("start", problem, "Give an earlier start or a later maturity")
    whole = timeline.leg_dates(np.array([maturity]), start or 0)
    opens = int(whole.accrue_from[0])
    inner = timeline.coupon_days_between(opens, maturity)  # where one coupon ends and the next begins
    count = len(inner) + 1
    base = int(timeline.period_of(whole.accrue_from)[0])  # the first live period's index in the cycle

    # A coupon is fixed when its period starts. Under semiannual resets, every second period of the
    # contract's life keeps the fixing of the one before. The very first is fixed when the contract begins.
    first_fixing, first_period = _origin(timeline, start, dealt)
    age = max(base - first_period, 0)  # periods already paid
    first = np.arange(count)
    if reset is Reset.SEMIANNUAL:
        first -= (first + age) % 2
    fixed_at = np.where(first + age == 0, first_fixing, cycle[base + first])
    known = int(fixed_at.searchsorted(today, side="right"))

    # Each reference CDS matures on TWENTIETHS[last]: on the run under ISDA, or else a whole tenor later.
    last = timeline.on_the_run(fixed_at, quarters) if timeline.isda else base + first + quarters
    first = np.maximum(first, 0)
    stop = np.maximum(last - base, first + 1)
    stop[:known] = 1  # nothing about these is random, so they ask nothing of the model
    periods = max(int(stop.max()), count)
    limits.refuse_over(limits.PERIODS, periods, "periods", "maturity", "Shorten the maturity or the tenor")

    coupons = LegDates(
        np.concatenate((whole.accrue_from, inner)),
        np.concatenate((whole.protect_from, inner - timeline.step_in_lag)),
        np.concatenate((inner, whole.end)),
        np.concatenate((inner, whole.pay)),
        whole.settle.repeat(count),
    )
    # A past fixing is given, not computed, so any live CDS can stand in for its reference.
    traded = np.maximum(fixed_at, today)
    references = timeline.leg_dates(np.maximum(TWENTIETHS[last], traded + 1), traded=traded)
    points = np.concatenate((traded[:1], cycle[base + 1 : base + periods + 1]))
    skipped = max(base - timeline.step_in_period, 0)
    leg_dates = LegDates(*map(np.concatenate, zip(coupons, references, strict=True)))
    last_opens, last_closes = points[count - 1 : count + 1].tolist()
    last_share = min((int(whole.end[0]) - last_opens) / (last_closes - last_opens), 1.0)
    return read_only(
        Schedule(
            points,
            skipped,
            first,
            stop,
            np.arange(count),
            fixed_at,
            TWENTIETHS[last],
            known,
            leg_dates,
            last_share if timeline.isda else None,
        )
    )


def _origin(timeline: Timeline, start: int | None, dealt: dt.date | None) -> tuple[int, int]:
    """The day of a contract's first fixing, and the index in the cycle of its first period."""
    traded = timeline.today if dealt is None else dealt.toordinal()
    if not FIRST_DATE.toordinal() <= traded <= timeline.today:
        problem = f"{dealt} is not between {FIRST_DATE} and the valuation date, {to_date(timeline.today)}"
        raise CmcdsError("trade_date", problem, "Correct it. For a forward contract, give its start")
    return start or traded, int(timeline.period_of(np.asarray(start or traded + timeline.step_in_lag)))


def _on_rows(curve: Curve, contract: Cmcds) -> Schedule:
    """The paper's contract, with its a, b and c + 1 counted in the curve's rows."""
    if contract.trade_date is not None:
        raise CmcdsError("trade_date", "it is a date, but the curve has none", "Remove it")
    start = curve.start_point(contract.start)
    maturity, length = (
        curve.maturity_point(contract.maturity, "maturity"),
        curve.maturity_point(contract.tenor, "tenor"),
    )
    if start >= maturity:
        problem = f"{contract.maturity} is not after the start"
        raise CmcdsError(
            "maturity", problem, "Give a later maturity: it counts from today, as the start does"
        )
    held = 1
    if contract.reset is Reset.SEMIANNUAL:
        if curve.months not in (3, 6):
            problem = f"semiannual resets do not fit a curve of {curve.months}-month periods"
            raise CmcdsError("reset", problem, "Give quarterly or half-yearly rows")
        held = 6 // curve.months
    periods = maturity + length - 1
    limits.refuse_over(limits.PERIODS, periods, "periods", "maturity", "Shorten the maturity or the tenor")
    return _undated(start, maturity, length, held)


@lru_cache(maxsize=256)
def _undated(start: int, maturity: int, length: int, held: int) -> Schedule:
    """Between two rows, on reference CDS of ``length`` periods. Each fixing serves ``held`` coupons."""
    own = np.arange(maturity - start)
    first = own - own % held
    stop = first + length
    points = np.arange(start, max(start + stop[-1], maturity) + 1)
    opens, closes = start + np.concatenate((own, first)), start + np.concatenate((own + 1, stop))
    known = 0 if start else min(held, maturity)
    leg_dates = LegDates(opens, opens, closes, closes, opens)
    return read_only(Schedule(points, start, first, stop, own, start + first, start + stop, known, leg_dates))


def origin_key(contract: Cmcds, timeline: Timeline) -> tuple[int, bool]:
    """A key that is equal for two contracts if their starts and trade dates give them the same schedule.

    A book values such trades as one batch. Once a trade's first fixing has been replaced, all that matters
    of its origin is the day of its latest reset, so older trades share a key, whenever they began.
    """
    start = timeline.start_day(contract.start)
    first_fixing, first_period = _origin(timeline, start, contract.trade_date)
    running = timeline.running_period
    last_reset = running - ((running - first_period) % 2 if contract.reset is Reset.SEMIANNUAL else 0)
    if first_period < last_reset:
        return int(timeline.cycle[last_reset]), True
    return first_fixing, start is not None
