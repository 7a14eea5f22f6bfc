"""The quadrature's values, against closed forms and simulation, and what it refuses."""

import tracemalloc

import numpy as np
import pytest
from scipy.stats import norm

from tests import fiat
from tests.models.simulation.cases import BP, decaying, flat_case, paper_case
from xlcmcds import CMCDS_PRICE, PARTICIPATION, CmcdsError, Precision
from xlcmcds.models.period_rates import Dynamics, Fixings
from xlcmcds.models.quadrature import QuadratureLaw
from xlcmcds.models.quadrature.rule import Batch, Size, integrate
from xlcmcds.models.simulation import one_family_law

_HEADER, *_ROWS = fiat.table("simulated")


@pytest.mark.parametrize("row", [dict(zip(_HEADER, row, strict=True)) for row in _ROWS])
def test_the_papers_case_is_within_a_basis_point_or_one_percent_of_the_stored_simulation(row):
    deal = *fiat.CONTRACT, row["vol"], row["corr"]
    convexity = CMCDS_PRICE(*deal, None, "method=quadrature; output=convexity")
    assert convexity == pytest.approx(row["convexity_simulated"], rel=0.01, abs=BP)
    assert PARTICIPATION(*deal, "method=quadrature") == pytest.approx(
        row["participation_simulated"], abs=3e-4
    )


@pytest.mark.parametrize("strike", [0.5, 1.0, 1.5, 3.0])
def test_a_cap_on_a_one_period_rate_is_blacks(strike):
    case = flat_case(vol=0.5, coupons=12, tenor=1, start=0.5)
    deviation = 0.5 * np.sqrt(case.ladder.times[:12])
    upper = -np.log(strike) / deviation + deviation / 2
    black = norm.cdf(-upper) + strike * norm.cdf(upper - deviation)
    capped = QuadratureLaw(*case).expect(case.weights(), None, case.bound(strike)).by_coupon
    assert case.weights()[0] @ (capped[0] - black) == pytest.approx(0, abs=BP)
    assert capped[0] == pytest.approx(black, abs=0.01)  # one coupon is coarser than their sum


@pytest.mark.parametrize("delay", [0, 1])
def test_at_low_vol_convexity_is_a_covariance(delay):
    """The rate is a martingale under its annuity A, so E[Z] − 1 tends to Cov(ln Z, ln(paying bond / A))."""
    case = flat_case(hazard=np.linspace(0.05, 0.3, 8), vol=0.02, corr=0.7, coupons=1, tenor=8, start=2.0)
    case = case._replace(fixings=case.fixings._replace(pay=np.array([delay])))
    rates, discount = case.ladder.rates()[0], case.ladder.discount[0, 1:]

    def logs(shift):
        moved = rates * np.exp(shift)
        bonds = discount / np.cumprod(1 + 0.25 * moved / 0.6)
        return np.log([bonds @ moved / bonds.sum(), bonds[delay] / bonds.sum()])

    of_rate, of_bond = np.transpose([(logs(bump) - logs(-bump)) / 2e-5 for bump in 1e-5 * np.eye(8)])
    covariance = 0.02**2 * 2.0 * of_rate @ case.dynamics.correlation()[0] @ of_bond
    mean = QuadratureLaw(*case).expect(case.weights()).by_coupon[0, 0]
    assert mean - 1 == pytest.approx(covariance, rel=0.01)


def _semiannual():
    case, pay = flat_case(hazard=0.1, vol=0.6, coupons=12, tenor=12), np.arange(12)
    return case._replace(fixings=Fixings(pay // 2 * 2, pay // 2 * 2 + 12 - pay // 2 % 2, pay))


def _changing_vols():
    case = flat_case(hazard=0.1, coupons=12, tenor=9, start=0.4)
    vols = np.outer([0.9, 0.0, 0.5], np.linspace(1.0, 0.5, 20))
    vols[:, 7] = 0.0
    return case._replace(
        dynamics=Dynamics(np.array([0, 0.8, 1.3]), vols[None], np.ones(1), decaying(20, 0.05))
    )


def _two_opposed_groups():
    case, signs = flat_case(hazard=0.1, vol=0.6, corr=1.0, coupons=9, tenor=8), np.repeat([1.0, -1.0], 8)
    return case._replace(dynamics=case.dynamics._replace(shape=np.outer(signs, signs)))


UNUSUAL = {
    "semiannual": _semiannual(),
    "changing vols": _changing_vols(),
    "opposed groups": _two_opposed_groups(),
    "annual periods": flat_case(hazard=0.1, vol=0.6, coupons=5, tenor=5, period=1.0),
    "high vol": flat_case(hazard=0.25, vol=1.5, corr=0.9, coupons=6, tenor=12),
    "far start": flat_case(hazard=0.1, vol=0.5, coupons=4, tenor=12, start=5.0),
    "some zero rates": flat_case(hazard=np.resize([0.2, 0.0, 0.0], 19), vol=0.6, coupons=10, tenor=10),
}


@pytest.mark.parametrize("case", UNUSUAL.values(), ids=UNUSUAL)
def test_unusual_contracts_and_dynamics_agree_with_simulation(case):
    law, simulation = QuadratureLaw(*case), one_family_law(*case, paths=40_000, seed=1)
    for low, high in [(None, None), (case.bound(0.6), case.bound(1.5))]:
        simulated, error = case.convexity(simulation, low, high)
        assert abs(case.convexity(law, low, high)[0] - simulated) < max(BP, 0.02 * abs(simulated)) + 2 * error


def test_quarterly_steps_leave_little_bias_even_on_a_wide_name():
    """Against steps a quarter as long. The allowance is a fifth of the standard tolerance."""
    case = flat_case(hazard=0.33, vol=0.6, corr=0.99, coupons=20, tenor=40)

    def leg(parts):
        size = Size(np.ones(16), {parts: 1.0}, 0.0, np.float32, np.float32)
        (nodes,) = integrate(Batch(*case, None), [size])
        return case.weights()[0] @ np.vecdot(nodes.fixing, nodes.mass)

    assert leg(1) == pytest.approx(leg(4), rel=2e-4)


def test_a_draft_prices_rates_that_others_drive_to_zero():
    """The last eight rates move against all the others, so their 1/x could overflow in single precision."""
    case = flat_case(hazard=0.3, vol=0.88, corr=1.0, coupons=40, tenor=40)
    signs = np.where(np.arange(len(case.ladder.alpha)) < 71, 1.0, -1.0)
    case = case._replace(dynamics=case.dynamics._replace(shape=np.outer(signs, signs)))
    draft = QuadratureLaw(*case, precision=Precision.DRAFT)
    simulated, error = case.convexity(one_family_law(*case, paths=4000, seed=1), None, case.bound(2.0))
    allowed = 0.005 * case.weights().sum() + 2 * error
    assert case.convexity(draft, None, case.bound(2.0))[0] == pytest.approx(simulated, abs=allowed)


def test_memory_does_not_grow_with_the_nodes_of_a_batch():
    case = flat_case(coupons=8, tenor=4)

    def peak(rows):
        law = QuadratureLaw(case.ladder, case.fixings, case.dynamics._replace(level=np.full(rows, 0.8)))
        tracemalloc.start()
        law.expect(case.weights(), None, case.bound(2.0))
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(1)
    nodes_of_a_row = 8 * 512 * 2 * 8
    assert peak(200) - peak(100) < 100 * nodes_of_a_row / 2


@pytest.mark.parametrize(
    ("maturity", "vol", "problem"),
    [("1Y", 2.1, "above a vol of 200%, and this reaches 210.0%"), ("5Y", 1.35, "vol² × years to a fixing")],
)
def test_a_vol_beyond_its_accuracy_is_refused(maturity, vol, problem):
    with pytest.raises(CmcdsError, match=f"{problem}.*method=montecarlo"):
        CMCDS_PRICE(fiat.CURVE, maturity, "5Y", vol, 0.9, None, "method=quadrature")


def test_a_high_vol_that_never_acts_is_not_refused():
    deal = fiat.CURVE, "1Y", "1Y"
    fixed_today = CMCDS_PRICE(*deal, [[3.0]] + [[0.4]] * 7, 0.9, None, "method=quadrature")
    assert fixed_today == CMCDS_PRICE(*deal, 0.4, 0.9, None, "method=quadrature")


def test_a_vol_that_changes_daily_is_refused():
    case, knots = paper_case(), np.arange(1500) / 365
    daily = case.dynamics._replace(knots=knots, vols=case.dynamics.vols.repeat(len(knots), axis=1))
    with pytest.raises(CmcdsError, match=r"time steps.*method=montecarlo"):
        QuadratureLaw(case.ladder, case.fixings, daily).expect(case.weights())
