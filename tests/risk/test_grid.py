"""A grid large enough for the formula to take its coupons in blocks, against one price at a time."""

import numpy as np
import pytest

from xlcmcds import CMCDS_GRID, CMCDS_PRICE, SURVIVAL_STRIP


@pytest.mark.parametrize("method", ["paper", "derived"])
@pytest.mark.parametrize("more", ["corr_decay=0.1", "reset=semiannual", "reset=semiannual; start=1Y"])
def test_a_large_grid_has_each_cells_own_price(method, more):
    quotes = [["Tenor", "Spread (bp)"], ["1Y", 60], ["5Y", 120], ["15Y", 155]]
    curve, terms = SURVIVAL_STRIP(quotes, 0.03, 0.4, "2024-05-15"), f"method={method}; {more}"
    vols, corrs = np.linspace(0.0, 0.6, 25).tolist(), np.linspace(0.0, 1.0, 17).tolist()
    grid = CMCDS_GRID("price", curve, "5Y", "5Y", vols, corrs, 0.7, terms)
    for row, column in ((0, 0), (11, 5), (24, 16)):
        alone = CMCDS_PRICE(curve, "5Y", "5Y", vols[row], corrs[column], 0.7, terms)
        assert grid[row][column] == pytest.approx(alone, abs=1e-15)
