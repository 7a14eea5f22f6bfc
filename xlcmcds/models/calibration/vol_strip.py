"""One-period vols from the Black vols of CDS options.

Rates are grouped by maturity, and each group has one vol. With frozen weights an option's Black vol v is

    v² = Σ σₐ σ_b C(a,b),    C(a,b) = Σ sᵢ sₖ ρ(i,k) over the rates i of group a and k of group b,

where sᵢ = wᵢRᵢ/R is a rate's share of the spread. An option that holds only one unknown vol gives that vol
as the root of a quadratic. Where every vol can be found so, one after another, the fit is exact.
"""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcmcds import limits
from xlcmcds._arrays import TINY, Floats, Ints
from xlcmcds.errors import CmcdsError, NoSolutionError, relocated
from xlcmcds.market.credit_curve import CreditCurve
from xlcmcds.market.curves.interface import Curve, unwrap
from xlcmcds.market.dates import Tenor
from xlcmcds.market.period_curve import PeriodCurve
from xlcmcds.models.formula import protection_by_period
from xlcmcds.models.model import Model, check_vols
from xlcmcds.models.options import Underlying, underlying_of
from xlcmcds.products.option import CdsOption

_HIGHEST_VOL = 3.0  # a group with a small share can fit almost any quote, but only with a vol past belief


class StrippedVols(NamedTuple):
    """``Volatility(vols, maturities)`` is the result as a model takes it."""

    maturities: list[dt.date | Tenor]
    vols: Floats
    misses: Floats
    """For each vol, the fitted less the quoted Black vol of the worst-fitted option that depends on it."""


class _Quote(NamedTuple):
    """One option's CDS: the ends of its N periods, (N,) the shares sᵢ, and (N, N) the correlations ρ."""

    points: Ints
    shares: Floats
    correlation: Floats


def strip_vols(
    options: Sequence[CdsOption],
    black_vols: Sequence[float],
    curve: CreditCurve | PeriodCurve,
    corr: float | Floats,
    corr_decay: float = 0.0,
) -> StrippedVols:
    """The vols that fit the options: by cascade if there is one, and otherwise by least squares in Black vol.

    An error's row is the option's place, counted from 1.
    """
    if not len(options) == len(black_vols) > 0:
        raise CmcdsError("option_vols", "it has no full set of quotes", "Give one vol for each option")
    limits.refuse_over(limits.QUOTES, len(options), "options", "option_vols", "Give one name's quotes")
    targets = np.array(black_vols, dtype=float)
    check_vols(targets)
    model = Model(vol=1.0, corr=corr, corr_decay=corr_decay)
    inner = unwrap(curve)
    quotes = [_quote(each, model, inner) for each in _underlyings(options, inner)]

    maturities = np.unique([quote.points[-1] for quote in quotes])
    ends, forms = _groups(quotes, np.union1d(maturities, _expiry_ends(quotes, inner)))
    vols = _cascade(forms, targets)
    highest = max(_HIGHEST_VOL, targets.max())
    if vols is None or vols.max() > highest:
        ends, forms = _groups(quotes, maturities)
        vols = _least_squares(forms, targets, highest)

    misses = np.where(_holds(forms), (_fitted(forms, vols) - targets)[:, None], 0.0)
    worst = misses[np.abs(misses).argmax(axis=0), np.arange(len(vols))]
    return StrippedVols([inner.maturity_at(end) for end in ends.tolist()], vols, worst)


def _underlyings(options: Sequence[CdsOption], curve: Curve) -> list[Underlying]:
    found: dict[tuple[int, int], Underlying] = {}
    for row, option in enumerate(options, 1):
        try:
            underlying = underlying_of(option, curve)
        except CmcdsError as error:
            if error.argument == "curve":
                raise
            raise relocated(error, "option_vols", row) from None
        dates = underlying.periods.points[0], underlying.periods.points[-1]
        if dates in found:
            problem = f"there are two quotes for the expiry {option.expiry} and maturity {option.maturity}"
            raise CmcdsError("option_vols", problem, "Keep the one nearest the money", row)
        if not protection_by_period(underlying.period_rates).any():
            problem = "the option's forward spread is zero, so it says nothing of any vol"
            raise NoSolutionError("option_vols", problem, "Remove it, or check the curve", row)
        found[dates] = underlying
    return list(found.values())


def _quote(underlying: Underlying, model: Model, curve: Curve) -> _Quote:
    (parts,) = protection_by_period(underlying.period_rates)
    correlation = underlying.dynamics(model, curve).correlation()[0]
    return _Quote(underlying.periods.points, parts / parts.sum(), correlation)


def _expiry_ends(quotes: Sequence[_Quote], curve: Curve) -> Ints:
    """Options that share a maturity differ by the rates between their expiries, so those make groups too."""
    later = np.array(
        [
            quote.points[0]
            for quote in quotes
            if any(q.points[-1] == quote.points[-1] and q.points[0] < quote.points[0] for q in quotes)
        ],
        dtype=np.int64,
    )
    return curve.period_start(later)


def _groups(quotes: Sequence[_Quote], ends: Ints) -> tuple[Ints, Floats]:
    """The ends of the groups that some option holds, and (options, groups, groups) each option's C."""
    forms = np.empty((len(quotes), len(ends), len(ends)))
    for form, (points, shares, correlation) in zip(forms, quotes, strict=True):
        loading = np.zeros((len(shares), len(ends)))
        loading[np.arange(len(shares)), ends.searchsorted(points[:-1], side="right")] = shares
        form[:] = loading.T @ correlation @ loading
    held = _holds(forms).any(axis=0)
    return ends[held], forms[:, held][:, :, held]


def _holds(forms: Floats) -> np.typing.NDArray[np.bool_]:
    """(options, groups) whether the option depends on the group's vol."""
    holds: np.typing.NDArray[np.bool_] = forms.diagonal(axis1=1, axis2=2) > 0.0
    return holds


def _fitted(forms: Floats, vols: Floats) -> Floats:
    """(options,) the Black vols that the groups' vols give. ``forms`` holds each option's C."""
    return np.sqrt(np.maximum(forms @ vols @ vols, 0.0))


def _cascade(forms: Floats, targets: Floats) -> Floats | None:
    """The vols that fit exactly, or ``None`` if the options do not give them one by one."""
    if forms.shape[0] != forms.shape[1]:
        return None
    vols, unknown = np.zeros(len(forms)), _holds(forms)
    for _ in forms:
        ready = np.flatnonzero(unknown.sum(axis=1) == 1)
        if not len(ready):
            return None
        form, group = forms[ready[0]], unknown[ready[0]].argmax()
        # C σ² + 2 b σ = the variance that the known vols leave unexplained
        cross, left = form[group] @ vols, targets[ready[0]] ** 2 - vols @ form @ vols
        discriminant = cross * cross + form[group, group] * left
        if discriminant < max(cross, 0.0) ** 2:  # no root is zero or more
            return None
        vols[group] = (np.sqrt(discriminant) - cross) / form[group, group]
        unknown[:, group] = False
    return vols


def _least_squares(forms: Floats, targets: Floats, highest: float) -> Floats:
    from scipy.optimize import least_squares

    fit = least_squares(
        lambda vols: _fitted(forms, vols) - targets,
        np.full(forms.shape[1], min(targets.mean(), highest)),
        lambda vols: forms @ vols / np.maximum(_fitted(forms, vols), TINY)[:, None],
        bounds=(0.0, highest),
        method="dogbox",
        xtol=1e-14,
        ftol=1e-14,
        gtol=1e-14,
    )
    vols: Floats = fit.x
    return vols
