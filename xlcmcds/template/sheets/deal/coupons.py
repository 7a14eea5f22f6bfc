"""The Pricer's coupons, as a table and a chart."""

from __future__ import annotations

from xlcmcds.template.areas import Area
from xlcmcds.template.cells import Field, in_currency
from xlcmcds.template.charts import Frame, Line, line_chart
from xlcmcds.template.function_tables import FunctionTable, write_table
from xlcmcds.template.page import Page
from xlcmcds.template.sheets.deal.inputs import DEAL
from xlcmcds.template.styles import AMOUNT, BP, COUNT, DATE, FACTOR, GENERAL, GREY, ORANGE, RATE, RED, Look
from xlcmcds.template.workings import Workings

PROFILE_COLUMNS = {
    "Period": COUNT,
    **dict.fromkeys(["Start", "End", "Fixing date", "Reference maturity"], DATE),
    **dict.fromkeys(["Alpha", "Discount", "Survival"], FACTOR),
    **dict.fromkeys(
        ["One-period rate", "Forward spread", "Expected spread", "Expected coupon", "Standard spread"], RATE
    ),
    **dict.fromkeys(["Premium PV", "Protection PV", "Net PV"], AMOUNT),
    **dict.fromkeys(["x", "y", "z", "psi", "phi"], FACTOR),
    "Extrapolated": GENERAL,
}
_SHOWN = {
    "B": ("Fixing date", "Fixing date"),
    "C": ("End", "Period ends"),
    "D": ("Reference maturity", "Reference CDS matures"),
    "F": ("Forward spread", "Forward spread (bp)"),
    "G": ("Expected spread", "With convexity (bp)"),
    "H": ("Expected coupon", "Expected\ncoupon (bp)"),
    "J": ("Premium PV", in_currency("Premium PV (CCY)")),
    "K": ("Protection PV", in_currency("Protection PV (CCY)")),
    "L": ("Net PV", in_currency("Net PV (CCY)")),
    "M": ("Extrapolated", "Runs past the\nlast quote"),
}
"""By the Pricer's column: the header in CMCDS_PROFILE, and the label."""
PROFILE = FunctionTable(
    "profile",
    f"IF(ISERROR(trial_price),trial_price,CMCDS_PROFILE({DEAL},priced_participation,deal_terms))",
    126,
    PROFILE_COLUMNS,
    "Give a maturity within 30 years",
    named=(*(header for header, _ in _SHOWN.values()), "Start", "Standard spread", "psi", "phi"),
    earlier_reason="deal_reason",
)
_TOP = 45  # the row of the table's header
_PRINTED = 42  # enough for ten years


def write_coupons(page: Page, workings: Workings) -> None:
    write_table(workings, PROFILE, "The deal by period")
    period = workings.counter(PROFILE.room - 1)
    cut = f'IF(profile_rows-1>{_PRINTED},". Only the first {_PRINTED} are printed.","")'
    page.put(f"B{_TOP - 1}:M{_TOP - 1}", f'="Coupons, by method "&deal_method&{cut}', Look.HEADING)
    page.paint(Area.of(f"B{_TOP}:M{_TOP}"), Look.HEADER)
    for column, (header, label) in _SHOWN.items():
        cells, number = f"INDEX({PROFILE.part(header)},{period}+1)", PROFILE_COLUMNS[header]
        if number == RATE:
            cells, number = f"{cells}*bp_per_unit", BP
        page.header(f"{column}{_TOP}", [label], lines=2)
        area = Area.sized(f"{column}{_TOP + 1}", PROFILE.room - 1, 1)
        page.array(area, f'=IF({period}<profile_rows,{cells},"")', Look.CELL, number)
    _chart(page, workings)
    page.print_as_one_page(f"M{_TOP + _PRINTED}", landscape=False)


def _chart(page: Page, workings: Workings) -> None:
    row = PROFILE.plotted_rows(workings)
    plotted = {
        "Years": f"(INDEX(profile_end,{row})-valuation_date)/days_per_year",
        "Spread (bp)": f"INDEX(profile_expected_spread,{row})*bp_per_unit",
        "Coupon (bp)": f"INDEX(profile_expected_coupon,{row})*bp_per_unit",
    }
    years, spreads, coupons = workings.columns("Coupons plotted", PROFILE.room - 1, plotted, "0.00")
    # A number is in basis points. Text, such as 8% or 0.08, is a decimal unless it says bp.
    bare = 'SUBSTITUTE(SUBSTITUTE(LOWER(deal_cap),"bps",""),"bp","")'
    of_text = f'VALUE(SUBSTITUTE({bare}," ",""))*IF(ISNUMBER(SEARCH("bp",deal_cap)),1,bp_per_unit)'
    cap = f"IFERROR(IF(ISNUMBER(deal_cap),deal_cap,{of_text}),0)"
    level = f'=IF(deal_cap_on="spread",priced_participation,1)*{cap}'
    # A cap far above the other lines would flatten them. Its line then shrinks to a point on another.
    is_near = f"=AND(cap_level>0,cap_level<=cap_headroom*MAX({spreads},{coupons}))"
    hidden = 'IF(cap_level>0,"Cap (off the chart)","Cap (not drawn)")'
    legend = f'=IF(deal_cap="","No cap",IF(cap_is_drawn,"Cap",{hidden}))'
    workings.values(
        "The cap's line",
        [
            Field("The highest coupon (bp), or 0", "cap_level", level),
            Field("How far above the lines it may be", "cap_headroom", 1.25),
            Field("It is drawn", "cap_is_drawn", is_near),
            Field("Its legend", "cap_legend", legend),
        ],
    )
    levels = ["=standard_spread", "=IF(cap_is_drawn,cap_level,standard_spread)"]
    ends = [
        [f"=MIN({years})", "={Years}", *levels],
        [f"=MAX({years})", f"=IF(cap_is_drawn,{{Years}},MIN({years}))", *levels],
    ]
    span, cap_span, standard, capped = workings.rows(
        "Levels plotted", ["Years", "Cap's years", "Standard (bp)", "Cap (bp)"], ends
    )
    lines = [
        Line("Expected coupon", years, coupons, marked=True),
        Line("Expected spread", years, spreads, GREY),
        Line("Standard spread", span, standard, ORANGE),
        Line(f"={workings.reference('cap_legend')}", cap_span, capped, RED, "dash"),
    ]
    line_chart(
        page, Frame("F28", 740, 300, "Expected coupons against the standard spread (bp)", AMOUNT), lines
    )
