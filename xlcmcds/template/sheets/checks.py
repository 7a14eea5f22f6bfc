"""Checks: every sheet's checks, and the banner that sums them up at the top of each sheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from xlcmcds.template.cells import Check, Field, errors_in, first_text, why
from xlcmcds.template.page import Page
from xlcmcds.template.styles import COUNT, Look
from xlcmcds.template.workings import Workings

_TOP = 4
_OTHERWISE = '"The difference is not within the tolerance."'
_NO_ADDIN = "No add-in: see About, or press Relink"


def no_errors(page: Page) -> Check:
    """The check that no cell of a finished sheet shows an error."""
    cells = page.reference(page.body)
    reason = first_text(*page.reasons, why(cells))
    return Check(page.name, "No cell shows an error (cells that do)", errors_in(cells), 0, reason)


def _number_format(tolerance: float) -> str:
    """As many decimals as the tolerance has, so that rounding error shows as 0."""
    decimals = len(f"{tolerance:.12f}".rstrip("0").partition(".")[2])
    return "0." + "0" * decimals if decimals else COUNT


def write(page: Page, workings: Workings, checks: Sequence[Check], switches: Mapping[str, str]) -> None:
    """``switches`` gives, for each sheet that can be paused, the name of the cell that says it is not."""
    purpose = "A check passes when its difference is a number within the tolerance. An error fails it."
    page.begin("Checks", purpose, [10, 66, 13, 13, 9, 70], "D1:F1", frozen=_TOP)
    page.across(f"B{_TOP}", ["Sheet", "Check"], Look.LEFT_HEADER)
    page.header(f"D{_TOP}", ["Difference", "Tolerance"])
    page.put(f"F{_TOP}", "Result", Look.CENTRED_HEADER)
    page.put(f"G{_TOP}", "Why it fails", Look.INDENTED_HEADER)
    for row, check in enumerate(checks, _TOP + 1):
        difference = f"ABS({check.difference})"
        result = f'IF(IFERROR(D{row}<=E{row},FALSE),"OK","FAIL")'
        if check.sheet in switches:
            live = switches[check.sheet]
            difference, result = f'IF({live},{difference},"")', f'IF({live},{result},"paused")'
        page.link(f"B{row}", check.sheet, f"{check.sheet}!A1")
        page.put(f"C{row}", check.claim, Look.LABEL)
        page.put(f"D{row}", f"={difference}", Look.RESULT, _number_format(check.tolerance))
        page.put(f"E{row}", check.tolerance, Look.INPUT, _number_format(check.tolerance))
        page.put(f"F{row}", f"={result}", Look.VERDICT)
        reason = first_text(check.reason or why(f"D{row}"), _OTHERWISE)
        page.put(f"G{row}", f'=IF(F{row}="FAIL",{reason},"")', Look.SHORT_REASON)
    last = _TOP + len(checks)
    colours = {"OK": page.styles.good, "FAIL": page.styles.bad, "paused": page.styles.quiet}
    page.colour_by_start(f"F{_TOP + 1}:F{last}", colours)
    page.define("check_sheets", f"B{_TOP + 1}:B{last}")
    page.define("check_results", f"F{_TOP + 1}:F{last}")
    page.define("check_table", f"B{_TOP + 1}:G{last}")
    page.print_as_one_page(f"G{last}", landscape=True)
    _banner(workings)


def _banner(workings: Workings) -> None:
    """Its first word gives its colour: "All" is green, "Notes" is amber, and any other is red."""
    first = 'INDEX(check_sheets,MATCH("FAIL",check_results,0))'
    passing = (
        'IF(note_count>0,"Notes to read: "&note_count_shown&", on the Notes sheet",'
        '"All "&checks_passing&" checks pass"&IF(checks_paused>0,"; "&checks_paused&" more are paused",""))'
    )
    message = (
        f'=IF(addin_is_missing,"{_NO_ADDIN}",'
        f'IF(checks_failing=0,{passing},"Checks failing: "&checks_failing&", first on "&{first}))'
    )
    # TODAY() has Calc look for the add-in on opening, and not show a stored "All pass". It is kept out of the
    # message itself, because Calc does not update a volatile cell after a Goal Seek that fails.
    fields = [
        Field("There is no add-in", "addin_is_missing", "=AND(ISERROR(addin_version),TODAY()>0)"),
        Field("Checks that pass", "checks_passing", '=COUNTIF(check_results,"OK")'),
        Field("Checks that are paused", "checks_paused", '=COUNTIF(check_results,"paused")'),
        Field("Checks that fail", "checks_failing", "=ROWS(check_results)-checks_passing-checks_paused"),
        Field("The banner", "overall_message", message),
    ]
    workings.values("Checks", fields)
