"""The default method's refusal, and the notes on the formula's error and on extrapolation."""

import re
from dataclasses import replace

import pytest

from tests import fiat
from tests.examples import TODAY
from tests.validation import runaways
from tests.validation.sweep import DESK_SPREADS, DESK_TENORS
from xlcmcds import (
    CMCDS_BOOK,
    CMCDS_BOOK_REVIEW,
    CMCDS_COMPARE,
    CMCDS_GRID,
    CMCDS_PRICE,
    CMCDS_REVIEW,
    CMCDS_RISK,
    PARTICIPATION,
    SURVIVAL_STRIP,
    Cmcds,
    CmcdsWarning,
    DiscountCurve,
    Method,
    Model,
    NoSolutionError,
    Quotes,
    Tenor,
    price_cmcds,
    strip_curve,
)
from xlcmcds.models.checks import runaway
from xlcmcds.risk import book_notes

pytestmark = pytest.mark.filterwarnings("ignore::xlcmcds.CmcdsWarning")

QUOTES = {
    name: [list(pair) for pair in zip(DESK_TENORS, row, strict=True)] for name, row in DESK_SPREADS.items()
}
CURVES = {name: SURVIVAL_STRIP(quotes, 0.03, 0.4, TODAY) for name, quotes in QUOTES.items()}
BY_NAME = [["Name", "Recovery", *DESK_TENORS], *([name, 0.4, *row] for name, row in DESK_SPREADS.items())]
HEADER = ["Id", "Name", "Maturity", "Tenor", "Vol", "Corr", "Participation", "Notional"]
ABSURD = "10Y", "10Y", 0.8, 0.9
REFUSAL = r"method: the default formula is far off here.*method=quadrature"


@pytest.mark.parametrize(
    "call",
    [
        lambda terms: CMCDS_PRICE(CURVES["HY"], *ABSURD, None, terms),
        lambda terms: PARTICIPATION(CURVES["HY"], *ABSURD, terms),
        lambda terms: CMCDS_RISK(QUOTES["HY"], 0.03, 0.4, TODAY, *ABSURD, None, terms)[1][1],
    ],
    ids=["price", "participation", "risk"],
)
def test_the_default_refuses_an_absurd_price_and_the_named_formula_gives_it(call):
    with pytest.raises(NoSolutionError, match=REFUSAL) as refused:
        call(None)
    assert refused.value.code == "#NUM!"
    assert not 0.5 < call("method=paper") / call("method=quadrature; precision=draft") < 2


def test_the_default_also_refuses_a_formula_that_is_far_too_low():
    """At no correlation the printed formula sees no convexity at all, but rates that move alone have some."""
    deal = SURVIVAL_STRIP([["10Y", 1500]], 0.03, 0.4, TODAY), "3Y", "1Y", 1.5, 0.0, None
    terms = "start=2Y; output=premium_leg"
    formula, full = (CMCDS_PRICE(*deal, f"{terms}; method={each}") for each in ("paper", "montecarlo"))
    assert formula < 0.85 * full
    with pytest.raises(NoSolutionError, match=REFUSAL):
        CMCDS_PRICE(*deal, terms)


def test_in_the_typed_api_a_model_remembers_that_it_named_no_method():
    curve = strip_curve(Quotes([Tenor(240)], [0.08]), DiscountCurve.flat(TODAY, 0.03), 0.4)
    contract, model = Cmcds(maturity=Tenor(120), tenor=Tenor(120)), Model(vol=0.1, corr=0.9)
    assert model.method is Method.PAPER
    with pytest.raises(NoSolutionError, match=REFUSAL):
        price_cmcds(contract, curve, replace(model, vol=0.8))
    assert price_cmcds(contract, curve, Model(vol=0.8, corr=0.9, method=Method.PAPER)).clean[0] > 1


def test_a_comparison_names_each_method_so_the_formula_prices():
    table = CMCDS_COMPARE(CURVES["HY"], "3Y", "10Y", 1.2, 0.9, None, "paths=1000; precision=draft")
    assert table[1][1] > 1.5 * table[4][1] > 0


@pytest.mark.parametrize("measure", ["price", "participation", "convexity"])
def test_in_a_grid_only_the_cell_fails(measure):
    grid = CMCDS_GRID(measure, CURVES["HY"], "10Y", "10Y", [0.2, 0.8, "3000%"], [0.9])
    named = CMCDS_GRID(measure, CURVES["HY"], "10Y", "10Y", [0.2], [0.9], None, "method=paper")
    assert grid[0] == pytest.approx(named[0])
    assert re.match(REFUSAL, grid[1][0].reason)
    assert (grid[1][0].code, grid[2][0].code) == ("#NUM!", "#NUM!")
    assert "too large to compute" in grid[2][0].reason


def test_in_a_book_only_the_trade_fails():
    trades = [HEADER, ["A", "HY", "10Y", "10Y", 0.2, 0.9, 1, 1], ["B", "HY", *ABSURD, 1, 1]]
    book = CMCDS_BOOK(trades, BY_NAME, 0.03, TODAY)
    assert book[1][2] == pytest.approx(CMCDS_PRICE(CURVES["HY"], "10Y", "10Y", 0.2, 0.9))
    assert book[2][2].code == "#NUM!"
    assert re.search("row 3.*far off.*method=quadrature", book[2][10])
    assert CMCDS_BOOK(trades, BY_NAME, 0.03, TODAY, None, "method=paper")[-1][10] == "OK"


@pytest.mark.parametrize("vol", ["120%", "400%"])
def test_the_default_is_still_checked_past_the_quadratures_range(vol):
    def leg(name, terms=""):
        return CMCDS_PRICE(
            CURVES[name], "10Y", "5Y", vol, 0.9, None, f"cap=2000bp; output=premium_leg; {terms}"
        )

    simulated = "method=montecarlo; paths=1000"
    assert leg("HY") == pytest.approx(leg("HY", simulated), rel=0.1)
    assert leg("IG", "method=paper") < 0.8 * leg("IG", simulated)
    with pytest.raises(NoSolutionError, match=REFUSAL):
        leg("IG")


def test_the_default_is_refused_when_opposed_rates_make_it_far_too_low():
    """The one-factor law is as much too low here, so it must not be the judge."""
    curve = SURVIVAL_STRIP([["1Y", 400], ["3Y", 500], ["5Y", 600], ["10Y", 650]], 0.03, 0.4, TODAY)
    corr = [[(-1.0) ** (row + column) for row in range(60)] for column in range(60)]
    deal = curve, "5Y", "5Y", [["Until", "Vol"], ["1Y", 1.3], ["50Y", 0.1]], corr, 1
    formula, full = (
        CMCDS_PRICE(*deal, f"output=premium_leg; paths=4000; method={each}")
        for each in ("paper", "montecarlo")
    )
    assert formula < 0.8 * full
    with pytest.raises(NoSolutionError, match=REFUSAL):
        CMCDS_PRICE(*deal)


def test_a_doubtful_price_at_an_ordinary_vol_is_decided_without_a_quadrature(monkeypatch):
    monkeypatch.delattr(runaway, "quadrature_law")
    deal = SURVIVAL_STRIP([["20Y", 900]], 0.03, 0.4, TODAY), "10Y", "10Y", 0.6, 0.9, None
    assert CMCDS_PRICE(*deal, "output=premium_leg; method=paper") > 1.2 * CMCDS_PRICE(
        *deal, "output=premium_leg; method=quadrature"
    )
    with pytest.raises(NoSolutionError, match=REFUSAL):
        CMCDS_PRICE(*deal)


def test_ordinary_prices_are_cleared_by_the_screens(monkeypatch):
    monkeypatch.delattr(runaway, "_models_legs")
    for curve in CURVES.values():
        for maturity, vol in (("5Y", 0.4), ("5Y", 0.6), ("10Y", 0.45)):
            assert 0.4 < PARTICIPATION(curve, maturity, "5Y", vol, 0.9) < 1
    grid = CMCDS_GRID("participation", *fiat.CONTRACT, [0.1, 0.2, 0.4, 0.6], [0.7, 0.8, 0.9, 0.99])
    assert all(0.5 < cell < 0.8 for row in grid for cell in row)


@pytest.mark.linux_only("a slow numerical sweep")
def test_it_refuses_every_random_price_over_20_percent_off_and_none_within_10():
    outcomes = list(runaways.outcomes(100, seed=11))
    far = [refused for error, refused in outcomes if abs(error) > 0.2]
    assert len(far) >= 3
    assert all(far)
    assert not any(refused for error, refused in outcomes if abs(error) < 0.1)


def notes(table, word):
    return [row for row in table[1:] if word in row[1]]


def test_a_review_gives_the_formulas_error_in_points_of_participation():
    """The paper's formula gives 0.66843, and the stored simulation 0.65669."""
    ((level, text),) = notes(CMCDS_REVIEW(*fiat.CONTRACT, 0.4, 0.9), "formula")
    assert level == "Warning"
    assert float(re.search(r"is ([\d.]+) points too high", text)[1]) == pytest.approx(1.174, abs=0.03)
    for vol, terms in ((0.1, None), (0.4, "method=quadrature"), (0.4, "method=none")):
        assert CMCDS_REVIEW(*fiat.CONTRACT, vol, 0.9, None, terms)[1][0] == "OK"


@pytest.mark.parametrize(
    ("vol", "terms", "text"),
    [(0.6, "floor=900bp", "the formula is off: its premium leg is"), (1.4, "", "too high to measure")],
)
def test_a_review_says_what_it_can_where_there_is_no_fair_participation_or_no_quadrature(vol, terms, text):
    assert notes(CMCDS_REVIEW(CURVES["HY"], "5Y", "5Y", vol, 0.9, None, f"method=paper; {terms}"), text)


def test_a_price_says_how_far_it_leans_on_the_curve_past_its_last_quote():
    """The five coupons of a flat curve have 0, 1, 2, 3 and 4 of their five quarters past the quote."""
    short = SURVIVAL_STRIP([["1Y", 20]], 0, 0.4, "2024-03-20", "roll=quarterly")
    with pytest.warns(CmcdsWarning, match=r"needs the curve 1\.0 years past its last quote.*About 40%"):
        CMCDS_PRICE(short, "1Y", "1Y", 0.2, 0.9)
    assert CMCDS_REVIEW(CURVES["IG"], "5Y", "5Y", 0.2, 0.9)[1][0] == "OK"
    assert notes(CMCDS_REVIEW(CURVES["IG"], "6Y", "5Y", 0.1, 0.9), "past its last quote")[0][0] == "Info"
    with pytest.warns(CmcdsWarning, match="5.0 years past"):
        CMCDS_RISK(QUOTES["IG"], 0.03, 0.4, TODAY, "10Y", "5Y", 0.2, 0.9)


def test_a_books_review_names_the_worst_trades(monkeypatch):
    monkeypatch.setattr(book_notes, "_MOST_MEASURED", 2)
    trades = [
        HEADER,
        ["Short", "IG", "1Y", "5Y", 0.2, 0.9, 0.7, 1e7],
        ["Long", "IG", "7Y", "5Y", 0.05, 0.9, 0.7, 1e7],
        ["Longer", "IG", "10Y", "5Y", 0.05, 0.9, 0.7, 1e7],
        *([f"Wide {size}", "HY", "5Y", "5Y", 0.4, 0.9, 0.7, size * 1e6] for size in (2, 1, 3)),
    ]
    review = CMCDS_BOOK_REVIEW(trades, BY_NAME, 0.03, TODAY)
    ((_, text, trade, name),) = notes(review, "past its last quote")
    assert (trade, name) == ("Longer", "IG")
    assert "2 long trades" in text
    assert [row[2] for row in notes(review, "points too")] == ["Wide 3", "Wide 2"]
    assert notes(review, "may matter for 3 trades")
