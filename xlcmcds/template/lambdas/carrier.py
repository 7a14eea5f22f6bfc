"""The Functions sheet, which users copy to take the names into another workbook.

It refers to no other sheet, or its copy would link back to this file. So it has a check of its own.
"""

from __future__ import annotations

import datetime as dt
import re

from xlcmcds.template.cells import Content
from xlcmcds.template.lambdas.definitions import definitions
from xlcmcds.template.lambdas.sheet import Sheet
from xlcmcds.template.styles import DATE, GENERAL, PERCENT, RATE, UNIT_VALUE, WHOLE_PERCENT, Look

_EXAMPLE: list[tuple[str, Content, str]] = [
    ("Par spread, in bp", 120, GENERAL),
    ("Flat interest rate", 0.03, WHOLE_PERCENT),
    ("Recovery", 0.4, WHOLE_PERCENT),
    ("Valuation date", dt.date(2024, 5, 15), DATE),
    ("Maturity, and the quote's tenor", "5Y", GENERAL),
    ("Tenor of the reference spread", "5Y", GENERAL),
    ("Vol", 0.4, WHOLE_PERCENT),
    ("Correlation", 0.9, WHOLE_PERCENT),
]


def write_functions(sheet: Sheet) -> None:
    sheet.begin(
        "The PAPER functions",
        "Copy this sheet into another workbook, and the functions go with it.",
        [62, 14, 44, 20],
        "E1",
        '=IF(COUNT(C24:C26)=ROWS(C24:C26),"All the examples work","An example fails")',
    )
    sheet.put("B4:E4", "Functions", Look.HEADING)
    public = [each for each in definitions() if each.name.startswith("PAPER.")]
    for row, (name, description, formula) in enumerate(public, 5):
        arguments = re.findall(r"[a-z_\[\]]+(?=,)", re.split(r"[A-Z]", formula.removeprefix("LAMBDA("))[0])
        sheet.put(f"B{row}", f"{name}({', '.join(arguments)})", Look.PARAGRAPH)
        sheet.paragraph(f"C{row}:E{row}", description)

    sheet.put("B13:C13", "An example on one quote", Look.HEADING)
    for row, (label, content, number) in enumerate(_EXAMPLE, 14):
        sheet.put(f"B{row}", label, Look.LABEL)
        sheet.put(f"C{row}", content, Look.INPUT, number)
    market = "HSTACK($C$18,$C$14),$C$15,$C$16,$C$17"
    curve = f"PAPER.SURVIVAL_STRIP({market})"
    deal = f"{curve},$C$18,$C$19,$C$20,$C$21"
    results = [
        ("Par spread, from the stripped curve", f"=PAPER.CDS_FWD_RATE({curve},0,$C$18)", RATE),
        ("Price per unit notional", f"=PAPER.CMCDS_PRICE({deal})", UNIT_VALUE),
        ("Fair participation", f"=PAPER.PARTICIPATION({deal})", PERCENT),
    ]
    sheet.put("B23:C23", "Results", Look.HEADING)
    for row, (label, formula, number) in enumerate(results, 24):
        sheet.put(f"B{row}", label, Look.LABEL)
        sheet.put(f"C{row}", formula, Look.RESULT, number)
    reasons = (
        f"IF(ISERROR(INDEX({curve},1,1)),PAPER.WHY_STRIP({market}),IF(ISERROR(C24),PAPER.WHY_RATE({curve},0,$C$18),"
        f'IF(ISERROR(C25),PAPER.WHY_PRICE({deal}),"If an input is refused, the reason shows here.")))'
    )
    sheet.put("B27", f"={reasons}", Look.NOTE)
