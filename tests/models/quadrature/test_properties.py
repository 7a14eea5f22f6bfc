"""What holds to rounding whatever the quadrature's error: identities, bounds, batches and smoothness."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from tests.models.simulation.cases import BP, Case, decaying, flat_case, paper_case
from xlcmcds import Precision
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Dynamics, Fixings, PeriodRates
from xlcmcds.models.quadrature import QuadratureLaw
from xlcmcds.models.quadrature.mixture import mixture_of

quick = settings(max_examples=40, derandomize=True, deadline=None)


@st.composite
def cases(draw, tenors=(1, 2, 7), vols=(0.0, 0.05, 0.4, 0.9), delays=(0, 1)):
    coupons, tenor, delay = (
        draw(st.integers(1, 6)),
        draw(st.sampled_from(tenors)),
        draw(st.sampled_from(delays)),
    )
    count = coupons + tenor

    def by_period(choices):
        return np.array(draw(st.lists(st.sampled_from(choices), min_size=count, max_size=count)))

    hazard, start = by_period([0.0, 1e-9, 0.01, 0.2, 5.0]), draw(st.sampled_from([0.0, 0.003, 1.0]))
    ladder = flat_case(hazard, coupons=coupons + 1, tenor=tenor, start=start).ladder
    first = np.arange(coupons)
    level, speed = draw(st.sampled_from([-0.05, 0.0, 0.7, 1.0])), draw(st.sampled_from([0.0, 0.2]))
    spans = np.array([[by_period(vols), by_period(vols)]])
    dynamics = Dynamics(np.array([0.0, 0.6]), spans, np.array([level]), decaying(count, speed))
    return Case(ladder, Fixings(first, first + tenor, first + delay), dynamics)


def means(case, low=None, high=None, law=None):
    bounds = (None if bound is None else case.bound(bound) for bound in (low, high))
    return (law or QuadratureLaw(*case)).expect(case.bound(1.0), *bounds).by_coupon


@quick
@given(cases(vols=[0.0]))
def test_with_no_vol_each_spread_fixes_at_its_forward(case):
    for low, high, expected in [(None, None, 1.0), (None, 1.0, 1.0), (0.2, 0.7, 0.7), (1.2, None, 1.2)]:
        assert means(case, low, high) == pytest.approx(expected, abs=1e-13)


@quick
@given(cases(tenors=[1], delays=[0]))
def test_a_one_period_rate_has_no_convexity(case):
    assert means(case) == pytest.approx(1.0, abs=1e-13)


def test_a_forward_of_zero_has_a_multiple_of_one():
    assert means(flat_case(hazard=0.0)) == pytest.approx(1.0, abs=1e-14)


@quick
@given(cases(), st.floats(0.0, 4.0))
def test_a_far_cap_changes_nothing_and_cap_and_floor_are_in_parity(case, strike):
    law = QuadratureLaw(*case)
    plain = means(case, law=law)
    assert means(case, 0.0, np.inf, law) == pytest.approx(plain, rel=1e-13)
    assert means(case, None, 1e15, law) == pytest.approx(plain, rel=1e-13)
    both = means(case, strike, None, law) + means(case, None, strike, law)
    assert both == pytest.approx(plain + strike, rel=1e-13)


@quick
@given(cases())
def test_capped_values_admit_no_arbitrage(case):
    strikes = np.linspace(0.0, 5.0, 41)[:, None]
    capped = QuadratureLaw(*case).expect(case.bound(1.0), None, strikes * case.bound(1.0)).by_coupon
    assert capped[0] == pytest.approx(0.0, abs=1e-13)
    assert (capped <= strikes + 1e-13).all()
    assert np.diff(capped, axis=0).min() > -1e-13
    assert np.diff(capped, 2, axis=0).max() < 1e-13


@pytest.mark.parametrize("cap", [None, 1.5])
def test_a_row_of_a_batch_gives_what_it_would_alone(cap):
    rows = [flat_case(*each) for each in [(0.0, 0.3, 0.5), (0.02, 0.0, 1.0), (0.4, 0.9, 0.2)]]
    ladder, fixings, dynamics = rows[0]
    batch = Case(
        ladder._replace(survival=np.concatenate([row.ladder.survival for row in rows])),
        fixings,
        dynamics._replace(
            vols=np.concatenate([row.dynamics.vols for row in rows]),
            level=np.concatenate([row.dynamics.level for row in rows]),
        ),
    )
    assert np.array_equal(means(batch, None, cap), np.concatenate([means(row, None, cap) for row in rows]))


@settings(quick, max_examples=20)
@given(cases(), st.sampled_from([None, IsdaCoupons(0.4), IsdaCoupons(1.0, 0.05)]), st.sampled_from(Precision))
def test_rows_that_are_walked_together_give_what_each_would_alone(case, isda, precision):
    """They differ in curve and in vol, and two of the three share their correlations."""
    scales, (ladder, _, dynamics) = np.array([[0.3], [0.31], [0.32]]), case
    ladder = ladder._replace(survival=ladder.survival ** (3 * scales))
    dynamics = dynamics._replace(vols=dynamics.vols * scales[:, :, None], level=dynamics.level * [1, 0.9, 1])

    def capped(rows):
        law = QuadratureLaw(
            ladder.rows(rows), case.fixings, dynamics.rows(rows), precision=precision, isda=isda
        )
        return means(case, None, 1.2, law)

    assert np.array_equal(capped([0, 1, 2]), np.concatenate([capped([row]) for row in range(3)]))


@quick
@given(st.integers(0, 1000), st.sampled_from([0.01, 0.5, 2.5]), st.floats(0.05, 20.0))
def test_a_mixture_keeps_the_mass_and_the_mean_and_its_cap_is_the_sum_of_blacks(seed, deviation, strike):
    random = np.random.default_rng(seed)
    fixing, mass = np.exp(deviation * random.standard_normal((3, 700))), random.dirichlet(np.ones(700), 3)
    mixture = mixture_of(fixing, mass)
    assert mixture.mass.sum(axis=1) == pytest.approx(1.0, rel=1e-13)
    assert mixture.bounded_mean(None, None) == pytest.approx((fixing * mass).sum(axis=1), rel=1e-13)
    upper = np.log((mixture.mean + 1e-300) / strike) / mixture.deviation + mixture.deviation / 2
    blacks = mixture.mean * norm.cdf(-upper) + strike * norm.cdf(upper - mixture.deviation)
    capped = mixture.bounded_mean(None, np.full((1, 3), strike))[0]
    assert capped == pytest.approx((mixture.mass * blacks).sum(axis=1), rel=1e-11)


def _moved(name, by):
    ladder, fixings, dynamics = flat_case(hazard=0.2, vol=0.7, corr=0.8, coupons=10, tenor=8)
    if name == "hazard":
        ladder = PeriodRates(*ladder[:3], ladder.survival * np.exp(-by * ladder.times), ladder.loss)
    elif name == "vol":
        dynamics = dynamics._replace(vols=dynamics.vols + by)
    elif name == "corr":
        dynamics = dynamics._replace(level=dynamics.level + by)
    else:
        dynamics = dynamics._replace(shape=decaying(len(ladder.alpha), 0.02 + by))
    return Case(ladder, fixings, dynamics)


@pytest.mark.parametrize("cap", [None, 1.3])
@pytest.mark.parametrize("name", ["hazard", "vol", "corr", "decay"])
def test_a_tiny_bump_gives_the_same_slope_as_a_small_one(name, cap):
    def slope(bump):
        return (means(_moved(name, bump), None, cap) - means(_moved(name, -bump), None, cap)) / (2 * bump)

    assert slope(1e-7) == pytest.approx(slope(1e-5), abs=1e-6)


@pytest.mark.parametrize("cap", [None, 2.0])
@pytest.mark.parametrize(("coupons", "lowest"), [(20, 0.38), (8, 0.58), (8, 0.8)])
def test_volga_is_steady_while_finer_rules_fade_in(coupons, lowest, cap):
    """The first range of vols brings in more nodes, and each of the others halves the steps."""
    vols = lowest + np.linspace(0.0, 0.12, 25)
    moved = (paper_case(vol, coupons=coupons) for vol in vols)
    prices = [(means(case, None, cap) * case.weights()).sum() for case in moved]
    trend = np.polynomial.Polynomial.fit(vols, prices, 3)(vols)
    assert np.abs(np.diff(prices - trend, 2)).max() < 0.02 * BP
