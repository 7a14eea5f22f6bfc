"""Each sensitivity against bumping an input, stripping again and pricing again."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.examples import TODAY
from xlcmcds import (
    CDS_MATURITY,
    CDS_PRICE,
    CDS_QUOTED_SPREAD,
    CMCDS_PRICE,
    CMCDS_PROFILE,
    CMCDS_RISK,
    SURVIVAL_STRIP,
    Cmcds,
    CmcdsError,
    DiscountCurve,
    Model,
    NoSolutionError,
    Quotes,
    Tenor,
    cmcds_risk,
)

TENORS = ["1Y", "3Y", "5Y", "10Y"]
SPREADS = np.array([0.006, 0.009, 0.012, 0.0155])
CASES = [
    "",
    "method=derived; side=buyer; cap=200bp; corr_decay=0.1",
    "method=montecarlo; paths=4096",
    "convention=postponed; interpolation=linear; start=1Y",
    "quote_type=quoted; coupon=100bp; start=2023-06-20; fixing=150bp; reset=semiannual",
    "fixed_premium=100bp",
]


class Desk:
    def __init__(self, terms, today=TODAY, values=SPREADS):
        self.terms, self.today, self.values = f"unit=decimal; {terms}", today, values
        self.maturities = [CDS_MATURITY(today, tenor) for tenor in TENORS]

    def market(self, move=0.0, rate=0.03, recovery=0.4, days=0):
        quotes = [list(pair) for pair in zip(self.maturities, (self.values + move).tolist(), strict=True)]
        return quotes, rate, recovery, self.today + timedelta(days)

    def curve(self, **moves):
        return SURVIVAL_STRIP(*self.market(**moves), self.terms)

    def price(self, vol=0.4, corr=0.9, more="", **moves):
        return CMCDS_PRICE(
            self.curve(**moves), self.maturities[2], "5Y", vol, corr, 0.7, f"{self.terms}; {more}"
        )

    def risk(self, vol=0.4, corr=0.9):
        table = CMCDS_RISK(*self.market(), self.maturities[2], "5Y", vol, corr, 0.7, self.terms)
        return {name: value for name, value, _ in table[1:]}

    def slope(self, name, base, step):
        return (self.price(**{name: base + step / 10}) - self.price(**{name: base - step / 10})) * 5


@pytest.mark.parametrize(
    "terms",
    [
        "",
        "cap=300bp",
        "cap=200bp; floor=120bp; precision=draft; reset=semiannual",
        "convention=postponed; start=1Y; corr_decay=0.1",
        "fixing_on=quoted; coupon=500bp; cap=300bp",
    ],
)
def test_the_quadratures_risk_matches_a_full_revaluation(terms):
    """Its curve risk comes from an adjoint, which holds the rule's effort still. All else is revalued."""
    desk = Desk(f"method=quadrature; {terms}")
    risk, base = desk.risk(), desk.price()
    bumped = {
        f"CS01 {tenor}": desk.slope("move", 0, step)
        for tenor, step in zip(TENORS, 1e-4 * np.eye(4), strict=True)
    }
    largest = max(map(abs, bumped.values()))
    bumped |= {"Rates": desk.slope("rate", 0.03, 1e-4), "Recovery": desk.slope("recovery", 0.4, 0.01)}
    assert {name: risk[name] for name in bumped} == pytest.approx(bumped, abs=0.001 * largest)
    revalued = base, desk.price(vol=0.41) - base, desk.price(corr=0.91) - base
    assert (risk["Price"], risk["Vega"], risk["Correlation"]) == pytest.approx(revalued, abs=1e-12)


@pytest.mark.filterwarnings("ignore::xlcmcds.CmcdsWarning")
@pytest.mark.parametrize("cap", ["", "cap=1600bp"])
def test_the_risk_of_a_deal_that_needs_many_nodes_is_close_to_a_full_revaluation(cap):
    """Its sensitivities are worked out in single precision, and its price is not."""
    quotes = [["1Y", 600], ["3Y", 740], ["5Y", 800], ["10Y", 810]]

    def deal(vol=0.6, corr=0.9):
        return "5Y", "5Y", vol, corr, 0.7, f"method=quadrature; {cap}"

    def price(recovery=0.4, **moved):
        return CMCDS_PRICE(SURVIVAL_STRIP(quotes, 0.03, recovery, TODAY), *deal(**moved))

    risk = {row[0]: row[1] for row in CMCDS_RISK(quotes, 0.03, 0.4, TODAY, *deal())}
    assert risk["Price"] == pytest.approx(price(), abs=1e-13)
    revalued = price(vol=0.61) - price(), price(corr=0.91) - price()
    assert (risk["Vega"], risk["Correlation"]) == pytest.approx(revalued, rel=0.002)
    assert risk["Recovery"] == pytest.approx(price(0.405) - price(0.395), abs=0.01 * abs(risk["CS01 5Y"]))


def test_a_draft_on_quoted_fixings_has_the_risk_of_a_standard_price():
    """There each nudge is walked in full, which single precision would drown in rounding."""
    draft, standard = (
        Desk(f"method=quadrature; fixing_on=quoted; coupon=500bp; precision={each}").risk()
        for each in ("draft", "standard")
    )
    names = ["Rates", "Recovery", *(f"CS01 {tenor}" for tenor in TENORS)]
    assert [draft[name] for name in names] == pytest.approx(
        [standard[name] for name in names], abs=0.002 * abs(standard["CS01 5Y"])
    )


@pytest.mark.filterwarnings("ignore::xlcmcds.CmcdsWarning")
def test_the_buckets_of_a_long_capped_deal_are_right_though_they_nearly_cancel():
    quotes = dict(zip(["1Y", "3Y", "5Y", "7Y", "10Y"], [150, 240, 300, 335, 360], strict=True))
    deal = "10Y", "5Y", 0.45, 0.9, 1.0, "method=quadrature; cap=600bp"

    def price(tenor, move):
        moved = [[each, spread + move * (each == tenor)] for each, spread in quotes.items()]
        return CMCDS_PRICE(SURVIVAL_STRIP(moved, 0.03, 0.4, TODAY), *deal)

    bumped = [price(tenor, 0.5) - price(tenor, -0.5) for tenor in quotes]
    risk = {row[0]: row[1] for row in CMCDS_RISK(list(quotes.items()), 0.03, 0.4, TODAY, *deal)}
    assert [risk[f"CS01 {tenor}"] for tenor in quotes] == pytest.approx(
        bumped, abs=0.01 * np.abs(bumped).max()
    )


@pytest.mark.parametrize("terms", CASES)
def test_against_bump_and_reprice(terms):
    desk = Desk(terms)
    risk, base = desk.risk(), desk.price()
    assert risk["Price"] == pytest.approx(base, abs=1e-13)
    by_quote = [desk.slope("move", 0, step) for step in 1e-4 * np.eye(4)]
    assert [risk[f"CS01 {tenor}"] for tenor in TENORS] == pytest.approx(by_quote, abs=2e-8)
    parallel = desk.slope("move", 0, 1e-4)
    assert risk["CS01"] == pytest.approx(parallel, abs=2e-8)
    assert sum(risk[f"CS01 {tenor}"] for tenor in TENORS) == pytest.approx(parallel, abs=2e-8)
    assert risk["Rates"] == pytest.approx(desk.slope("rate", 0.03, 1e-4), abs=1e-10)
    assert risk["Recovery"] == pytest.approx(desk.slope("recovery", 0.4, 0.01), abs=1e-8)
    assert risk["Vega"] == pytest.approx(desk.price(vol=0.41) - base, abs=1e-12)
    assert risk["Correlation"] == pytest.approx(desk.price(corr=0.91) - base, abs=1e-12)


def test_upfront_quotes_are_held_and_cs01_is_in_quoted_spread():
    upfronts = np.array([-0.004, -0.003, 0.009, 0.04])
    desk = Desk("quote_type=upfront; coupon=100bp", values=upfronts)
    risk = desk.risk()
    assert risk["Recovery"] == pytest.approx(desk.slope("recovery", 0.4, 0.01), abs=1e-8)
    assert risk["Rates"] == pytest.approx(desk.slope("rate", 0.03, 1e-4), abs=1e-10)
    spreads = [
        CDS_QUOTED_SPREAD(0.03, 0.4, TODAY, *pair, 0.01) for pair in zip(TENORS, upfronts, strict=True)
    ]
    quoted = Desk("quote_type=quoted; coupon=100bp", values=np.array(spreads))
    assert risk["CS01"] == pytest.approx(quoted.slope("move", 0, 1e-4), abs=1e-9)


def test_correlation_is_measured_downwards_where_it_cannot_rise():
    desk = Desk("")
    assert desk.risk(corr=1.0)["Correlation"] == pytest.approx(desk.price(corr=1.0) - desk.price(corr=0.99))
    matrix = np.full((45, 45), 0.5) + 0.5 * np.eye(45)
    assert desk.risk(corr=matrix)["Correlation"] == pytest.approx(
        desk.price(corr=0.5) - desk.price(corr=0.495)
    )


@pytest.mark.parametrize(
    ("terms", "coupons"),
    [
        ("", SPREADS),
        ("quote_type=quoted; coupon=500bp", [0.05] * 4),
        ("quote_type=quoted; coupon=0", [0] * 4),
    ],
)
def test_the_hedged_position_is_flat_to_first_order(terms, coupons):
    desk = Desk(f"{terms}; cap=250bp")
    risk = desk.risk()

    def position(move):
        curve = desk.curve(move=move)
        hedges = [-risk[f"Hedge {t}"] * CDS_PRICE(curve, t, c) for t, c in zip(TENORS, coupons, strict=True)]
        return desk.price(move=move) + sum(hedges)

    for move in 1e-5 * np.eye(4)[1:]:
        naked = desk.price(move=move) - desk.price(move=-move)
        assert abs(position(move) - position(-move)) < 1e-4 * abs(naked)


@pytest.mark.parametrize("convention", ["isda", "postponed"])
@pytest.mark.parametrize("today", [TODAY, date(2024, 9, 18), date(2024, 9, 19), date(2024, 9, 20)])
def test_theta_is_tomorrows_price_and_a_days_premium(convention, today):
    desk = Desk(f"convention={convention}; start=2023-06-20", today)
    tomorrow_resets = today == date(2024, 9, 19)
    tomorrow = desk.price(days=1, more="" if tomorrow_resets else "fixing=150bp")
    desk.terms += "; fixing=150bp"
    # Under ISDA the holder on the 19th already accrues the coupon that fixes on the 20th.
    rate = 0.7 * 0.015
    if tomorrow_resets and convention == "isda":
        profile = CMCDS_PROFILE(desk.curve(), desk.maturities[2], "5Y", 0.4, 0.9, 0.7, desk.terms)
        rate = profile[1][profile[0].index("Expected coupon")]
    assert desk.risk()["Theta"] == pytest.approx(tomorrow - desk.price() + rate / 360, abs=1e-13)


def test_theta_holds_a_new_trades_first_fixing_and_each_rates_vol():
    desk = Desk("", date(2024, 6, 18))
    vols = np.linspace(0.2, 0.7, 45)[:, None]
    tomorrow = desk.price(vol=vols[1:], days=1, more="start=2024-03-20")
    assert desk.risk(vol=vols)["Theta"] == pytest.approx(
        tomorrow - desk.price(vol=vols) + 0.7 * 0.012 / 360, abs=1e-13
    )
    desk = Desk("")
    tomorrow = desk.price(days=1, more="fixing=120bp")
    assert desk.risk()["Theta"] == pytest.approx(tomorrow - desk.price() + 0.7 * 0.012 / 360, abs=1e-13)


def test_theta_on_the_last_day_of_a_trade_and_of_a_quote():
    quotes = [["2024-06-20", 50], ["5Y", 120]]
    last, longer = (
        {row[0]: row[1] for row in CMCDS_RISK(quotes, 0.03, 0.4, "2024-06-19", maturity, "5Y", 0.4, 0.9)}
        for maturity in ("2024-06-20", "2Y")
    )
    assert last["Theta"] == pytest.approx(0.012 / 360 - last["Price"], abs=1e-15)
    assert 0 < longer["Theta"] < 1e-4


@pytest.mark.parametrize(
    ("terms", "paid"), [("", -0.6), ("side=buyer", 0.6), ("start=1Y", 0), ("fixed_premium=1%", 0)]
)
def test_jump_to_default(terms, paid):
    desk = Desk(terms)
    assert desk.risk()["Jump to default"] == pytest.approx(paid - desk.price(), abs=1e-13)


def test_a_curve_that_cannot_be_bumped_still_has_risk():
    """At zero spreads every bucket's bump, up or down, needs a negative hazard."""
    desk = Desk("", values=np.zeros(4))
    assert desk.risk()["CS01"] == pytest.approx(desk.price(move=1e-8) * 1e4, rel=1e-4)


def test_a_distressed_name_has_risk_until_its_quotes_no_longer_tell_the_curve():
    quotes = [[tenor, "15000bp"] for tenor in ("1Y", "5Y", "10Y", "15Y")]

    def price(move):
        curve = SURVIVAL_STRIP([[tenor, 15000 + move] for tenor, _ in quotes[:3]], 0.03, 0.4, TODAY)
        return CMCDS_PRICE(curve, "3Y", "5Y", 0.4, 0.9)

    risk = {row[0]: row[1] for row in CMCDS_RISK(quotes, 0.03, 0.4, TODAY, "3Y", "5Y", 0.4, 0.9)}
    assert risk["CS01"] == pytest.approx((price(1) - price(-1)) / 2, rel=1e-2)
    assert risk["CS01 15Y"] == pytest.approx(0, abs=1e-12)
    with pytest.raises(NoSolutionError, match="no longer say how the curve would move"):
        CMCDS_RISK(quotes, 0.03, 0.4, TODAY, "7Y", "5Y", 0.4, 0.9)


def test_theta_fails_alone_when_the_quotes_fit_no_curve_tomorrow():
    market = ([["1Y", 3000], ["3Y", 4193], ["5Y", 4278.4]], 0.03, 0.4, "2024-07-10")
    risk = {
        row[0]: row[1] for row in CMCDS_RISK(*market, "3Y", "1Y", 0.4, 0.9, 1, "interpolation=linear")[1:]
    }
    assert "theta needs the same quotes tomorrow" in risk.pop("Theta").reason
    assert {type(value) for value in risk.values()} == {float}


def test_a_batch_of_names_is_refused():
    contract, quotes = (
        Cmcds(maturity=Tenor(12), tenor=Tenor(12)),
        Quotes([Tenor(12)], np.array([[0.01], [0.02]])),
    )
    with pytest.raises(CmcdsError, match="batch of names"):
        cmcds_risk(contract, quotes, DiscountCurve.flat(TODAY, 0.03), 0.4, Model(vol=0.4, corr=0.9))
