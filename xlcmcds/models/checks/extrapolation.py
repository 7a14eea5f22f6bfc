"""Says how far a price leans on the curve past its last quote."""

from typing import NamedTuple

import numpy as np

from xlcmcds._arrays import TINY, Floats, Ints
from xlcmcds.market.curves.interface import Curve
from xlcmcds.models.forwards import Forwards
from xlcmcds.notes import Level, note

_WORTH_SAYING, _GRAVE = 0.005, 0.05
"""Shares of the premium leg."""


class Extrapolated(NamedTuple):
    share: float
    """Of the premium leg, at its forward and with no cap."""
    years: float
    """From the last quote to the last maturity that the contract needs."""

    def say(self, whose: str = "this price", trade: str = "") -> None:
        if self.share >= _WORTH_SAYING:
            note(
                "curve",
                f"{whose} needs the curve {self.years:.1f} years past its last quote, with the last "
                f"hazard rate continued. About {self.share:.0%} of the premium leg rests on that. "
                "Add a longer quote.",
                level=Level.WARNING if self.share >= _GRAVE else Level.INFO,
                trade=trade,
            )


def note_extrapolation(curve: Curve, forwards: Forwards) -> None:
    """For the curve of the batch that leans the most."""
    if forwards.schedule.reference_ends.item(-1) > curve.last_quoted:
        shares, years = extrapolated_shares(curve, forwards)
        Extrapolated(float(shares.max()), years).say()


def extrapolated_shares(curve: Curve, forwards: Forwards) -> tuple[Floats, float]:
    """``Extrapolated``'s two figures: (B,) shares, and the years, which a batch has in common.

    A spread rests on a stretch of the curve in proportion to the protection that its CDS has there.
    """
    schedule, last = forwards.schedule, curve.last_quoted
    ends = np.maximum(schedule.reference_ends, curve.today)
    starts = np.maximum(schedule.fixed_at, curve.today)
    curve = curve.reaching(int(ends.max()))
    last_discount, last_survival = curve.discount_at(ends), curve.survival_at(ends)

    def protection(opens: Ints) -> Floats:
        return np.sqrt(curve.discount_at(opens) * last_discount) * (curve.survival_at(opens) - last_survival)

    past = protection(np.clip(last, starts, ends)) / (protection(starts) + TINY)
    past *= schedule.fixed_at >= curve.today  # an earlier fixing is given, and rests on no curve
    values = forwards.spread * forwards.annuity
    reach = curve.years(np.array([min(last, ends.max()), ends.max()]))
    return np.vecdot(values, past) / (values.sum(axis=1) + TINY), float(reach[1] - reach[0])
