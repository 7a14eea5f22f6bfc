"""CMCDS_SCENARIOS, against markets moved here and priced by CMCDS_PRICE, with QuantLib's hedge values."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.examples import TODAY, quotes
from tests.quantlib_peer import Peer
from xlcmcds import (
    CDS_FWD_RATE,
    CDS_UPFRONT,
    CMCDS_PRICE,
    CMCDS_RISK,
    CMCDS_SCENARIOS,
    PARTICIPATION,
    SURVIVAL_STRIP,
    CellError,
    CmcdsError,
)
from xlcmcds.models import work
from xlcmcds.risk.revaluation import stress

SPREADS = np.array([60.0, 90.0, 120.0, 155.0])
MATURITIES = [date(year, 6, 20) for year in (2025, 2027, 2029, 2034)]
TERMS = "notional=10m; cap=500bp; method=paper"


def run(table, terms=TERMS, given=quotes, maturity="5Y", vol=0.4, corr=0.9):
    return CMCDS_SCENARIOS(table, given, 0.03, 0.4, TODAY, maturity, "5Y", vol, corr, 0.7, terms)[1:]


def one(moves, **more):
    (row,) = run([["Scenario", *moves], ["It", *moves.values()]], **more)
    return row[1:]


def strip(spreads=SPREADS, rate=0.03, recovery=0.4, days=0):
    later = timedelta(days)
    table = [[maturity + later, spread] for maturity, spread in zip(MATURITIES, spreads, strict=True)]
    return SURVIVAL_STRIP([["Maturity", "Spread (bp)"], *table], rate, recovery, TODAY + later)


def price(curve, vol=0.4, corr=0.9, terms=TERMS):
    return CMCDS_PRICE(curve, MATURITIES[2], "5Y", vol, corr, 0.7, terms)


def hedges(terms=TERMS):
    rows = CMCDS_RISK(quotes, 0.03, 0.4, TODAY, "5Y", "5Y", 0.4, 0.9, 0.7, terms)
    return np.array([value for name, value, _ in rows if name.startswith("Hedge")])


def hedges_worth(curve):
    protection, annuity = np.array([Peer(curve).standard_legs(maturity) for maturity in MATURITIES]).T
    return hedges() @ (protection - SPREADS / 1e4 * annuity)


TILT = np.array([-1461, -731, 0, 1826]) / 1826  # days from the 5Y maturity, over those to the 10Y


@pytest.mark.parametrize(
    ("moves", "market", "model"),
    [
        ({"Spreads": None}, {}, {}),
        ({"Spreads": "50bp"}, {"spreads": SPREADS + 50}, {}),
        ({"Spreads (bp)": -20, "Spread factor": 2}, {"spreads": 2 * SPREADS - 20}, {}),
        ({"Slope": 30}, {"spreads": SPREADS + 30 * TILT}, {}),
        ({"Rates": "-1%"}, {"rate": 0.02}, {}),
        ({"Recovery": -0.15}, {"recovery": 0.25}, {}),
        ({"Vol change": "10%", "Corr": 0.1}, {}, {"vol": 0.5, "corr": 1.0}),
        (
            {"Spreads": 200, "Rates (%)": 1, "Vol": 0.2},
            {"spreads": SPREADS + 200, "rate": 0.04},
            {"vol": 0.6},
        ),
    ],
)
def test_a_scenario_is_the_moved_market_priced_afresh(moves, market, model):
    curve, model = strip(**market), {"vol": 0.4, "corr": 0.9, **model}
    change = price(curve, **model) - price(strip())
    fair = PARTICIPATION(curve, "5Y", "5Y", *model.values(), TERMS)
    found = one(moves)
    assert [*found[:2], found[3] * 1e6] == pytest.approx(
        [price(curve, **model), change, fair * 1e6], abs=1e-5
    )
    assert found[2] == pytest.approx(change + hedges_worth(curve), abs=0.01)


@pytest.mark.parametrize("method", ["derived", "none", "quadrature", "montecarlo", "twofamily"])
def test_the_hedge_takes_out_a_small_move_by_every_method(method):
    terms = f"notional=10m; side=buyer; method={method}; paths=1000"
    _, change, hedged, _ = one({"Spreads": 1, "Slope": 1}, terms=terms, maturity="1Y")
    assert abs(hedged) < 0.005 * abs(change)


def test_days_roll_the_curve_down_fix_the_coupons_and_earn_the_premium():
    """Coupons are fixed on 15 May and 20 June. From 16 May, they accrue for 35 days and then for 25."""
    first, second = (CDS_FWD_RATE(strip(days=days), 0, "5Y") for days in (0, 36))
    assert (first, second) == pytest.approx((0.012, 0.012), abs=2e-4)
    assert second < first
    curve = strip(SPREADS + 50, days=60)
    later = price(curve, terms=f"{TERMS}; trade_date={TODAY}; fixing={second!r}")
    change = later - price(strip()) + 1e7 * 0.7 * (35 * first + 25 * second) / 360
    hedged = change + hedges_worth(curve) - hedges() @ SPREADS / 1e4 * 60 / 360
    assert one({"Days": 60, "Spreads": 50})[:3] == pytest.approx([later, change, hedged], abs=0.01)


def test_a_deal_that_matures_earns_its_coupons_and_has_no_participation():
    terms = "notional=1m; cap=50bp"  # every coupon is at the cap, from 16 May 2024 to 20 June 2025
    today = CMCDS_PRICE(strip(), "1Y", "5Y", 0.4, 0.9, 0.7, terms)
    new_price, change, _, fair = one({"Days": 500}, terms=terms, maturity="1Y")
    assert (new_price, change) == pytest.approx((0.0, 1e6 * 0.005 * 401 / 360 - today))
    assert "has matured" in fair.reason


def test_upfronts_move_by_their_quoted_spreads():
    def upfronts(spreads):
        points = (
            CDS_UPFRONT(0.03, 0.4, TODAY, end, each / 1e4, 0.01)
            for end, each in zip(MATURITIES, spreads, strict=True)
        )
        return [
            ["Maturity", "Upfront"],
            *([end, f"{each * 100!r}%"] for end, each in zip(MATURITIES, points, strict=True)),
        ]

    terms = f"{TERMS}; coupon=100bp"
    moved = SURVIVAL_STRIP(upfronts(SPREADS + 40), 0.03, 0.4, TODAY, terms)
    assert one({"Spreads": 40}, given=upfronts(SPREADS), terms=terms)[0] == pytest.approx(
        price(moved), abs=1e-4
    )
    held = SURVIVAL_STRIP(upfronts(SPREADS), 0.03, 0.3, TODAY, terms)
    assert one({"Recovery": -0.1}, given=upfronts(SPREADS), terms=terms)[0] == pytest.approx(
        price(held), abs=1e-4
    )


def test_a_vol_table_and_a_matrix_move_in_every_entry():
    def vols(more):
        return [["Maturity", "Vol"], ["3Y", 0.5 + more], ["10Y", 0.3 + more]]

    found = one({"Vol": 0.1, "Corr": 0.2}, vol=vols(0.0), corr=0.5 + 0.5 * np.eye(45))
    assert found[0] == pytest.approx(price(strip(), vols(0.1), 0.7), abs=1e-6)


@pytest.mark.parametrize(
    ("column", "cell", "code", "reason"),
    [
        ("Spreads", -100, "#NUM!", "row 3: the spread to 2025-06-20 would be -40 bp"),
        ("Slope", -100, "#NUM!", "row 3: the quote of 55 bp to 2034-06-20 is infeasible"),
        ("Recovery", 0.6, "#VALUE!", "row 3: a recovery of 100% is not possible"),
        ("Corr", 0.2, "#VALUE!", "row 3: 1.1 is not a correlation"),
        ("Vol", -0.5, "#VALUE!", "row 3: -0.1 is not a vol"),
        ("Vol", 10, "#VALUE!", "row 3, column 2: 10 means 1,000%"),
        ("Spreads", 0.005, "#VALUE!", "row 3, column 2: the unit of 0.005 is not clear"),
        (
            "Spread change (%)",
            20,
            "#VALUE!",
            "row 3, column 2: a move of 20% could add 2,000 bp, or multiply",
        ),
        ("Spreads (%)", 0.2, "#VALUE!", "row 3, column 2: a move of 0.2% could add 20 bp"),
        ("Spreads", "-10%", "#VALUE!", "Type -1000bp, or give 0.9 in a column headed Spread factor"),
        ("Rates (%)", 0.01, "#VALUE!", "row 3, column 2: the unit of 0.01 is not clear"),
        ("Rates", "100%", "#VALUE!", "10,000 bp is absurd"),
        ("Days", -1, "#VALUE!", "is not a number of days"),
        ("Days", 1.5, "#VALUE!", "is not a number of days"),
        ("Spreads", CellError("#REF!"), "#VALUE!", "row 3, column 2"),
    ],
)
def test_a_bad_scenario_fails_alone(column, cell, code, reason):
    before, bad, after = run([["Scenario", column], ["A", 0], ["B", cell], ["C", 0]])
    assert before[1:] == after[1:] == pytest.approx([price(strip()), 0, 0, before[4]])
    assert bad == ["B", *[CellError(code)] * 4]
    assert reason in bad[1].reason


def test_a_move_in_basis_points_is_clear_under_a_header_that_says_percent():
    assert one({"Spreads (%)": "50bp"})[0] == pytest.approx(price(strip(SPREADS + 50)))


def test_a_cap_that_leaves_no_fair_participation_spoils_only_that():
    *values, fair = one({"Spreads": 600})
    assert values[0] == pytest.approx(price(strip(SPREADS + 600)))
    assert "no participation is fair" in fair.reason


def test_titles_blank_rows_notes_and_any_labels():
    table = [
        ["Stress tests", None, None, None],
        ["Scenario", "Spreads", "Vol", "Note"],
        ["Vol", None, None, "Spreads"],
        [None, None, None, None],
        [None, 10, None, None],
        [2008.0, 20, None, "again"],
        [None, None, None, None],
    ]
    rows = run(table)
    assert [row[0] for row in rows] == ["Vol", "Row 5", "2008"]
    assert [row[1] for row in rows] == pytest.approx([price(strip(SPREADS + more)) for more in (0, 10, 20)])
    across = run([["Scenario", "A", "B"], ["Spreads", 10, 20]])
    assert [row[1:] for row in across] == [row[1:] for row in rows[1:]]


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ([["Scenario", "Vol", "Spraeds"], ["A", 0, 50]], 'column 3: there is no move called "Spraeds"'),
        ([["Scenario", "Vol", "Spreads 5Y"], ["A", 0, 50]], "there is no move called"),
        ([["Scenario", "Vol", None], ["A", 0, 50]], "this column has no header"),
        ([["A", 50]], "no header that says Scenario"),
        ([["Scenario", "Vol"]], "no row under its header"),
        (None, "it is blank"),
    ],
)
def test_a_table_that_cannot_be_read(table, reason):
    with pytest.raises(CmcdsError, match=reason):
        run(table)


def test_too_much_work_fails_the_whole_call(monkeypatch):
    def costly(contract, curve, model):
        work.require(100.0 if model.vol > 0.4 else 0.0)
        return value(contract, curve, model)

    value = stress.value_cmcds
    monkeypatch.setattr(stress, "value_cmcds", costly)
    with work.limited(60.0), pytest.raises(work.TooMuchWorkError):
        one({"Vol": 0.1})


def test_an_index_scales_by_its_factor_and_fixes_on_its_quotes_coupon():
    given = [["Tenor", "Quoted spread (bp)", "Coupon (bp)"], *([*row, 500] for row in quotes[1:])]
    moves, terms = {"Spreads": 30, "Days": 60}, "fixing_on=quoted; notional=10m"
    whole = one(moves, given=given, terms=f"{terms}; coupon=500bp")
    scaled = [*(0.9 * value for value in whole[:3]), whole[3]]
    assert one(moves, given=given, terms=f"{terms}; factor=0.9") == pytest.approx(scaled)
