"""One CMCDS at many pairs of a flat vol and a correlation. A pair that cannot be priced fails alone."""

from __future__ import annotations

from enum import Enum
from itertools import chain

import numpy as np

from xlcmcds._arrays import Floats, Ints
from xlcmcds.errors import NoSolutionError
from xlcmcds.models import work
from xlcmcds.models.checks.runaway import runaways
from xlcmcds.models.dynamics import flat_dynamics
from xlcmcds.models.forwards import Forwards
from xlcmcds.models.methods import NUMERICAL, fixing_law, solving
from xlcmcds.models.model import Model, names_no_method
from xlcmcds.models.valuation import Payoffs, Valuation

_ELEMENTS_AT_ONCE = 400_000  # cells × coupons × periods
_CELLS_COUNTED = 50


class Measure(Enum):
    """What a cell holds. Amounts are the holder's, in units of notional."""

    PRICE = "price"
    PARTICIPATION = "participation"
    CONVEXITY = "convexity"

    def of(self, valuation: Valuation) -> Floats:
        if self is Measure.PARTICIPATION:
            return valuation.fair_participation()
        notional = valuation.payoffs.notional[:, 0]
        price = valuation.value * notional
        return price if self is Measure.PRICE else price - valuation.without_convexity().value * notional


def value_grid(
    measure: Measure, forwards: Forwards, payoffs: Payoffs, model: Model, vols: Floats, corrs: Floats
) -> list[float | NoSolutionError]:
    """Each cell's figure, or why it has none. ``vols`` and ``corrs`` are (cells,); the model's are not
    read."""
    times = forwards.period_rates.times

    def value(cells: Ints) -> list[float | NoSolutionError]:
        dynamics = flat_dynamics(vols[cells], corrs[cells], model.corr_decay, times)
        try:
            valuation = Valuation(forwards, payoffs, fixing_law(model, forwards, dynamics))
        except NoSolutionError as overflow:  # halve the batch until the cell at fault stands alone
            half = len(cells) // 2
            return value(cells[:half]) + value(cells[half:]) if half else [overflow]
        figures = measure.of(valuation)
        if measure is Measure.PARTICIPATION and names_no_method(model) and valuation.payoffs.bounded:
            valuation = valuation.at_participation(figures)
        results: list[float | NoSolutionError] = np.full(len(cells), figures).tolist()
        for cell, error in runaways(model, valuation, dynamics).items():
            results[cell] = error
        return results

    every, size = np.arange(len(vols)), max(1, _ELEMENTS_AT_ONCE // (forwards.spread.size * len(times)))
    with work.repeated(solving(model, payoffs) if measure is Measure.PARTICIPATION else 1):
        if model.method in NUMERICAL:
            sample = np.linspace(0, len(every) - 1, min(len(every), _CELLS_COUNTED)).astype(np.int64)
            work.require_for(lambda: value(sample), len(every) / len(sample))
        return list(chain.from_iterable(value(every[at : at + size]) for at in range(0, len(every), size)))
