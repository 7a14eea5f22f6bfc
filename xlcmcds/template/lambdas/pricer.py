"""The Pricer sheet, and the Workings sheet that holds its curve and its chart's data."""

from __future__ import annotations

import datetime as dt

from xlcmcds.template.cells import Content
from xlcmcds.template.lambdas.sheet import OVERALL_CHECK, Sheet
from xlcmcds.template.styles import (
    AMOUNT,
    BLUE,
    DATE,
    FACTOR,
    GENERAL,
    GREEN,
    GREY,
    NAVY,
    ORANGE,
    PERCENT,
    RATE,
    RULE,
    UNIT_VALUE,
    WHEN,
    WHOLE_PERCENT,
    YEARS,
    Look,
)

CURVE = "ANCHORARRAY(Workings!$B$5)"
CONTRACT = "Pricer!$C$9,Pricer!$C$10"
MODEL = "Pricer!$C$13,Pricer!$C$14"
FAIR_PARTICIPATION = "Pricer!$C$17"
BESIDE_THE_TABLES = ("Pricer!$N$5:$N$1005", "Pricer!$Q$5:$Q$1005", "Pricer!$K$1006:$P$2000")
"""Where a pasted table that is too large would overflow."""

_INPUTS: list[tuple[str, Content, str]] = [
    ("Valuation date", dt.date(2024, 5, 15), DATE),
    ("Recovery", 0.4, PERCENT),
    ("Flat interest rate, if no factors are pasted", 0.03, PERCENT),
    ("Notional", 10_000_000, AMOUNT),
    ("Maturity: a tenor or a date", "5Y", WHEN),
    ("Tenor of the reference spread", "5Y", GENERAL),
    ("Participation", 0.7, PERCENT),
]
_QUOTES = [("1Y", 60), ("2Y", 75), ("3Y", 90), ("5Y", 120), ("7Y", 140), ("10Y", 155)]
_VOLS, _CORRELATIONS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6), (0.5, 0.7, 0.9, 1.0)
_MARKET = (
    "Pricer!$K$5:$M$1005,IF(COUNTA(Pricer!$O$6:$P$1005)=0,Pricer!$C$7,Pricer!$O$5:$P$1005),"
    "Pricer!$C$6,Pricer!$C$5"
)
_TEXT = {"name": "Calibri", "size": 9, "color": GREY, "bold": False}


def write_pricer(sheet: Sheet) -> None:
    sheet.begin(
        "Constant maturity CDS pricer",
        "The paper's formula and its postponed convention. Type or paste in the shaded cells. "
        "The sample quotes are invented.",
        [36, 13, 2, 11, 11, 11, 11, 11, 2, 11, 11, 11, 2, 11, 16],
        "P1",
        OVERALL_CHECK,
    )
    sheet.put("B4:C4", "Market and contract", Look.HEADING)
    for row, (label, content, number) in enumerate(_INPUTS, 5):
        sheet.put(f"B{row}", label, Look.LABEL)
        sheet.put(f"C{row}", content, Look.INPUT, number)
    sheet.put("B12:C12", "Model", Look.HEADING)
    for row, label, content in ((13, "Vol", 0.4), (14, "Correlation", 0.9)):
        sheet.put(f"B{row}", label, Look.LABEL)
        sheet.put(f"C{row}", content, Look.INPUT, PERCENT)
    _results(sheet)
    _tables(sheet)
    _grid(sheet, 4, "Fair participation", "PAPER.PARTICIPATION({})", PERCENT)
    _grid(sheet, 13, "Value to the protection seller", "$C$8*PAPER.CMCDS_PRICE({},$C$11)", AMOUNT)
    sheet.put("E21", "A lone #NUM! in a grid marks where the formula has run away.", Look.NOTE)
    sheet.put("E22", "Elsewhere it is still an approximation: About says how far off.", Look.NOTE)
    _chart(sheet)


def _results(sheet: Sheet) -> None:
    deal = f"{CURVE},$C$9,$C$10"
    quoted_dates = f'FILTER(DROP(CHOOSECOLS({CURVE},1),1),DROP(CHOOSECOLS({CURVE},7),1)<>"")'
    matures = f'_PAPER.POINT(_PAPER.NODES({CURVE}),$C$9,"maturity")'
    reference_periods = f"_PAPER.MONTHS($C$10)/_PAPER.PERIOD_MONTHS(_PAPER.NODES({CURVE}))"
    last_reference = f"_PAPER.TWENTIETH(_PAPER.QUARTER($C$23-1)+{reference_periods})"
    results = [
        ("Fair participation", f"PAPER.PARTICIPATION({deal},$C$13,$C$14)", PERCENT),
        ("Value to the protection seller", "IF(ISNUMBER($C$8),$C$8*$C$19,#VALUE!)", AMOUNT),
        ("Price per unit notional", f"PAPER.CMCDS_PRICE({deal},$C$13,$C$14,$C$11)", UNIT_VALUE),
        ("Of which convexity", f"$C$19-PAPER.CMCDS_PRICE({deal},0,$C$14,$C$11)", UNIT_VALUE),
        ("Fair participation without convexity", f"PAPER.PARTICIPATION({deal},0,$C$14)", PERCENT),
        ("Par spread to the maturity", f"PAPER.CDS_FWD_RATE({CURVE},0,$C$9)", RATE),
        ("The contract matures", f"_PAPER.RAISE({matures})", DATE),
        ("Its last reference CDS matures", f"IF(ISNUMBER($C$19),{last_reference},$C$19)", DATE),
        ("The last quote matures", f"MAX({quoted_dates})", DATE),
    ]
    sheet.put("B16:C16", "Results", Look.HEADING)
    for row, (label, formula, number) in enumerate(results, 17):
        is_key = row < 19
        sheet.put(f"B{row}", label, Look.KEY_LABEL if is_key else Look.LABEL)
        sheet.put(f"C{row}", f"={formula}", Look.KEY_RESULT if is_key else Look.RESULT, number)
    status = (
        f"=LET(reason,IF(ISERROR(Workings!$B$5),PAPER.WHY_STRIP({_MARKET}),"
        f"PAPER.WHY_PRICE({deal},$C$13,$C$14,$C$11)),"
        'IF(reason<>"",reason,IF(NOT(ISNUMBER($C$8)),"notional: give a number.",'
        '"Priced on "&IF(COUNTA($O$6:$P$1005)=0,"the flat rate.","the discount factors.")'
        '&IF($C$24>$C$25," The last hazard rate is continued past the last quote.",""))))'
    )
    sheet.put("B3", status)
    sheet.worksheet.conditional_format(
        "B3:P3", {"type": "formula", "criteria": "=NOT(ISNUMBER($C$18))", "format": sheet.styles.bad}
    )
    sheet.worksheet.set_row(2, 21)
    sheet.worksheet.freeze_panes(3, 0)


def _tables(sheet: Sheet) -> None:
    sheet.put("K4:M4", "Par spreads, or bids and asks, in bp", Look.HEADING)
    sheet.across("K5", ["Tenor", "Spread (bp)", None], Look.INPUT_HEADER)
    sheet.put("K6:K40", None, Look.INPUT, WHEN)
    sheet.put("L6:M40", None, Look.INPUT)
    for row, quote in enumerate(_QUOTES, 6):
        sheet.across(f"K{row}", quote, Look.INPUT, WHEN, GENERAL)
    sheet.put("O4:P4", "Discount factors, if any", Look.HEADING)
    sheet.across("O5", ["Date", "Discount factor"], Look.INPUT_HEADER)
    sheet.put("O6:O40", None, Look.INPUT, WHEN)
    sheet.put("P6:P40", None, Look.INPUT)


def _grid(sheet: Sheet, top: int, title: str, formula: str, number: str) -> None:
    """Vols down and correlations across. The first grid's are inputs, and the second repeats them."""
    is_first = top == 4
    look = Look.INPUT if is_first else Look.HEADER
    sheet.put(f"E{top}:I{top}", title, Look.HEADING)
    sheet.put(f"E{top + 1}", "Vol \\ Corr", Look.HEADER)
    for column, correlation in zip("FGHI", _CORRELATIONS, strict=True):
        sheet.put(f"{column}{top + 1}", correlation if is_first else f"={column}5", look, WHOLE_PERCENT)
    for index, vol in enumerate(_VOLS):
        row = top + 2 + index
        sheet.put(f"E{row}", vol if is_first else f"=E{6 + index}", look, WHOLE_PERCENT)
        for column in "FGHI":
            arguments = f"{CURVE},$C$9,$C$10,$E{6 + index},{column}$5"
            sheet.put(f"{column}{row}", f"={formula.format(arguments)}", Look.RESULT, number)


def _chart(sheet: Sheet) -> None:
    chart = sheet.book.add_chart({"type": "scatter", "subtype": "straight"})
    for column, colour in zip("QRST", (GREEN, BLUE, NAVY, ORANGE), strict=True):
        chart.add_series(
            {
                "name": f"=Workings!${column}$5",
                "categories": "=Workings!$P$6:$P$11",
                "values": f"=Workings!${column}$6:${column}$11",
                "line": {"color": colour, "width": 1.75},
            }
        )
    title = "Fair participation, by vol and correlation"
    axis = {"num_format": WHOLE_PERCENT, "num_font": _TEXT, "line": {"color": RULE}}
    chart.set_title({"name": title, "name_font": {**_TEXT, "size": 11, "bold": True, "color": NAVY}})
    chart.set_x_axis({**axis, "name": "Vol", "name_font": _TEXT})
    chart.set_y_axis({**axis, "major_gridlines": {"visible": True, "line": {"color": "#EAECF0"}}})
    chart.set_legend({"position": "right", "font": _TEXT})
    chart.set_chartarea({"border": {"color": RULE}})
    chart.set_size({"width": 780, "height": 280})
    sheet.worksheet.insert_chart("B27", chart, {"description": title})


def write_workings(sheet: Sheet) -> None:
    sheet.begin(
        "Workings",
        "The Pricer's survival curve, which the add-in also takes, and its chart's data.",
        [11, 8, 9, 9, 9, 9, 9, 10, 9, 11, 12, 11, 16, 2, 7, 10, 10, 10, 10],
        "N1",
        OVERALL_CHECK,
    )
    numbers = [DATE, YEARS, FACTOR, FACTOR, RATE, WHOLE_PERCENT, RATE]
    numbers += [GENERAL, GENERAL, GENERAL, GENERAL, DATE, GENERAL]
    sheet.put("B4:N4", "Survival curve", Look.HEADING)
    sheet.spill("B5", f"=PAPER.SURVIVAL_STRIP({_MARKET})", numbers)
    # A chart leaves out #N/A, but would draw any other error as zero.
    sheet.put("P4:T4", "Fair participation, for the chart", Look.HEADING)
    names = [f'="Corr "&TEXT(Pricer!{column}5,"0%")' for column in "FGHI"]
    sheet.across("P5", ["Vol", *names], Look.HEADER)
    for row in range(6, 6 + len(_VOLS)):
        cells = [f"=IFERROR(Pricer!{column}{row},NA())" for column in "EFGHI"]
        sheet.across(f"P{row}", cells, Look.RESULT, WHOLE_PERCENT, PERCENT)
