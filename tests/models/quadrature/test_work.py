"""What the quadrature spends: its precisions, its cache, its adjoint, its threads and Ctrl-C."""

import _thread
import threading
from functools import partial
from itertools import count

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import qmc
from threadpoolctl import threadpool_info, threadpool_limits

from tests.examples import TODAY, curve
from tests.models.simulation.cases import flat_case
from xlcmcds import (
    CMCDS_GRID,
    CMCDS_PRICE,
    PARTICIPATION,
    Cmcds,
    CmcdsError,
    DiscountCurve,
    Method,
    Model,
    Precision,
    Quotes,
    Tenor,
    price_cmcds,
    strip_curve,
)
from xlcmcds.models.cores import in_order
from xlcmcds.models.isda_coupons import IsdaCoupons
from xlcmcds.models.period_rates import Bumps
from xlcmcds.models.quadrature import QuadratureLaw, effort, jobs, nodes, rule, walk


@pytest.fixture
def walks(monkeypatch):
    """The number of nodes in each row that the test causes to be walked."""
    sizes = []

    def counted(odds, motion, paths, *others):
        sizes.extend([len(paths.first)] * len(odds))
        return walk.walk(odds, motion, paths, *others)

    monkeypatch.setattr(rule, "walk", counted)
    return sizes


def test_a_finer_precision_takes_more_nodes_and_reports_a_smaller_error(walks):
    errors = [
        CMCDS_PRICE(curve, "5Y", "5Y", 0.601, 0.7, 1, f"method=quadrature; output=std_error; {each}")
        for each in ("precision=draft", "", "precision=fine")
    ]
    assert walks[0] < walks[1] < walks[2]
    assert errors[0] > errors[1] > errors[2] > 0


def test_the_typed_api_has_the_same_precisions_and_an_error_for_each_name():
    tenors, spreads = [Tenor(12 * years) for years in (1, 3, 5, 10)], np.array([0.006, 0.009, 0.012, 0.0155])
    names = strip_curve(Quotes(tenors, np.outer([1, 4], spreads)), DiscountCurve.flat(TODAY, 0.03), 0.4)
    model = Model(vol=0.6, corr=0.7, method=Method.QUADRATURE, precision=Precision.DRAFT)
    price = price_cmcds(Cmcds(maturity=Tenor(60), tenor=Tenor(60)), names, model)
    in_cells = [
        CMCDS_PRICE(curve, "5Y", "5Y", 0.6, 0.7, 1, f"method=quadrature; precision=draft; output={output}")
        for output in ("clean", "std_error")
    ]
    assert [price.clean[0], price.std_error[0]] == pytest.approx(in_cells, abs=1e-12)
    assert price.std_error[1] > 2 * price.std_error[0]
    with pytest.raises(CmcdsError, match="precision: it is of type str"):
        Model(vol=0.4, corr=0.9, precision="fine")


def test_another_payoff_of_the_same_deal_takes_no_walk_and_another_market_does(walks):
    deal = curve, "3Y", "5Y", 0.4321, 0.9
    first = CMCDS_PRICE(*deal, 0.7, "method=quadrature")
    for terms in ("notional=5m", "side=buyer", "cap=200bp; floor=90bp", "output=std_error", "output=cash"):
        CMCDS_PRICE(*deal, 0.8, f"method=quadrature; {terms}")
    PARTICIPATION(*deal, "method=quadrature; cap=300bp")
    assert len(walks) == 1
    others = [
        CMCDS_PRICE(*deal[:3], 0.4322, 0.9, 0.7, "method=quadrature"),
        CMCDS_PRICE(*deal[:4], 0.91, 0.7, "method=quadrature"),
        *(
            CMCDS_PRICE(*deal, 0.7, f"method=quadrature; {terms}")
            for terms in (
                "corr_decay=0.1",
                "reset=semiannual",
                "fixing_on=quoted; coupon=5%",
                "precision=fine",
            )
        ),
    ]
    assert len({first, *others}) == len(walks) == 7


def test_a_grids_cells_share_a_walk_as_far_as_its_arrays_stay_small(monkeypatch):
    stacks = []

    def counted(odds, motion, *others):
        stacks.append((len(odds), len(motion.loadings)))
        return walk.walk(odds, motion, *others)

    monkeypatch.setattr(rule, "walk", counted)
    vols = [[0.1001 + 0.005 * row] for row in range(20)]
    CMCDS_GRID("price", curve, "5Y", "5Y", vols, [[0.8, 0.9]], 0.7, "method=quadrature; precision=draft")
    assert stacks == [(20, 1)] * 2  # and each has one correlation


def nudged(case, seed):
    """The case's curve, then two nudges of its hazards and one of its interest rates."""
    random, rates = np.random.default_rng(seed), case.ladder
    moves = 1e-7 * random.random((4, len(rates.times))).cumsum(axis=1)
    survival, discount = (np.exp(-moves * np.array(rows)[:, None]) for rows in ([0, 1, 1, 0], [0, 0, 0, 1]))
    return case._replace(
        ladder=rates._replace(survival=rates.survival * survival, discount=rates.discount * discount)
    )


def changes(case, isda, anchors, precision=Precision.STANDARD):
    weights = np.linspace(1.0, 2.0, len(case.fixings.first))[None]
    bumps = None if anchors is None else Bumps(anchors, np.zeros_like(anchors))
    sums = QuadratureLaw(*case, precision=precision, isda=isda, bumps=bumps).expect(weights)
    return (sums.by_coupon[1:] - sums.by_coupon[0]) @ weights[0]


@settings(max_examples=20)
@given(
    st.integers(0, 1000),
    st.sampled_from([0.01, 0.2, np.resize([0.1, 0.0, 0.05], 13)]),
    st.sampled_from([None, IsdaCoupons(), IsdaCoupons(0.3)]),
    st.sampled_from([0.0, 0.7]),
)
def test_the_adjoint_gives_what_walking_each_nudge_does(seed, hazard, isda, start):
    case = nudged(flat_case(hazard, vol=0.5, coupons=6, tenor=8, start=start), seed)
    walked = changes(case, isda, None)
    assert changes(case, isda, np.zeros(4, dtype=np.int64)) == pytest.approx(
        walked, abs=0.01 * abs(walked).max()
    )


def test_nudges_share_one_walk_unless_its_record_would_be_too_large(walks, monkeypatch):
    case, anchors = nudged(flat_case(vol=0.4567), 1), np.zeros(4, dtype=np.int64)
    by_adjoint = changes(case, None, anchors, Precision.DRAFT)
    assert len(walks) == 1
    monkeypatch.setattr(jobs, "_MOST_TAPED_STATES", 1000)
    assert changes(case, None, anchors, Precision.DRAFT) == pytest.approx(
        by_adjoint, abs=0.01 * abs(by_adjoint).max()
    )
    assert len(walks) == 5


def test_two_threads_never_make_a_sobol_sequence_at_once(monkeypatch):
    """With scipy 1.14 on Windows, the second got wrong points, and so a wrong price."""
    inside, overlaps, never, make = threading.Lock(), [], threading.Event(), qmc.Sobol

    def slowly(*arguments, **options):
        overlaps.append(inside.locked())
        with inside:
            never.wait(0.1)
            return make(*arguments, **options)

    monkeypatch.setattr(qmc, "Sobol", slowly)
    list(in_order([partial(nodes._sobol.__wrapped__, index) for index in (0, 1)], workers=2))
    assert overlaps == [False, False]


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}


@pytest.mark.linux_only("elsewhere numpy's BLAS may not be one that can be asked")
def test_the_blas_has_one_thread_during_a_walk_and_the_users_own_number_after(monkeypatch):
    during = []

    def watched(*arguments):
        during.append(blas_threads())
        return walk.walk(*arguments)

    monkeypatch.setattr(rule, "walk", watched)
    case = flat_case(vol=0.3456)
    with threadpool_limits(2):
        QuadratureLaw(*case).expect(case.weights())
        assert (during, blas_threads()) == ([{1}], {2})


def test_ctrl_c_stops_a_batch_in_the_middle_of_its_walks(monkeypatch):
    """Here the 50 walks are slowed to take about a minute."""
    steps, never, advance = count(), threading.Event(), walk._Walker.advance

    def slowly(*arguments):
        if next(steps) == 5:
            _thread.interrupt_main()
        never.wait(0.04)
        advance(*arguments)

    monkeypatch.setattr(walk._Walker, "advance", slowly)
    case, threads = flat_case(vol=0.2345, coupons=40), threading.active_count()
    batch = case._replace(dynamics=case.dynamics._replace(level=np.linspace(0.9, 1.0, 50)))
    with pytest.raises(KeyboardInterrupt):
        QuadratureLaw(*batch).expect(case.weights())
    assert threading.active_count() == threads
    assert next(steps) < 35


@pytest.mark.parametrize(
    "hazard", [0.05, np.resize([0.1, 0.0], 15), 30.0], ids=["ordinary", "zero", "doomed"]
)
@pytest.mark.parametrize("vol", [0.0, 0.6, 1.9])
def test_a_drafts_single_precision_changes_only_the_seventh_digit(hazard, vol, monkeypatch):
    case = flat_case(hazard, vol)

    def means():
        law = QuadratureLaw(*case, precision=Precision.DRAFT, isda=IsdaCoupons())
        return np.vstack([law.expect(case.weights(), None, cap).by_coupon for cap in (None, case.bound(1.5))])

    single = means()
    monkeypatch.setattr(effort, "_fits_single_precision", lambda *_: False)
    assert single == pytest.approx(means(), rel=2e-6 if vol else 0, abs=0)
