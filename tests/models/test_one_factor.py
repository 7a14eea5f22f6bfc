"""The one-factor law, against the stored simulations and the model's exact properties."""

import tracemalloc

import numpy as np
import pytest
from scipy.stats import norm

from tests import fiat
from tests.models.simulation.cases import decaying, flat_case, paper_case
from tests.validation.reference import stored
from tests.validation.sweep import BP
from xlcmcds.models.checks.one_factor import OneFactorLaw
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Dynamics, Fixings
from xlcmcds.models.pricer import prepare
from xlcmcds.models.valuation import Payoffs, Valuation
from xlcmcds.sheet.curve_table import read_curve
from xlcmcds.sheet.functions.inputs import read_cmcds, read_model
from xlcmcds.sheet.terms import read_terms

pytestmark = pytest.mark.filterwarnings("ignore::xlcmcds.CmcdsWarning", "error::RuntimeWarning")

STORED = stored()
CONVENTIONS = pytest.mark.parametrize("isda", [None, IsdaCoupons(0.4)], ids=["postponed", "isda"])


def premium_leg(case):
    curve, maturity, tenor, vol, corr, participation, terms = case.arguments("method=paper")
    terms = read_terms(terms)
    contract = read_cmcds(maturity, tenor, participation, terms)
    forwards, dynamics = prepare(contract, read_curve(curve, terms), read_model(vol, corr, terms))
    law = OneFactorLaw(forwards.period_rates, forwards.fixings(), dynamics, forwards.isda)
    return Valuation(forwards, Payoffs.of([contract]), law).premium_leg.item()


def means(case, isda=None, low=None, high=None):
    return OneFactorLaw(*case, isda).expect(np.ones((1, len(case.fixings.first))), low, high).by_coupon


@pytest.mark.parametrize(
    ("group", "share"), [("desk", 0.01), ("unseen", 0.02), ("corner", 0.04), ("beyond", 0.1)]
)
def test_the_premium_leg_is_close_to_the_stored_simulations(group, share):
    cases = [case for case in STORED if case.group == group]
    simulated = [STORED[case].premium_leg * BP for case in cases]
    assert len(cases) > 10
    assert list(map(premium_leg, cases)) == pytest.approx(simulated, rel=share)


def test_the_papers_convexity_is_within_five_percent_of_its_stored_simulation():
    table = fiat.columns(fiat.table("simulated"))
    cases = map(paper_case, table["vol"], table["corr"])
    found = [case.convexity(OneFactorLaw(*case, None))[0] for case in cases]
    assert found == pytest.approx(table["convexity_simulated"], rel=0.05)


@pytest.mark.parametrize("strike", [0.5, 1.0, 3.0])
def test_a_cap_or_floor_on_a_one_period_rate_is_blacks(strike):
    """That rate is lognormal under its own measure. Its vol changes after a year."""
    case = flat_case(coupons=12, tenor=1, start=1.5)
    vols = np.outer([0.9, 0.4], np.ones(12))[None]
    case = case._replace(dynamics=case.dynamics._replace(knots=np.array([0.0, 1.0]), vols=vols))
    deviation = np.sqrt(0.9**2 + 0.4**2 * (case.ladder.times[:12] - 1))
    upper = -np.log(strike) / deviation + deviation / 2
    capped = norm.cdf(-upper) + strike * norm.cdf(upper - deviation)
    assert means(case, high=case.bound(strike))[0] == pytest.approx(capped, rel=0.01)
    assert means(case, low=case.bound(strike))[0] == pytest.approx(1 + strike - capped, rel=0.01)


@CONVENTIONS
def test_at_zero_vol_each_spread_fixes_at_its_forward(isda):
    case = flat_case(hazard=np.linspace(0.01, 0.5, 59), vol=0.0, coupons=40, tenor=20)
    assert means(case, isda) == pytest.approx(1.0, abs=1e-5)
    assert means(case, isda, high=case.bound(0.7)) == pytest.approx(0.7, abs=1e-5)
    assert means(case, isda, case.bound(1.2), case.bound(np.inf)) == pytest.approx(1.2, abs=1e-5)


@CONVENTIONS
def test_a_forward_of_zero_stays_there(isda):
    case = flat_case(hazard=np.repeat([0.0, 0.1], [30, 29]), vol=0.5, coupons=40, tenor=20)
    for found in (means(case, isda)[0], means(case, isda, high=case.bound(50.0))[0]):
        assert found[:11] == pytest.approx(1.0, abs=1e-12)
        assert (found[30:] > 1.1).all()


def test_a_short_last_coupon_weighs_wide_spreads_more():
    """Wide spreads end a coupon early, so the less time it has to be lost in, the more they weigh."""
    case = flat_case(hazard=0.2, vol=0.5, coupons=1, tenor=1, start=4.0)
    whole, half, short = (means(case, IsdaCoupons(share)).item() for share in (1.0, 0.5, 0.01))
    assert whole < half < short


@CONVENTIONS
@pytest.mark.parametrize("hazard", [1e-9, 0.05, 20.0])
@pytest.mark.parametrize("corr", [-1 / 58, 0.0, 1.0])
@pytest.mark.parametrize("vol", [3.0, 30.0, 1e100])
def test_an_absurd_vol_gives_a_possible_value(vol, corr, hazard, isda):
    """A spread is of the order of its first rate times its 20 periods at most, and a cap only lowers it."""
    case = flat_case(hazard=hazard, vol=vol, corr=corr, coupons=40, tenor=20)
    plain, capped = means(case, isda), means(case, isda, high=case.bound(2.0))
    assert (capped > 0).all()
    assert (capped <= np.minimum(plain, 2.0) * (1 + 1e-5)).all()
    assert (plain < 40).all()


@CONVENTIONS
def test_a_batch_gives_each_row_its_own_value(isda):
    hazards, pay = np.linspace(0.01, 0.3, 30), np.arange(40)
    cases = [flat_case(hazard=hazard, coupons=40, tenor=20) for hazard in hazards]
    rates = cases[0].ladder._replace(survival=np.vstack([case.ladder.survival for case in cases]))
    fixings = Fixings(pay // 2 * 2, pay // 2 * 2 + 20, pay)
    vols = np.linspace(0.1, 0.6, 30)[:, None, None] * np.linspace(1.0, 0.5, 59)
    dynamics = Dynamics(np.zeros(1), vols, np.linspace(1.0, 0.0, 30), decaying(59, 0.02))
    weights, caps = np.ones((1, 40)), np.outer(np.linspace(1.0, 4.0, 30), np.ones(40))
    together = OneFactorLaw(rates, fixings, dynamics, isda).expect(weights, None, caps).by_coupon
    for row in (0, 17, 29):
        alone = OneFactorLaw(rates.rows([row]), fixings, dynamics.rows([row]), isda)
        assert together[row] == pytest.approx(alone.expect(weights, None, caps[[row]]).by_coupon[0], rel=1e-4)


def test_a_large_batch_takes_little_memory():
    case = flat_case(coupons=40, tenor=20)
    case = case._replace(dynamics=case.dynamics._replace(level=np.linspace(0.0, 1.0, 1000)))
    tracemalloc.start()
    try:
        found = means(case, IsdaCoupons(), high=case.bound(2.0))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.shape == (1000, 40)
    assert peak < 10e6
