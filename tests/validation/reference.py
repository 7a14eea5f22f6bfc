"""The simulated price of each case of the sweep, which is stored because it takes long to make.

Making it again gives values that agree within their standard errors, but not the same digits.
"""

import csv
from itertools import islice
from pathlib import Path
from typing import NamedTuple
from unittest.mock import patch

from tqdm import tqdm

from tests.validation.sweep import BP, CASES, Case
from xlcmcds import CMCDS_PRICE
from xlcmcds.models.pricer import price_cmcds
from xlcmcds.models.simulation import law
from xlcmcds.models.simulation.brownian import Motions
from xlcmcds.sheet.curve_table import read_curve
from xlcmcds.sheet.functions.inputs import read_cmcds, read_model
from xlcmcds.sheet.terms import read_terms

STORE = Path(__file__).with_name("simulated.csv")
PILOT_PATHS, FEWEST_PATHS, MOST_PATHS = 8192, 16_384, 1_000_000


class Simulated(NamedTuple):
    """In bp of notional."""

    gap: float
    """The price less that with no convexity. Without a cap, this is the convexity."""
    premium_leg: float
    std_error: float
    """Of either."""
    paths: int

    @property
    def tolerance(self):
        """For ``precision=fine``."""
        return max(1.0, 0.02 * abs(self.gap))

    def standard_tolerance(self, case):
        return max(1.0, (0.003 if case.group == "corner" else 0.001) * self.premium_leg)


def gap(case, terms):
    return CMCDS_PRICE(*case.arguments(f"{terms}; output=convexity")) / BP


def simulate(case, paths, seed):
    curve, maturity, tenor, vol, corr, participation, terms = case.arguments(
        f"method=montecarlo; paths={paths}; seed={seed}"
    )
    terms = read_terms(terms)
    contract = read_cmcds(maturity, tenor, participation, terms)
    price = price_cmcds(contract, read_curve(curve, terms), read_model(vol, corr, terms))
    plain = CMCDS_PRICE(*case.arguments("method=none"))
    values = price.clean[0] - plain, price.premium_leg[0], price.std_error[0]
    return Simulated(*(round(float(value) / BP, 4) for value in values), paths)


def _least_tolerance(case, simulated):
    """Beyond the range only the tolerance of ``fine`` is measured against."""
    if case.group == "beyond":
        return simulated.tolerance
    return min(simulated.tolerance, simulated.standard_tolerance(case))


def is_noisy(case, simulated):
    return simulated.std_error > _least_tolerance(case, simulated) / 4 and simulated.paths < MOST_PATHS


def paths_needed(case, pilot):
    """For a standard error just under a quarter of the smaller tolerance, or a tenth on the desk deals."""
    aim = _least_tolerance(case, pilot) / (10 if case.group == "desk" else 4.5)
    return int(min(max(pilot.paths * (pilot.std_error / aim) ** 2, FEWEST_PATHS), MOST_PATHS))


def simulate_closely(case, seed):
    """A pilot run sizes the real one, which is made again with more paths for as long as it is noisy."""
    found = simulate(case, PILOT_PATHS, 2 * seed)
    while found.paths == PILOT_PATHS or is_noisy(case, found):
        found = simulate(case, paths_needed(case, found), 2 * seed + 1)
    return found


def step_bias(case, paths=2048):
    """In bp: the price less that with each step cut in four, on the very same Brownian paths."""
    plan_steps, shocks = law.plan_steps, Motions.shocks

    def quartered(plan):
        return [[step._replace(length=step.length / 4) for step in steps for _ in range(4)] for steps in plan]

    def four_at_a_time(motions, plan):
        quarters = shocks(motions, quartered(plan))
        while True:
            yield sum(islice(quarters, 4))

    with patch.object(Motions, "shocks", four_at_a_time):
        usual = simulate(case, paths, seed=0)
    with patch.object(law, "plan_steps", lambda *given: quartered(plan_steps(*given))):
        return usual.gap - simulate(case, paths, seed=0).gap


def store():
    write({case: simulate_closely(case, seed) for seed, case in enumerate(tqdm(CASES))})


def write(values):
    rows = [[*case, *simulated] for case, simulated in values.items()]
    with STORE.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, lineterminator="\n").writerows([Case._fields + Simulated._fields, *rows])


def stored():
    """Each case's simulated value."""

    def read(kind, row):
        return kind(*(convert(row[name]) for name, convert in kind.__annotations__.items()))

    with STORE.open(newline="", encoding="utf-8") as file:
        return {read(Case, row): read(Simulated, row) for row in csv.DictReader(file)}
