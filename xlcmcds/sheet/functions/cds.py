"""Worksheet functions for the credit curve and the standard CDS."""

import datetime as dt
import math
from typing import NamedTuple

import numpy as np

from xlcmcds import limits
from xlcmcds.errors import CmcdsError, NoSolutionError
from xlcmcds.market.conventions import Timeline
from xlcmcds.market.curves.interface import unwrap
from xlcmcds.market.dates import to_date
from xlcmcds.market.discount import discounting_of
from xlcmcds.market.flat_hazard import FlatHazard
from xlcmcds.market.quotes import check_recovery
from xlcmcds.market.strip import strip_all
from xlcmcds.models.pricer import forward_cds_rates, price_cds
from xlcmcds.notes import collecting, replay
from xlcmcds.products.ageing import note_ageless
from xlcmcds.products.contracts import Cds
from xlcmcds.sheet.cells import Rows
from xlcmcds.sheet.curve_table import read_curve, write_curve
from xlcmcds.sheet.declaration import Returns, worksheet_function
from xlcmcds.sheet.functions.inputs import chosen_output, given, read_market, read_rates
from xlcmcds.sheet.read.scalars import (
    read_amount,
    read_date,
    read_fraction,
    read_tenor,
    read_when,
    read_whens,
)
from xlcmcds.sheet.terms import Terms, read_terms

_COUPON = "The fixed running coupon, such as 1% or 100bp."


@worksheet_function(Returns.TABLE)
def SURVIVAL_STRIP(
    quotes: object, discount: object, recovery: object, valuation_date: object, terms: object = None
) -> Rows:
    """Strips a survival curve from CDS quotes, as a table that the pricing functions take.

    The table is the whole curve, so it can be saved or pasted as values. It also records its conventions,
    how each quote was read, and what was assumed. A quote that would need a negative hazard rate is an
    error that gives its feasible range. With one quote, the hazard is close to spread / (1 − recovery).

    Terms: `convention`, `interpolation`, `roll`, `holidays`, `quote_type`, `coupon`, `quote_side`, `unit`,
    `name`, `tier`, `doc_clause`, `currency`.

    >>> quotes = [["Tenor", "Spread (bp)"], ["1Y", 60], ["3Y", 90], ["5Y", 120], ["10Y", 155]]
    >>> curve = SURVIVAL_STRIP(quotes, 0.03, 0.4, "2024-05-15")
    >>> curve[0][:6]
    ['Date', 'Time', 'Discount', 'Survival', 'Hazard', 'Recovery']
    """
    chosen = read_terms(terms)
    with collecting() as notes:
        _, rates, table, recovered = read_market(quotes, discount, recovery, valuation_date, chosen)
    with table.origins:
        stripped = strip_all(table.quotes, discounting_of(rates), recovered, chosen.conventions())
    replay(notes)
    return write_curve(stripped, table, notes)


@worksheet_function(
    Returns.NUMBERS,
    start="When protection starts: 0 for today, a tenor, a number of years or a date; or a range of them.",
    end="When protection ends, counted from today: a tenor, a number of years or a date; or a range of them.",
)
def CDS_FWD_RATE(curve: object, start: object, end: object, terms: object = None) -> float | Rows:
    """The forward CDS rate: the running spread that makes protection from start to end worth nothing.

    It is the protection leg over the clean annuity, as a decimal, for a contract that is void on default
    before the start. With a start of 0 it is the par spread. A column of starts and a row of ends give a
    grid, and two columns give a column.

    >>> round(CDS_FWD_RATE(curve, 0, "5Y"), 12)
    0.012
    """
    chosen = read_terms(terms)
    read = read_curve(curve, chosen)
    starts, ends = (
        np.array(read_whens(value, name, chosen), dtype=object)
        for value, name in ((start, "start"), (end, "end"))
    )
    try:
        shape = np.broadcast_shapes(starts.shape, ends.shape)
    except ValueError:
        problem = "its {} × {} cells do not pair with the {} × {} of start".format(*ends.shape, *starts.shape)
        raise CmcdsError("end", problem, "Give ranges of one shape, or a column and a row") from None
    limits.refuse_over(limits.GRID_CELLS, math.prod(shape), "rates", "end", "Ask for fewer at a time")
    rates = forward_cds_rates(
        read, *(np.broadcast_to(each, shape).ravel().tolist() for each in (starts, ends))
    )
    result: float | Rows = rates.item() if rates.size == 1 else rates.reshape(shape).tolist()
    return result


@worksheet_function(
    Returns.DATE,
    trade_date="The day that the CDS is traded.",
    tenor="A standard tenor, such as 6M or 5Y, or a number of years.",
)
def CDS_MATURITY(trade_date: object, tenor: object, terms: object = None) -> dt.date:
    """The maturity date of the standard CDS of a tenor.

    It is a 20th of March, June, September or December, and is not moved off a weekend. Maturities roll on
    20 March and 20 September; before 20 December 2015 they rolled every quarter. The term `roll` overrides
    that.

    >>> CDS_MATURITY("2024-05-15", "5Y")
    datetime.date(2029, 6, 20)
    """
    chosen = read_terms(terms)
    timeline = Timeline(read_date(trade_date, "trade_date", chosen), chosen.conventions())
    return to_date(timeline.maturity_day(read_tenor(tenor, "tenor"), "tenor"))


@worksheet_function(Returns.NUMBER, coupon=_COUPON)
def CDS_PRICE(curve: object, maturity: object, coupon: object, terms: object = None) -> float:
    """The clean value today of a fixed-coupon CDS, to the protection seller, per unit notional.

    It is coupon × clean annuity − protection leg, so it is zero at the par spread.

    Terms: `start`, `notional`, `side`, and `output` for `accrued`, `dirty`, `cash`, `premium_leg` or
    `protection_leg`.

    >>> round(CDS_PRICE(curve, "5Y", "100bp", "notional=10000000"))
    -91725
    """
    chosen = read_terms(terms)
    contract = Cds(
        maturity=read_when(maturity, "maturity", chosen),
        coupon=read_fraction(coupon, "coupon", chosen),
        **given(chosen, ("start", "notional", "side", "factor")),
    )
    offered = ("clean", "accrued", "dirty", "cash", "premium_leg", "protection_leg")
    output = chosen_output(chosen, "CDS_PRICE", offered)
    read = read_curve(curve, chosen)
    note_ageless(contract, unwrap(read))
    return float(getattr(price_cds(contract, read), output)[0])


@worksheet_function(
    Returns.NUMBER, quoted_spread="The quoted (conventional) spread, such as 1.2% or 120bp.", coupon=_COUPON
)
def CDS_UPFRONT(
    discount: object,
    recovery: object,
    valuation_date: object,
    maturity: object,
    quoted_spread: object,
    coupon: object,
    terms: object = None,
) -> float:
    """The clean upfront that the protection buyer pays at cash settlement, per unit notional.

    This is the market's conversion. It finds the flat hazard rate at which the quoted spread is the par
    spread, and values the contract on that rate. The upfront is zero when that spread equals the coupon,
    and negative when the buyer is paid. The contract is the standard one: the terms `side` and `start` play
    no part.

    No review function covers it, so in a sheet its notes on the discount table cannot be seen. To see them,
    give the same table to `SURVIVAL_STRIP`, and read its Source column. In Python they are warnings.

    Terms: `notional`, and `output` for `accrued` (which the buyer is paid back) or `cash` (the clean upfront
    less that, also called `dirty`).

    >>> round(CDS_UPFRONT(0.03, 0.4, "2024-05-15", "2024-06-20", "100bp", "500bp", "notional=10000000"), 2)
    -39705.11
    """
    chosen = read_terms(terms)
    output = chosen_output(chosen, "CDS_UPFRONT", ("clean", "accrued", "cash", "dirty"))
    flat, accrued, notional = _conversion(discount, recovery, valuation_date, maturity, coupon, chosen)
    spread = read_fraction(quoted_spread, "quoted_spread", chosen)
    clean = flat.upfronts(np.array([[spread]])).item()
    if math.isnan(clean):
        raise NoSolutionError("quoted_spread", f"no hazard rate gives {spread * 1e4:g} bp", "Check its unit")
    return notional * (accrued if output == "accrued" else clean if output == "clean" else clean - accrued)


@worksheet_function(
    Returns.NUMBER,
    upfront="The clean upfront that the buyer pays, such as 2.5%; an amount if the term notional is set.",
    coupon=_COUPON,
)
def CDS_QUOTED_SPREAD(
    discount: object,
    recovery: object,
    valuation_date: object,
    maturity: object,
    upfront: object,
    coupon: object,
    terms: object = None,
) -> float:
    """The quoted spread that an upfront stands for: the inverse of CDS_UPFRONT.

    The result is a decimal. With `output=cash`, the upfront given is the cash amount, net of accrued. As
    with `CDS_UPFRONT`, its notes cannot be seen in a sheet.

    >>> round(CDS_QUOTED_SPREAD(0.03, 0.4, "2024-05-15", "5Y", 0, "100bp"), 12)
    0.01
    """
    chosen = read_terms(terms)
    output = chosen_output(chosen, "CDS_QUOTED_SPREAD", ("clean", "cash", "dirty"))
    flat, accrued, notional = _conversion(discount, recovery, valuation_date, maturity, coupon, chosen)
    amount = read_amount(upfront, "upfront", chosen)
    rebate = 0.0 if output == "clean" else accrued
    spread = flat.spreads(np.array([[amount / notional + rebate]])).item()
    if math.isnan(spread):
        low, high = ((end.item() - rebate) * notional for end in flat.upfront_range())
        problem = f"{amount:.10g} is infeasible: the feasible range is from {low:.10g} to {high:.10g}"
        raise NoSolutionError(
            "upfront", problem, "Check its sign and unit (2.5 points is 2.5%), and the coupon"
        )
    return spread


class _Conversion(NamedTuple):
    """One CDS's converter between spread and upfront, its accrued premium per unit, and its notional."""

    flat: FlatHazard
    accrued: float
    notional: float


def _conversion(
    discount: object, recovery: object, valuation_date: object, maturity: object, coupon: object, terms: Terms
) -> _Conversion:
    today, rates = read_rates(discount, valuation_date, terms)
    contract = Cds(
        maturity=read_when(maturity, "maturity", terms),
        coupon=read_fraction(coupon, "coupon", terms),
        **given(terms, ("notional", "factor")),
    )
    timeline = Timeline(today, terms.conventions())
    day = np.array([timeline.maturity_day(contract.maturity)])
    loss = 1.0 - check_recovery(read_fraction(recovery, "recovery", terms))
    flat = FlatHazard(timeline, discounting_of(rates), day, np.array([[loss]]), np.array([[contract.coupon]]))
    accrued = contract.coupon * timeline.accrued_fraction(timeline.leg_dates(day)).item()
    return _Conversion(flat, accrued, contract.notional * contract.factor)
