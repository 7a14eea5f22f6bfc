"""The quadrature against the stored simulations. ``python -m tests.validation`` measures every case."""

from functools import cache

import numpy as np
import pytest

from tests.validation.figures import measure
from tests.validation.reference import is_noisy, simulate, stored
from tests.validation.sweep import CASES
from tests.validation.traded import TRADED, premium_leg

pytestmark = [
    pytest.mark.linux_only("a slow numerical sweep"),
    pytest.mark.filterwarnings("ignore::xlcmcds.CmcdsWarning"),
]

STORED = stored()
IN_RANGE = [case for case in CASES if case.group != "beyond"]
SAMPLE = [case for place, case in enumerate(IN_RANGE) if case.group == "desk" or not place % 5]


@cache
def measured(case):
    return measure(case, STORED[case], ["draft", "standard"])


def test_every_case_has_a_stored_simulation_that_is_close_enough_to_judge_by():
    assert list(STORED) == CASES
    assert not [case for case in CASES if is_noisy(case, STORED[case])]


@pytest.mark.parametrize("case", SAMPLE)
def test_draft_and_standard_are_within_their_tolerances(case):
    assert measured(case).used("draft") <= 1
    assert measured(case).used("standard") <= 1


@pytest.mark.parametrize("case", IN_RANGE[::15])
def test_fine_is_within_a_basis_point_or_two_percent_of_the_convexity(case):
    assert measure(case, STORED[case], ["fine"]).used("fine") <= 1


@pytest.mark.parametrize("row", TRADED, ids=range(len(TRADED)))
@pytest.mark.parametrize(("precision", "share"), [("draft", 0.005), ("standard", 0.001), ("fine", 0.001)])
def test_the_isda_contract_matches_a_separate_simulation(row, precision, share):
    found = premium_leg(row, f"method=quadrature; precision={precision}")
    assert found == pytest.approx(float(row["premium_leg_bp"]), rel=share, abs=1.0)


@pytest.mark.parametrize("precision", ["draft", "standard"])
def test_the_error_estimate_covers_the_true_error_about_as_often_as_it_claims(precision):
    """It claims to be a standard error. One that was twice or half the right size would fail."""
    sizes = np.array([measured(case).in_std_errors(precision) for case in SAMPLE])
    assert 0.6 < (sizes <= 1).mean() < 0.9
    assert (sizes <= 2).mean() > 0.92


@pytest.mark.parametrize("case", [case for case in IN_RANGE if case.maturity <= 3][::15])
def test_the_stored_values_are_still_what_the_simulation_gives(case):
    old, new = STORED[case], simulate(case, 8192, seed=10_000)
    assert new.gap == pytest.approx(old.gap, abs=4 * (old.std_error + new.std_error) + 1e-3)
