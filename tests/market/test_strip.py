"""The strip and the standard CDS, with no outside data."""

import math
import re
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.examples import TODAY, curve, quotes
from tests.fiat import columns
from tests.quantlib_peer import Peer, from_ql, to_ql
from xlcmcds import (
    CDS_FWD_RATE,
    CDS_MATURITY,
    CDS_PRICE,
    CDS_QUOTED_SPREAD,
    CDS_UPFRONT,
    SURVIVAL_STRIP,
    CmcdsError,
    DiscountCurve,
    NoSolutionError,
    Quotes,
    QuoteType,
    Tenor,
    forward_cds_rates,
    strip_curve,
)

TENORS = ["1Y", "2Y", "3Y", "5Y", "7Y", "10Y"]
dates = st.dates(date(2016, 1, 1), date(2040, 1, 1))
near_rolls = st.builds(
    lambda year, month, shift: date(year, month, 20) + timedelta(shift),
    st.integers(2016, 2040),
    st.sampled_from([3, 6, 9, 12]),
    st.integers(-2, 3),
)


@st.composite
def markets(draw):
    """Quotes, a discount table, a recovery and a date."""
    today = draw(dates | near_rolls)
    spreads = draw(st.floats(10, 900)) * np.cumprod(
        draw(st.lists(st.floats(0.95, 1.1), min_size=6, max_size=6))
    )
    nodes = (100, 500, 1500, 3000, 6000)
    forwards = draw(st.lists(st.floats(-0.02, 0.09), min_size=5, max_size=5))
    logs = np.cumsum(np.diff(nodes, prepend=0) * np.array(forwards) / 365)
    discount = [[today + timedelta(node), math.exp(-log)] for node, log in zip(nodes, logs, strict=True)]
    by_tenor = [list(pair) for pair in zip(TENORS, spreads.tolist(), strict=True)]
    return by_tenor, [["Date", "Discount factor"], *discount], draw(st.floats(0, 0.5)), today


@given(markets(), st.sampled_from(["isda", "postponed"]), st.sampled_from(["flat", "linear"]))
def test_quotes_reprice_from_the_table(market, convention, interpolation):
    try:
        table = SURVIVAL_STRIP(*market, f"convention={convention}; interpolation={interpolation}")
    except NoSolutionError:
        assume(interpolation == "flat")  # a linear hazard can overshoot below zero
        raise
    rates = CDS_FWD_RATE(table, 0, [TENORS])
    assert rates[0] == pytest.approx([spread / 1e4 for _, spread in market[0]], abs=1e-12, rel=0)


@given(markets())
def test_random_curves_reprice_in_quantlibs_isda_engine(market):
    today = market[3]
    table = SURVIVAL_STRIP(*market)
    peer = Peer(table)
    for tenor, spread in market[0]:
        protection, annuity = peer.standard_legs(CDS_MATURITY(today, tenor))
        assert protection / annuity == pytest.approx(spread / 1e4, abs=1e-12)
        assert CDS_PRICE(table, tenor, 0.05) == pytest.approx(0.05 * annuity - protection, abs=1e-12)


@given(dates | near_rolls, st.sampled_from(["6M", "1Y", "5Y", "30Y"]))
def test_maturities_are_quantlibs(today, tenor):
    for roll, rule in (("semiannual", ql.DateGeneration.CDS2015), ("quarterly", ql.DateGeneration.CDS)):
        expected = from_ql(ql.cdsMaturity(to_ql(today), ql.Period(tenor), rule))
        assert CDS_MATURITY(today, tenor, f"roll={roll}") == expected


def test_the_roll_in_force_is_the_default():
    assert CDS_MATURITY("2015-07-01", "5Y") == date(2020, 9, 20)
    assert CDS_MATURITY("2016-07-01", "5Y") == date(2021, 6, 20)


def test_holidays_move_coupons_and_settlement_and_travel_in_the_table():
    holidays = [date(2024, 5, 16), date(2024, 6, 20), date(2024, 6, 21), date(2027, 12, 20)]
    calendar = ql.BespokeCalendar("holidays")
    for weekday in (ql.Saturday, ql.Sunday):
        calendar.addWeekend(weekday)
    for holiday in holidays:
        calendar.addHoliday(to_ql(holiday))
    table = SURVIVAL_STRIP(quotes, 0.03, 0.4, TODAY, [["holidays", *holidays]])
    protection, annuity = Peer(table, calendar).standard_legs(date(2029, 6, 20))
    assert CDS_PRICE(table, "5Y", 0.05) == pytest.approx(0.05 * annuity - protection, abs=1e-12)
    assert abs(CDS_PRICE(table, "5Y", 0.05) - CDS_PRICE(curve, "5Y", 0.05)) > 1e-7


def test_a_single_coupon_keeps_its_extra_day():
    """The figure is from ISDA's C model. QuantLib drops the day, and gives -38,599.45."""
    upfront = CDS_UPFRONT(0.03, 0.4, TODAY, "2024-06-20", "100bp", "500bp", "notional=10000000")
    assert upfront == pytest.approx(-39705.11, abs=0.005)


def test_accrued_and_cash_by_hand():
    """57 days accrue from 20 March to the step-in on 16 May. Cash settles on 20 May."""
    part = {
        name: CDS_PRICE(curve, "5Y", 0.01, f"output={name}") for name in ("clean", "accrued", "dirty", "cash")
    }
    settlement = math.exp(-0.03 * 5 / 365)
    assert part["accrued"] == pytest.approx(0.01 * 57 / 360, abs=1e-16)
    assert part["dirty"] == pytest.approx(part["clean"] + part["accrued"] * settlement, abs=1e-16)
    assert part["cash"] == pytest.approx(part["dirty"] / settlement, abs=1e-16)
    assert CDS_PRICE(curve, "5Y", 0.01, "side=buyer; notional=100") == pytest.approx(-100 * part["clean"])


def test_a_forward_cds_is_quantlibs():
    peer = Peer(curve)
    start = ql.Date(22, 6, 2026)  # the 20th is a Saturday
    protection, annuity = peer.legs(peer.coupon_dates(start, ql.Date(20, 6, 2031)), start - 1)
    assert CDS_FWD_RATE(curve, "2Y", "7Y") == pytest.approx(protection / annuity, abs=1e-12)
    assert CDS_PRICE(curve, "7Y", 0.01, "start=2Y") == pytest.approx(0.01 * annuity - protection, abs=1e-12)


def test_postponed_stubs_by_hand():
    table = SURVIVAL_STRIP([["5Y", 300]], 0.03, 0.4, TODAY, "convention=postponed")
    hazard = columns(table)["Hazard"][1]
    days = np.array([(date(2024, *when) - TODAY).days for when in ((7, 1), (9, 20), (11, 5))])
    discount, survival = np.exp(-0.03 * days / 365), np.exp(-hazard * days / 360)
    expected = 0.6 * discount[1:] @ -np.diff(survival) / (np.diff(days) / 360 @ (discount * survival)[1:])
    assert CDS_FWD_RATE(table, "2024-07-01", "2024-11-05") == pytest.approx(expected, abs=1e-14)


@given(
    st.floats(1e-4, 3.0),
    st.sampled_from([0.0, 0.01, 0.05]),
    st.sampled_from(["6M", "5Y"]),
    st.floats(-0.01, 0.1),
)
def test_quoted_spread_inverts_upfront(spread, coupon, tenor, rate):
    deal = (rate, 0.25, TODAY, tenor)
    for terms in ("output=clean", "output=cash"):
        upfront = CDS_UPFRONT(*deal, f"{spread * 1e4:.10f}bp", coupon, terms)
        assert CDS_QUOTED_SPREAD(*deal, upfront, coupon, terms) == pytest.approx(spread, rel=1e-7)


def test_three_kinds_of_quote_give_one_curve():
    upfronts, quoted = [], []
    for tenor, _ in quotes[1:]:
        upfront = -CDS_PRICE(curve, tenor, 0.01) / math.exp(-0.03 * 5 / 365)
        upfronts.append([tenor, upfront])
        quoted.append([tenor, CDS_QUOTED_SPREAD(0.03, 0.4, TODAY, tenor, upfront, 0.01)])
    for kind, given_quotes in (("upfront", upfronts), ("quoted", quoted)):
        table = SURVIVAL_STRIP(
            given_quotes, 0.03, 0.4, TODAY, f"quote_type={kind}; unit=decimal; coupon=100bp"
        )
        assert columns(table)["Survival"] == pytest.approx(columns(curve)["Survival"], abs=1e-13)


@pytest.mark.parametrize(
    ("kind", "first", "bad"),
    [
        ("par", "800bp", "100bp"),
        ("par", "800bp", "9000bp"),
        ("quoted", "800bp", "100bp"),
        ("upfront", "7%", "-9%"),
    ],
)
def test_an_infeasible_quote_is_named_with_a_range_that_is_exact(kind, first, bad):
    def strip(quote):
        return SURVIVAL_STRIP(
            [["5Y", quote], ["1Y", first]], 0.03, 0.4, TODAY, f"quote_type={kind}; coupon=100bp"
        )

    with pytest.raises(NoSolutionError, match=r"quotes, row 1.*2029-06-20 is infeasible") as caught:
        strip(bad)
    low, unit, high = re.search(r"from (-?[\d.]+)( bp|%) to ([\d.]+)", str(caught.value)).groups()
    assert 0 < columns(strip(f"{float(low) + 1e-4}{unit}"))["Hazard"][-1] < 1e-5
    assert columns(strip(f"{float(high) * 0.98}{unit}"))["Hazard"][-1] > 1
    for outside in (float(low) - 1e-4, float(high) + 1e-2):
        with pytest.raises(NoSolutionError):
            strip(f"{outside}{unit}")


def test_a_hazard_of_exactly_zero_is_feasible():
    flat_after = [["Date", "Discount", "Survival", "Recovery"], [TODAY, 1, 1, 0.4]]
    flat_after += [[date(year, 6, 20), 1, 0.9, 0.4] for year in (2025, 2029)]
    spreads = CDS_FWD_RATE(flat_after, 0, [["1Y"], ["5Y"]], "convention=isda")
    table = SURVIVAL_STRIP([["1Y", *spreads[0]], ["5Y", *spreads[1]]], 0, 0.4, TODAY, "unit=decimal")
    assert columns(table)["Survival"][-1] == pytest.approx(0.9, abs=1e-13)


def test_a_batch_gives_each_name_its_own_curve():
    random = np.random.default_rng(0)
    tenors = [Tenor(12 * years) for years in (1, 3, 5, 10)]
    spreads = random.uniform(0.001, 0.08, (700, 1)) * [1.0, 1.1, 1.2, 1.25]
    recoveries, discount = random.uniform(0.1, 0.5, 700), DiscountCurve.flat(TODAY, 0.03)
    end = [date(2034, 6, 20)]
    together = strip_curve(Quotes(tenors, spreads), discount, recoveries).survival(end)
    for name in (0, 350, 699):
        alone = strip_curve(Quotes(tenors, spreads[name]), discount, recoveries[name]).survival(end)
        assert together[name] == pytest.approx(alone[0], abs=1e-13)
    spreads[5, 2] = 1e-5
    with pytest.raises(NoSolutionError, match="quotes of curve 6, row 3"):
        strip_curve(Quotes(tenors, spreads), discount, recoveries)


def test_past_the_last_quote_the_hazard_continues():
    stripped = strip_curve(Quotes([Tenor(12), Tenor(60)], [0.01, 0.02]), DiscountCurve.flat(TODAY, 0.03), 0.4)
    survival = stripped.survival([date(2028, 1, 1) + timedelta(400 * step) for step in range(4)])[0]
    assert survival[3] / survival[2] == pytest.approx(survival[1] / survival[0], rel=1e-13)


FLAT = DiscountCurve.flat(TODAY, 0.03)
ONE = [Tenor(12)]
ONE_YEAR = strip_curve(Quotes(ONE, [0.01]), FLAT, 0.4)
NEXT_YEAR = date(2025, 5, 15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: SURVIVAL_STRIP(quotes, 0.03, 1.0, TODAY), r"recovery: .*100%.*such as 40%"),
        (lambda: SURVIVAL_STRIP(quotes, 0.03, None, TODAY), r"recovery: "),
        (lambda: SURVIVAL_STRIP([["2024-03-20", 50]], 0.03, 0.4, TODAY), r"quotes, row 1.*expired"),
        (lambda: CDS_MATURITY("2024-07-01", "0M"), r"tenor: 0M \(2024-06-20\) has expired"),
        (lambda: CDS_MATURITY(TODAY, "4M"), r"tenor: 4M is not a whole number of quarters"),
        (lambda: CDS_PRICE(curve, "2200-06-20", 0.01), r"maturity: .*limit of 100 years"),
        (lambda: CDS_PRICE(curve, "5Y", 0.01, "output=convexity"), r"CDS_PRICE has no output convexity"),
        (lambda: CDS_FWD_RATE(curve, "5Y", "3Y"), r"end: 3Y is not after the start, 5Y"),
        (lambda: CDS_FWD_RATE(curve, [[1], [2]], [[3], [4], [5]]), r"end: its 3 × 1 cells do not pair"),
        (lambda: CDS_FWD_RATE(curve, [[1]] * 101, [[3] * 100]), r"10,100 rates is over the limit"),
        (
            lambda: CDS_QUOTED_SPREAD(0.03, 0.4, TODAY, "5Y", 0.7, 0.01),
            r"upfront: 0.7 is infeasible.*to 0.60?",
        ),
        (
            lambda: CDS_QUOTED_SPREAD(0.03, 0.4, TODAY, "5Y", 0.02, 0.01, "notional=1e7"),
            r"upfront: 0.02 looks like a share",
        ),
        (lambda: CDS_UPFRONT(0.03, 0.4, TODAY, "5Y", "9000000bp", 0.01), r"quoted_spread: no hazard rate"),
        (
            lambda: CDS_PRICE(SURVIVAL_STRIP([["6M", "90000bp"]], 0, 0.4, TODAY), "50Y", 0),
            r"too close to zero",
        ),
        (
            lambda: CDS_QUOTED_SPREAD(0.03, 0.4, TODAY, "5Y", 2.5, 0.01, "notional=1e7"),
            r"or points.*0.000025",
        ),
        (lambda: CDS_FWD_RATE(curve, "2024-03-19", "5Y"), r"start: 2024-03-19 is in a period that has ended"),
        (lambda: FLAT.factors([date(2020, 1, 1)]), r"2020-01-01 is before the valuation date"),
        (lambda: strip_curve(Quotes([5], [0.01]), FLAT, 0.4), r"row 1: 5 is not a maturity"),
        (
            lambda: strip_curve(Quotes(ONE, [0.01]), FLAT, 1.0),
            r"recovery: a recovery of 100% is not possible",
        ),
        (lambda: forward_cds_rates(ONE_YEAR, [None], ONE * 2), r"1 starts have 2 ends"),
        (lambda: forward_cds_rates(ONE_YEAR, [date(1900, 1, 1)], ONE), r"start: 1900-01-01 is out of range"),
        (lambda: CDS_FWD_RATE(curve, "soon", "5Y"), r"^start: "),
        (lambda: strip_curve(Quotes([], []), FLAT, 0.4), r"quotes: there are none"),
        (lambda: strip_curve(Quotes(ONE * 201, [0.01] * 201), FLAT, 0.4), r"201 quotes is over the limit"),
        (lambda: strip_curve(Quotes(ONE * 2, [0.01, 0.02]), FLAT, 0.4), r"row 2: two quotes mature"),
        (lambda: strip_curve(Quotes([Tenor(1212)], [0.01]), FLAT, 0.4), r"101Y is over the limit"),
        (lambda: strip_curve(Quotes(ONE, [math.nan]), FLAT, 0.4), r"one finite value each"),
        (
            lambda: strip_curve(Quotes(ONE, [0.01], QuoteType.UPFRONT), FLAT, 0.4),
            r"need their running coupon",
        ),
        (lambda: strip_curve(Quotes(ONE, [0.01], QuoteType.UPFRONT, -1), FLAT, 0.4), r"coupon: "),
        (lambda: strip_curve(Quotes(ONE, [0.01]), FLAT, [0.4, 0.3]), r"recoveries do not match"),
        (
            lambda: strip_curve(Quotes(ONE, [0.01]), DiscountCurve.flat(date(1900, 1, 1), 0), 0.4),
            r"out of range",
        ),
        (lambda: DiscountCurve.flat(TODAY, 3), r"300% is absurd"),
        (lambda: DiscountCurve.from_factors(TODAY, [NEXT_YEAR], []), r"1 dates have 0 factors"),
        (lambda: DiscountCurve.from_factors(TODAY, [TODAY], [0.9]), r"row 1: .*is 0.9, not 1"),
        (lambda: DiscountCurve.from_factors(TODAY, [TODAY], [1]), r"no date is after"),
        (lambda: DiscountCurve.from_factors(TODAY, [NEXT_YEAR] * 2, [1, 1]), r"row 2: .*is not after"),
        (lambda: DiscountCurve.from_factors(TODAY, [NEXT_YEAR], [0]), r"0 is not a discount factor"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(CmcdsError, match=message):
        call()


def test_a_curve_on_which_newtons_method_runs_off_is_still_stripped_with_no_warning(monkeypatch):
    """A few steep, distressed curves end so. Which ones do depends on rounding, so here it is forced."""
    monkeypatch.setattr("xlcmcds.market.strip._newton", lambda *_: np.array([[0.01, np.inf, -np.inf]]))
    tenors, spreads = [Tenor(12), Tenor(36), Tenor(60)], [0.01, 0.02, 0.03]
    found = strip_curve(Quotes(tenors, spreads), DiscountCurve.flat(TODAY, 0.03), 0.4)
    assert forward_cds_rates(found, [None] * 3, tenors)[0] == pytest.approx(spreads)
