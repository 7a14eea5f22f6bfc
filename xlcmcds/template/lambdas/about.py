"""The About sheet: what the functions leave out, how far off they can be, how to copy them, and checks."""

from __future__ import annotations

from xlcmcds.template.cells import Content
from xlcmcds.template.lambdas import paper, pricer
from xlcmcds.template.lambdas.sheet import Sheet
from xlcmcds.template.styles import UNIT_VALUE, WHOLE_PERCENT, Look

SIMULATED = [(0.1, 8.868), (0.2, 37.359), (0.4, 183.352), (0.6, 521.495)]
"""The full model's convexity in bp, by vol, in the paper's case at 90% correlation, from 600,000 paths."""

_USE = [
    "This workbook prices a constant maturity CDS (CMCDS) by the formula of D. Brigo, Constant Maturity "
    "Credit Default Swap Pricing with Market Models (2004). Its functions are named LAMBDAs, so it needs no "
    "add-in and no macros, but it does need Excel 365 or 2024. They were tested in IronCalc, and have not "
    "been run in Excel.",
    "Pricer prices from your quotes, Workings holds its curve, Paper reproduces the paper's tables, and "
    "Functions lists the functions. Cream cells with blue text are inputs. Bad input gives #VALUE!, and "
    "input that no number fits gives #NUM!. The Pricer gives the reason under its title.",
]
_LEFT_OUT = [
    "The traded contract. Here protection is paid at the end of the period of default, no premium accrues "
    "to the default, and dates are not moved off weekends. So these are not ISDA standard prices.",
    "Caps, floors, forward starts, semi-annual resets and seasoned trades. A cap is usual, and can outweigh "
    "the convexity. Also sensitivities, and vols or correlations that differ by period.",
    "Upfronts, quoted spreads, zero rates and swap rates. The strip takes par spreads, and a flat rate or "
    "discount factors. Past the last quote and the last factor, the last hazard and forward rate continue.",
    "Other interpolation. The hazard rate is flat between quotes. On the paper's quotes that gives a "
    "participation of 68.6%, where a linear hazard gives 66.8%.",
    "The xlcmcds add-in does all of these.",
]
_HOW_FAR = [
    "The formula freezes its drifts and weights at today's values, so it only approximates its own model. "
    "In the paper's case it understates convexity, as below. With wide spreads, a high vol and a long tenor "
    "it overstates it, without bound.",
    "A price is #NUM! where the premium leg is far from a rough estimate of the full model's. That catches "
    "most errors of over 20% of the leg, and leaves those under 10%. A price that passes can still be too "
    "far off to trade on: check it with the add-in's method=quadrature.",
]
_COPY = [
    "Open both workbooks in desktop Excel. Right-click the Functions tab, choose Move or Copy, pick the "
    "other workbook and tick Create a copy. The names that start with PAPER and _PAPER go with the sheet: "
    "see them under Formulas, Name Manager. In Excel for the web, start from a copy of this file.",
    "To replace an older copy, first delete those names from the other workbook, or it will keep its own.",
]


def write_about(sheet: Sheet) -> None:
    sheet.begin(
        "The paper's CMCDS formula, with nothing to install",
        "Part of xlcmcds, the constant maturity CDS pricer.",
        [52, *[16] * 4],
        "F1",
        None,
    )
    sheet.worksheet.set_portrait()
    row = _section(sheet, 4, "What this is", _USE)
    row = _section(sheet, row + 1, "What the functions leave out", _LEFT_OUT)
    row = _section(sheet, row + 1, "How far the formula can be from its model", _HOW_FAR)
    sheet.put(f"B{row}", "Convexity in the paper's case, at 90% correlation", Look.LEFT_HEADER)
    sheet.across(f"C{row}", ["Vol", "Formula", "Simulated", "The formula misses"], Look.HEADER)
    for index, (vol, simulated) in enumerate(SIMULATED):
        row += 1
        cells = [None, vol, f"=Paper!D{14 + 4 * index}", simulated / 1e4, f"=1-D{row}/E{row}"]
        sheet.across(
            f"B{row}", cells, Look.RESULT, WHOLE_PERCENT, WHOLE_PERCENT, UNIT_VALUE, UNIT_VALUE, WHOLE_PERCENT
        )
    row = _section(sheet, row + 2, "How to use the functions in another workbook", _COPY)
    _checks(sheet, row + 1)


def _section(sheet: Sheet, row: int, title: str, paragraphs: list[str]) -> int:
    sheet.put(f"B{row}:F{row}", title, Look.HEADING)
    for place, text in enumerate(paragraphs, row + 1):
        sheet.paragraph(f"B{place}:F{place}", text)
    return row + len(paragraphs) + 1


def _claims() -> list[tuple[str, str, float]]:
    """What is checked, the differences that show it, and their tolerance."""
    curve = pricer.CURVE
    repricing = (
        f'LET(body,DROP({curve},1),quoted,FILTER(body,CHOOSECOLS(body,7)<>""),'
        f"PAPER.CDS_FWD_RATE({curve},0,CHOOSECOLS(quoted,1))-CHOOSECOLS(quoted,7))"
    )
    outside = "+".join(f"COUNTA({area})" for area in pricer.BESIDE_THE_TABLES)
    at_fair = f"PAPER.CMCDS_PRICE({curve},{pricer.CONTRACT},{pricer.MODEL},{pricer.FAIR_PARTICIPATION})"
    return [
        ("The Pricer gives a value", "0*Pricer!$C$18", 0.0),
        ("The Pricer's curve reprices every quote", repricing, 1e-10),
        ("The price is zero at the fair participation", at_fair, 1e-10),
        ("No pasted cell lies outside the Pricer's tables", outside, 0.0),
        *paper.CLAIMS,
    ]


def _checks(sheet: Sheet, row: int) -> None:
    """Write the checks, and the overall verdict that the other sheets repeat."""
    sheet.put(f"B{row}:F{row}", "Checks", Look.HEADING)
    row += 1
    sheet.across(f"B{row}", [None, None, "Largest difference", "Tolerance", "Verdict"], Look.HEADER)
    claims = _claims()
    verdicts = f"F{row + 1}:F{row + len(claims)}"
    for claim, differences, tolerance in claims:
        row += 1
        verdict = f'=IF(IFERROR(D{row}<=E{row},FALSE),"Pass","Fail")'
        sheet.put(f"B{row}:C{row}", claim, Look.LABEL)
        cells: list[Content] = [f"=MAX(ABS({differences}))", tolerance, verdict]
        sheet.across(f"D{row}", cells, Look.RESULT, "0.0E+00;-0.0E+00;0")
    sheet.colour_verdicts(verdicts, "Pass")
    sheet.put("F1", f'=IF(AND({verdicts}="Pass"),"All checks pass","A check fails")', Look.CELL)
