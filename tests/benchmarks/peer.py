"""QuantLib's side of each benchmark, on the same inputs as ours."""

from functools import partial

import numpy as np
import QuantLib as ql

from tests.benchmarks import workloads
from tests.quantlib_peer import CALENDAR, isda_engine, to_ql

_RULE = ql.DateGeneration.CDS2015
_QUARTER = ql.Period("3M")


def _strip(spreads, rate, day):
    today = to_ql(day)
    ql.Settings.instance().evaluationDate = today
    discount = ql.FlatForward(today, rate, ql.Actual365Fixed())
    handle = ql.YieldTermStructureHandle(discount)
    helpers = [
        ql.SpreadCdsHelper(
            spread / 1e4, ql.Period(years, ql.Years), 1, CALENDAR, ql.Quarterly, ql.Following, _RULE,
            ql.Actual360(), 0.4, handle, True, True, ql.Date(), ql.Actual360(True), True,
            ql.CreditDefaultSwap.ISDA,
        )
        for years, spread in zip(workloads.YEARS, spreads, strict=True)
    ]  # fmt: skip
    curve = ql.PiecewiseFlatHazardRate(today, helpers, ql.Actual365Fixed())
    curve.enableExtrapolation()
    curve.survivalProbability(1.0)  # the strip is lazy
    return curve, discount


def strip(call, new_day=False):
    """The unit: six helpers built, and one ISDA curve stripped."""
    spreads, rate, day = workloads.market(call, new_day)
    return partial(_strip, spreads.tolist(), rate, day)


def strips(call, count):
    """Enough units to stand beside slow work."""
    runs = [strip(call * count + each) for each in range(count)]

    def run():
        for each in runs:
            each()

    return run


def strip_many(call, names=1000):
    rows, (_, rate, day) = workloads.many_spreads(call, names).tolist(), workloads.market(call, new_day=True)
    return lambda: [_strip(row, rate, day) for row in rows]


def _swap(start, maturity):
    schedule = ql.Schedule(start, maturity, _QUARTER, CALENDAR, ql.Following, ql.Unadjusted, _RULE, False)
    terms = (ql.Following, ql.Actual360(), True, True, start + 1, None, ql.Actual360(True), True, start)
    return schedule, ql.CreditDefaultSwap(ql.Protection.Seller, 1.0, 0.01, schedule, *terms)


def _zero_vol_values(maturity, tenor, curves):
    """One trade on each curve. Its reference CDS are built once, and valued on every curve."""
    today = ql.Settings.instance().evaluationDate
    schedule, whole = _swap(today, maturity)
    dates = list(schedule)
    fixings = [today, *dates[1:-1]]
    references = [_swap(day, ql.cdsMaturity(day, ql.Period(tenor, ql.Years), _RULE))[1] for day in fixings]
    values = []
    for survival, discount, engine in curves:
        whole.setPricingEngine(engine)
        value = whole.defaultLegNPV()
        for start, end, reference in zip(fixings, dates[1:], references, strict=True):
            reference.setPricingEngine(engine)
            alive = 0.5 * (survival.survivalProbability(start) + survival.survivalProbability(end))
            value += 0.7 * reference.fairSpread() * (end - start) / 360 * discount.discount(end) * alive
        values.append(value)
    return values


def book_sample(call, sample, names=500):
    """Two pieces of work: the base and bumped curves of ``sample`` names, and ``sample`` trades on them."""
    rows = workloads.many_spreads(call, names)[:sample]
    bumps = np.vstack((np.zeros(6), np.eye(6)))
    curves = []

    def strips():
        for row in rows:
            pairs = [_strip((row + bump).tolist(), 0.03, workloads.TODAY) for bump in bumps]
            curves.append([(survival, rates, isda_engine(survival, 0.4, rates)) for survival, rates in pairs])

    def trades():
        drawn = workloads.book_trades(call, sample, sample)
        return [_zero_vol_values(to_ql(maturity), tenor, curves[name]) for name, maturity, tenor, *_ in drawn]

    return strips, trades
