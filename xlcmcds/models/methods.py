"""From a model's method to the law of the fixings. The numerical methods are imported on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

from xlcmcds.models import work
from xlcmcds.models.formula import FormulaLaw, ForwardLaw
from xlcmcds.models.forwards import Forwards
from xlcmcds.models.model import Method, Model, Precision
from xlcmcds.models.period_rates import Bumps, Dynamics, FixingLaw
from xlcmcds.models.valuation import Payoffs

if TYPE_CHECKING:
    from xlcmcds.models.quadrature import QuadratureLaw

SIMULATIONS = (Method.MONTECARLO, Method.TWOFAMILY)
NUMERICAL = (Method.QUADRATURE, *SIMULATIONS)
_TRIALS = 8
"""About how many participations are tried in finding the fair one under a cap."""


def fixing_law(model: Model, forwards: Forwards, dynamics: Dynamics, bumps: Bumps | None = None) -> FixingLaw:
    """The model's method, set up for these coupons. A numerical one does no work until its ``expect``.

    While ``work.require_for`` is only counting a job's cost, the free ``ForwardLaw`` stands in for it.
    """
    rates, fixings, method = forwards.period_rates, forwards.fixings(), model.method
    if method is Method.PAPER or method is Method.DERIVED:
        return FormulaLaw(rates, fixings, dynamics, as_printed=method is Method.PAPER)
    if method is Method.NONE:
        return ForwardLaw()
    if method is Method.QUADRATURE:
        integrated = quadrature_law(forwards, dynamics, model.precision, bumps)
        return ForwardLaw() if work.only_counted(integrated.seconds) else integrated
    from xlcmcds.models.simulation import one_family_law, two_family_law

    if work.only_counted(lambda: _simulation_seconds(model, forwards, dynamics)):
        return ForwardLaw()
    if method is Method.MONTECARLO:
        return one_family_law(
            rates, fixings, dynamics, paths=model.paths, seed=model.seed, isda=forwards.isda
        )
    return two_family_law(
        rates,
        fixings,
        dynamics,
        paths=model.paths,
        seed=model.seed,
        rate_vol=model.rate_vol,
        rate_corr=model.rate_corr,
        isda=forwards.isda,
    )


def quadrature_law(
    forwards: Forwards, dynamics: Dynamics, precision: Precision | None, bumps: Bumps | None = None
) -> QuadratureLaw:
    """With no ``precision`` it is the coarse rule, which is for checks, and refuses nothing."""
    from xlcmcds.models.quadrature import QuadratureLaw

    rates, isda = forwards.period_rates, forwards.isda
    return QuadratureLaw(rates, forwards.fixings(), dynamics, precision=precision, isda=isda, bumps=bumps)


def solving(model: Model, payoffs: Payoffs) -> int:
    """How many prices' work a fair participation is. A long simulation keeps too few paths to reuse them."""
    return _TRIALS if payoffs.bounded and model.method in SIMULATIONS else 1


def _simulation_seconds(model: Model, forwards: Forwards, dynamics: Dynamics) -> float:
    from xlcmcds.models.simulation import simulation_seconds

    rates, first = forwards.period_rates, forwards.schedule.first
    size, two = (
        (len(rates.alpha), rates.times.item(first.item(-1)), len(first)),
        model.method is Method.TWOFAMILY,
    )
    vols = dynamics.vols.max(axis=(1, 2)).tolist()
    each = [simulation_seconds(*size, vol, model.paths, two_families=two, isda=forwards.isda) for vol in vols]
    return sum(each) * max(1, len(forwards.spread) // len(vols))
