"""Strips survival curves from CDS quotes.

Quote k depends on the first k hazard rates alone, so the equations are triangular and have one solution at
most. Newton's method solves all pillars of all curves at once. A curve that it leaves unsolved, or gives a
negative hazard, is walked pillar by pillar, which finds the solution or the quote that has none.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import CmcdsError, NoSolutionError, relocated
from xlcmcds.market.conventions import Conventions, Interpolation, Timeline
from xlcmcds.market.credit_curve import CreditCurve
from xlcmcds.market.curves.dated import MOST_HAZARD, DatedCurve
from xlcmcds.market.curves.discounting import Discounting
from xlcmcds.market.dates import to_date
from xlcmcds.market.discount import DiscountCurve, discounting_of
from xlcmcds.market.flat_hazard import HIGHEST_HAZARD, FlatHazard
from xlcmcds.market.instruments import Instruments
from xlcmcds.market.quotes import Quotes, QuoteType, check_recovery

_NEWTON_STEPS = 20
_HAZARD_TOLERANCE = 1e-14
_VALUE_TOLERANCE = 1e-15  # per unit notional: the rounding of a leg
_BLOCK_CLAIMS = 60_000  # work on as many curves at a time as stay in the processor's cache


class Stripped(NamedTuple):
    """A batch of curves with the quotes that they fit, in order of maturity."""

    curve: DatedCurve
    maturities: Ints
    """(K,) the days on which the quoted CDS mature."""
    order: Ints
    """(K,) where each maturity stood among the quotes as given."""
    values: Floats
    """(B, K) the quotes, as decimals."""
    kind: QuoteType
    coupon: Floats
    """(B, K) their running coupons: NaN for par spreads that came with none."""
    failures: dict[int, CmcdsError]
    """Why a row of the batch has no curve. Its row of ``curve`` must not be used."""
    instruments: Instruments
    """The quoted CDS."""


def strip_curve(
    quotes: Quotes,
    discount: DiscountCurve,
    recovery: float | Sequence[float] | Floats,
    conventions: Conventions | None = None,
) -> CreditCurve:
    """The survival curve, or the batch of them, that reprices CDS quotes exactly.

    There is one hazard rate for each quote, and none is negative. With a single par spread, the hazard rate
    is close to spread / (1 − recovery).

    Args:
        quotes: One name's quotes, or a batch of B names'.
        discount: The default-free curve. It also sets the valuation date, on which the quotes are traded.
        recovery: The recovery rate, as a decimal: one for all, or (B,) one for each name.
        conventions: The ISDA standard model's by default.

    Returns:
        A ``CreditCurve`` of B names, which carries the discounting, recovery and conventions with it.

    Raises:
        NoSolutionError: For a quote that no hazard rate of zero or more fits, with the range that would fit.
            Its ``row`` is the quote's place, counted from 1.

    Example:
        >>> from datetime import date
        >>> from xlcmcds import DiscountCurve, Quotes, Tenor, forward_cds_rates, strip_curve
        >>> quotes = Quotes([Tenor(12), Tenor(60)], [0.006, 0.012])
        >>> curve = strip_curve(quotes, DiscountCurve.flat(date(2024, 5, 15), 0.03), recovery=0.4)
        >>> forward_cds_rates(curve, [None, None], quotes.maturities).round(10)
        array([[0.006, 0.012]])
    """
    stripped = strip_all(quotes, discounting_of(discount), recovery, conventions or Conventions())
    return CreditCurve(discount, stripped.curve)


def strip_all(
    quotes: Quotes,
    discount: Discounting,
    recovery: float | Sequence[float] | Floats,
    conventions: Conventions,
) -> Stripped:
    """As ``strip_each``, but the first failure is raised."""
    stripped = strip_each(quotes, discount, recovery, conventions)
    for name, error in sorted(stripped.failures.items()):
        if len(stripped.values) > 1:
            raise relocated(error, f"quotes of curve {name + 1}", error.row)
        raise error
    return stripped


def strip_each(
    quotes: Quotes,
    discount: Discounting,
    recovery: float | Sequence[float] | Floats,
    conventions: Conventions,
) -> Stripped:
    """Strip a batch, in which one name's infeasible quote does not stop the others."""
    timeline = Timeline(discount.valuation_date, conventions)
    maturities, order = _sorted_maturities(timeline, quotes)
    values, coupon, loss = _as_arrays(quotes, recovery)
    values, coupon = values.take(order, axis=1), coupon.take(order, axis=1)
    instruments = Instruments(timeline, discount, maturities, maturities)

    # Every kind of quote says that a CDS with some coupon is worth some amount today.
    if quotes.kind is QuoteType.PAR:
        running, worth = values, np.zeros(values.shape)
    elif quotes.kind is QuoteType.UPFRONT:
        running, worth = coupon, values * instruments.settlement
    else:
        upfronts = FlatHazard(timeline, discount, maturities, loss, coupon).upfronts(values)
        running, worth = coupon, upfronts * instruments.settlement

    hazards = np.empty(values.shape)
    block = max(16, _BLOCK_CLAIMS // int(16 * instruments.years[-1] + 2 * len(discount.days)))
    with np.errstate(all="ignore"):  # a curve that runs off comes back as NaN or infinite
        for first in range(0, len(values), block):
            rows = slice(first, first + block)
            hazards[rows] = _newton(instruments, loss[rows], running[rows], worth[rows])
        integrated = hazards @ instruments.basis
    curve = DatedCurve(discount, timeline, instruments.nodes, integrated, loss, int(maturities[-1]))
    stripped = Stripped(curve, maturities, order, values, quotes.kind, coupon, {}, instruments)

    solved = (hazards.min(axis=1) >= 0.0) & (integrated[:, -1] <= MOST_HAZARD)
    for name in (~solved).nonzero()[0].tolist():
        try:
            integrated[name] = (
                _walk(instruments, loss[name, 0], running[name], worth[name]) @ instruments.basis
            )
        except _InfeasibleError as infeasible:
            integrated[name] = 0.0
            stripped.failures[name] = _explain(stripped, name, infeasible)
    return stripped


def _sorted_maturities(timeline: Timeline, quotes: Quotes) -> tuple[Ints, Ints]:
    if not len(quotes.maturities):
        raise CmcdsError("quotes", "there are none", "Give at least one maturity with its quote")
    limits.refuse_over(limits.QUOTES, len(quotes.maturities), "quotes", "quotes", "Give one name's quotes")
    days = timeline.maturity_days(quotes.maturities, "quotes")
    order = days.argsort(kind="stable")
    days = days[order]
    repeated = days[1:] == days[:-1]
    if np.count_nonzero(repeated):
        second = int(repeated.argmax()) + 1
        problem = f"two quotes mature on {to_date(days[second])}"
        raise CmcdsError("quotes", problem, "Keep one of them", int(order[second]) + 1)
    return days, order


def _as_arrays(quotes: Quotes, recovery: float | Sequence[float] | Floats) -> tuple[Floats, Floats, Floats]:
    """(B, K) values and coupons, and (B, 1) losses."""
    values = np.array(quotes.values, dtype=float, ndmin=2)
    if values.shape[1:] != (len(quotes.maturities),) or not np.isfinite(values).all() or not len(values):
        raise CmcdsError("quotes", "they are not one number for each maturity", "Give one finite value each")
    if quotes.kind is not QuoteType.PAR and quotes.coupon is None:
        raise CmcdsError(
            "quotes",
            f"{quotes.kind.value} quotes need their running coupon",
            "Add a term such as coupon=100bp",
        )
    coupon, loss = np.empty(values.shape), np.empty((len(values), 1))
    try:
        coupon[:] = np.nan if quotes.coupon is None else quotes.coupon
        loss[:, 0] = recovery
    except ValueError:
        raise CmcdsError(
            "quotes", "the coupons or recoveries do not match them", "Give one for all, or one each"
        ) from None
    check_recovery(loss.item(loss.argmin()))
    check_recovery(loss.item(loss.argmax()))
    if quotes.coupon is not None and not 0.0 <= coupon.min() <= coupon.max() < np.inf:
        raise CmcdsError("coupon", "it is not a rate of zero or more", "Give a coupon such as 100bp")
    return values, coupon, 1.0 - loss


def _newton(instruments: Instruments, loss: Floats, running: Floats, worth: Floats) -> Floats:
    """(B, K) the hazard rates at which CDS with coupons ``running`` are ``worth`` that to their buyers.

    A curve that did not converge has a rate that is NaN or infinite.
    """
    count = instruments.count
    hazards = _first_guess(instruments.years, loss, running, worth)
    previous: Floats | float = 0.0
    loss_by_hazard, running_by_hazard = loss[:, None], running[:, None]
    for _ in range(_NEWTON_STEPS):
        legs, slopes = instruments.legs_and_slopes(hazards)
        miss = loss * legs[:, :count] - running * legs[:, count:] - worth
        jacobian = loss_by_hazard * slopes[:, :, :count] - running_by_hazard * slopes[:, :, count:]
        step = _solve_triangular(jacobian, miss)
        hazards -= step
        # Steps shrink at least as fast as the last two did, which bounds the error that is left.
        size = np.maximum.reduce(np.abs(step), axis=1)
        moving = size * size > _HAZARD_TOLERANCE * np.maximum(previous, _HAZARD_TOLERANCE)
        if not np.count_nonzero(moving):
            return hazards
        previous = size
    hazards[moving] = np.nan
    return hazards


def _first_guess(years: Floats, loss: Floats, running: Floats, worth: Floats) -> Floats:
    """(B, K) hazard rates to start from: spread = loss × hazard, made forward with rough annuities."""
    average = (running + worth / years) / loss * (365.0 / 360.0)
    annuity = years / (1.0 + 0.5 * (average + 0.02) * years)
    legs = average * annuity
    average[:, 1:] = (legs[:, 1:] - legs[:, :-1]) / (annuity[:, 1:] - annuity[:, :-1])
    return np.minimum(np.maximum(average, 0.0), 1.0)


def _solve_triangular(jacobian: Floats, miss: Floats) -> Floats:
    """Solve step @ jacobian = miss. A singular curve gives NaN, where LAPACK would stop the whole batch."""
    try:
        return np.linalg.solve(jacobian.transpose(0, 2, 1), miss[:, :, None])[:, :, 0]  # type: ignore[return-value]
    except np.linalg.LinAlgError:
        if len(miss) == 1:
            return np.full(miss.shape, np.nan)
        return np.vstack([_solve_triangular(j[None], m[None]) for j, m in zip(jacobian, miss, strict=True)])


class _InfeasibleError(Exception):
    def __init__(self, pillar: int, limits: Floats) -> None:
        self.pillar = pillar
        self.limits = limits
        """(2, K) the hazards so far, with this pillar's at its lowest and at its highest."""


def _walk(instruments: Instruments, loss: float, running: Floats, worth: Floats) -> Floats:
    """(K,) one curve's hazard rates, each found within a bracket."""
    from scipy.optimize import brentq

    hazards = np.zeros((1, instruments.count))

    def miss(hazard: float, pillar: int) -> float:
        hazards[0, pillar] = hazard
        protection, annuity = instruments.legs(hazards)
        return float(loss * protection[0, pillar] - running[pillar] * annuity[0, pillar] - worth[pillar])

    total = instruments.basis[:, -1]
    for pillar in range(instruments.count):
        highest = min(HIGHEST_HAZARD, (MOST_HAZARD - hazards[0] @ total) / total[pillar])
        at_highest, at_zero = miss(highest, pillar), miss(0.0, pillar)
        if abs(at_zero) <= _VALUE_TOLERANCE * (1.0 + running[pillar]):
            continue
        if not at_zero < 0.0 < at_highest:
            ends = hazards.repeat(2, axis=0)
            ends[1, pillar] = highest
            raise _InfeasibleError(pillar, ends)
        hazards[0, pillar] = brentq(miss, 0.0, highest, args=(pillar,), xtol=1e-17, maxiter=500)
    found: Floats = hazards[0]
    return found


def _explain(stripped: Stripped, name: int, infeasible: _InfeasibleError) -> CmcdsError:
    """The error for a quote that no hazard rate fits, with the range that would, in the quote's own terms."""
    curve, instruments, pillar = stripped.curve, stripped.instruments, infeasible.pillar
    loss, coupon = curve.loss[[name, name]], stripped.coupon[name]
    protection, annuity = instruments.legs(infeasible.limits)
    if stripped.kind is QuoteType.PAR:
        ends = loss * protection / annuity
    else:
        ends = (loss * protection - coupon * annuity) / instruments.settlement
    if stripped.kind is QuoteType.QUOTED:
        with np.errstate(all="ignore"):
            ends = FlatHazard(curve.timeline, curve.discounting, stripped.maturities, loss, coupon).spreads(
                ends
            )
    scale, unit = (1e2, "%") if stripped.kind is QuoteType.UPFRONT else (1e4, " bp")
    quote = stripped.values[name, pillar] * scale
    low, high = ends[:, pillar] * scale
    reason = "a negative hazard rate" if quote < low else "more protection than certain default would pay"
    feasible = f"from {low:.8g}{unit} " + (f"to {high:.8g}{unit}" if np.isfinite(high) else "up")
    linear = curve.timeline.conventions.interpolation is Interpolation.LINEAR
    return NoSolutionError(
        "quotes",
        f"the quote of {quote:.8g}{unit} to {to_date(stripped.maturities[pillar])} is infeasible: it needs "
        f"{reason}. Given the shorter quotes, the feasible range is {feasible}",
        "Correct or remove it, or check the recovery" + (", or try interpolation=flat" if linear else ""),
        int(stripped.order[pillar]) + 1,
    )
