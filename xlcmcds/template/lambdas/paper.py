"""The Paper sheet: the paper's three tables from the named functions, beside the published figures."""

from __future__ import annotations

from xlcmcds.template import published
from xlcmcds.template.lambdas.sheet import OVERALL_CHECK, Sheet
from xlcmcds.template.styles import FACTOR, GENERAL, UNIT_VALUE, WHOLE_PERCENT, Look

CLAIMS = [
    ("The paper's convexity table, as a share of each value", "Paper!D12:D27/Paper!E12:E27-1", 6e-4),
    ("The paper's participation table", "Paper!F12:F27-Paper!G12:G27", 2.1e-5),
    ("The paper's x, y and z", "Paper!F31:H50-Paper!K31:M50", 1.1e-4),
    ("The paper's ψ and φ", "Paper!I31:J50-Paper!N31:O50", 5.3e-4),
]
"""What agrees, the differences, and how large the rounding of the paper's five-digit curve makes them."""

_CURVE = "$Q$5:$U$47"


def write_paper(sheet: Sheet) -> None:
    sheet.begin(
        "The paper's tables",
        "FIAT in December 2004, from D. Brigo, Constant Maturity Credit Default Swap Pricing with Market "
        "Models (2004). Published figures are in grey italics.",
        [9, 11, *[11] * 4, *[9] * 8, 2, 9, 9, 9, 9, 16],
        "U1",
        OVERALL_CHECK,
    )
    sheet.put("B4:G4", "The paper's case", Look.HEADING)
    inputs = [
        ("Maturity in years: b = 20 periods", 5.0, GENERAL),
        ("Reference tenor in years: c + 1 = 22 periods", 5.5, GENERAL),
        ("Vol", 0.4, WHOLE_PERCENT),
        ("Correlation", 0.9, WHOLE_PERCENT),
    ]
    for row, (label, content, number) in enumerate(inputs, 5):
        sheet.put(f"B{row}:F{row}", label, Look.LABEL)
        sheet.put(f"G{row}", content, Look.INPUT, number)
    sheet.put("I4:O4", "Results", Look.HEADING)
    results = [
        ("Price", f"=PAPER.CMCDS_PRICE({_CURVE},$G$5,$G$6,$G$7,$G$8)"),
        ("Price without convexity", f"=PAPER.CMCDS_PRICE({_CURVE},$G$5,$G$6,0,$G$8)"),
        ("Fair participation", f"=PAPER.PARTICIPATION({_CURVE},$G$5,$G$6,$G$7,$G$8)"),
        ("Par spread to the maturity", f"=PAPER.CDS_FWD_RATE({_CURVE},0,$G$5)"),
    ]
    for row, (label, formula) in enumerate(results, 5):
        sheet.put(f"I{row}:N{row}", label, Look.LABEL)
        sheet.put(f"O{row}", formula, Look.RESULT, UNIT_VALUE)
    _by_vol_and_correlation(sheet)
    _by_period(sheet)

    header, *rows = published.read("fiat_curve")
    sheet.put("Q4:U4", "The appendix's curve, as printed", Look.HEADING)
    sheet.across("Q5", header, Look.INPUT_HEADER)
    for row, contents in enumerate(rows, 6):
        sheet.across(f"Q{row}", contents, Look.INPUT, *[FACTOR] * 4, WHOLE_PERCENT)
    sheet.worksheet.fit_to_pages(1, 1)


def _by_vol_and_correlation(sheet: Sheet) -> None:
    sheet.put("B10:G10", "Convexity and participation", Look.HEADING)
    sheet.across(
        "B11", ["Vol", "Correlation", "Convexity", "Published", "Participation", "Published"], Look.HEADER
    )
    for row, (vol, corr, convexity, share) in enumerate(
        published.read("convexity_and_participation")[1:], 12
    ):
        arguments = f"{_CURVE},$G$5,$G$6,$B{row},$C{row}"
        sheet.across(f"B{row}", [vol, corr], Look.RESULT, WHOLE_PERCENT)
        sheet.put(f"D{row}", f"=PAPER.CMCDS_PRICE({arguments})-$O$6", Look.RESULT, UNIT_VALUE)
        sheet.put(f"E{row}", convexity, Look.PUBLISHED, UNIT_VALUE)
        sheet.put(f"F{row}", f"=PAPER.PARTICIPATION({arguments})", Look.RESULT, FACTOR)
        sheet.put(f"G{row}", share, Look.PUBLISHED, FACTOR)


def _by_period(sheet: Sheet) -> None:
    ratios = ["x", "y", "z", "ψ", "φ"]
    sheet.put("B29:J29", "Period by period", Look.HEADING)
    sheet.put("K29:O29", "Published", Look.HEADING)
    sheet.across("B30", ["Start", "End", "Leg, no vol", "Premium leg", *ratios, *ratios], Look.HEADER)
    for period, (_, *figures) in enumerate(published.read("period_profile")[1:]):
        row = 31 + period
        contract = f"{_CURVE},$C{row},$G$6"
        protection = f"PAPER.CMCDS_PRICE({contract},0,$G$8,0)"
        coupon, forward = (f"({column}{row}-N({column}{row - 1}))" for column in "ED")
        formulas = [
            f"=PAPER.CMCDS_PRICE({contract},0,$G$8)-{protection}",
            f"=PAPER.CMCDS_PRICE({contract},$G$7,$G$8)-{protection}",
            f"=PAPER.CDS_FWD_RATE({_CURVE},$B{row},$B{row}+$G$6)/$O$8",
            f"=F{row}*H{row}",
            f"={coupon}/{forward}",
            f"=PAPER.PARTICIPATION({contract},0,$G$8)",
            f"=PAPER.PARTICIPATION({contract},$G$7,$G$8)",
        ]
        sheet.across(f"B{row}", [period / 4, (period + 1) / 4], Look.RESULT, "0.00")
        sheet.across(f"D{row}", formulas, Look.RESULT, UNIT_VALUE, UNIT_VALUE, *["0.0000"] * 3, FACTOR)
        sheet.across(f"K{row}", figures, Look.PUBLISHED, *["0.0000"] * 3, FACTOR)
    notes = [
        "In the table below, the legs are those of a contract that ends with the period.",
        "x is the coupon's forward spread over the par spread to the maturity.",
        "y is the same with convexity, and z is y over x.",
        "ψ and φ are the fair participation, without and with convexity.",
        "The paper labels that table c = 20. Its numbers are those of c = 21.",
        "The small differences are the rounding of the appendix's curve.",
    ]
    sheet.put("I10:O10", "Notes", Look.HEADING)
    for row, note in enumerate(notes, 11):
        sheet.put(f"I{row}", note, Look.NOTE)
