"""Builds the typed contracts and models that several worksheet functions share, from their arguments."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, NamedTuple

from xlcmcds._arrays import Floats
from xlcmcds.errors import CmcdsError
from xlcmcds.market.conventions import Timeline
from xlcmcds.market.dates import TWENTIETHS, Tenor, to_date
from xlcmcds.market.discount import DiscountCurve
from xlcmcds.models.model import Model, Volatility
from xlcmcds.notes import Level, note
from xlcmcds.products.contracts import Cmcds
from xlcmcds.sheet.read.correlations import read_corr
from xlcmcds.sheet.read.discount import Rates, read_discount, read_discount_rates
from xlcmcds.sheet.read.quotes import QuoteTable, read_quotes
from xlcmcds.sheet.read.scalars import is_blank, read_date, read_fraction, read_tenor, read_when
from xlcmcds.sheet.read.vols import read_vol
from xlcmcds.sheet.terms import Terms

_CONTRACT_TERMS = (
    "start",
    "trade_date",
    "notional",
    "side",
    "cap",
    "floor",
    "cap_on",
    "reset",
    "fixing",
    "fixed_premium",
    "fixing_on",
    "factor",
    "names",
)
_MODEL_TERMS = ("corr_decay", "method", "precision", "paths", "seed", "rate_vol", "rate_corr")


def given(terms: Terms, names: tuple[str, ...]) -> dict[str, Any]:
    """Those of the named terms that the user set, so that the others keep their defaults."""
    return {name: value for name, value in vars(terms).items() if name in names}


def read_cmcds(maturity: object, tenor: object, participation: object, terms: Terms) -> Cmcds:
    return Cmcds(
        maturity=read_when(maturity, "maturity", terms),
        tenor=read_tenor(tenor, "tenor"),
        participation=1.0
        if is_blank(participation)
        else read_fraction(participation, "participation", terms),
        standard_coupon=terms.coupon,
        **given(terms, _CONTRACT_TERMS),
    )


def read_model(vol: object, corr: object, terms: Terms) -> Model:
    return make_model(read_vol(vol, terms), read_corr(corr, terms), terms)


def make_model(vol: float | Volatility, corr: float | Floats, terms: Terms) -> Model:
    return Model(vol=vol, corr=corr, **given(terms, _MODEL_TERMS))


def read_rates(discount: object, valuation_date: object, terms: Terms) -> tuple[dt.date, DiscountCurve]:
    today = read_date(valuation_date, "valuation_date", terms)
    return today, read_discount(discount, today, terms)


class Market(NamedTuple):
    """One name's market on one day. ``with table.origins:`` points an error about a quote at its cell."""

    today: dt.date
    discount: DiscountCurve
    table: QuoteTable
    recovery: float


def read_market(
    quotes: object, discount: object, recovery: object, valuation_date: object, terms: Terms
) -> Market:
    """The four arguments that a curve is stripped from, with a note wherever they disagree."""
    today = read_date(valuation_date, "valuation_date", terms)
    rates = read_discount_rates(discount, today, terms)
    table = read_quotes(quotes, terms, today, rates.currency)
    recovered = read_fraction(recovery, "recovery", terms)
    table.note_other_recovery(recovered)
    table.note_other_factor(terms.factor)
    if rates.last_day is not None:
        note_short_rates(rates, max(quote.years(today) for quote in table.read), today)
    return Market(today, rates.curve, table, recovered)


def note_short_rates(rates: Rates, years: float, today: dt.date) -> None:
    """Say so if a discount table ends over a year before the longest quote, which is ``years`` away."""
    beyond = 0.0 if rates.last_day is None else years - (rates.last_day - today.toordinal()) / 365.25
    if rates.last_day is not None and beyond > 1.0:
        text = f"the table ends on {to_date(rates.last_day)}, {beyond:.1f} years before the last quote"
        note("discount", f"{text}. Its last forward rate is extrapolated.", level=Level.INFO)


def chosen_output(terms: Terms, function: str, offered: tuple[str, ...]) -> str:
    output = terms.output or "clean"
    if output not in offered:
        raise CmcdsError("terms", f"{function} has no output {output}", f"Choose from {', '.join(offered)}")
    return output


def maturity_labels(timeline: Timeline, days: Sequence[int]) -> list[str]:
    """Each maturity's standard tenor or, if it has none, its date."""
    spot = timeline.spot
    return [
        str(Tenor(3 * (index - spot)) if index >= spot and TWENTIETHS[index] == day else to_date(day))
        for day, index in zip(days, TWENTIETHS.searchsorted(days).tolist(), strict=True)
    ]
