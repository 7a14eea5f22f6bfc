"""Earlier: the market of an earlier day, from which the Explain sheet starts."""

from __future__ import annotations

from xlcmcds.template import samples
from xlcmcds.template.cells import IS_DATE, IS_PERCENTAGE, Check, Field
from xlcmcds.template.page import Page
from xlcmcds.template.sheets.market_data.market import (
    MARKET_WIDTHS,
    QUOTE_ROOM,
    market_tables,
    write_recovery,
)
from xlcmcds.template.styles import DATE, SHORT_PERCENT, Look
from xlcmcds.template.workings import Workings

_TOP = 13  # the row of the tables' headers
_SETTINGS = [
    Field("Date", "old_date", samples.EARLIER_DAY, DATE, IS_DATE),
    Field(
        "Recovery, if the quotes give none (%)",
        "old_default_recovery",
        None,
        SHORT_PERCENT,
        IS_PERCENTAGE,
    ),
    Field("Flat vol (% a year)", "old_flat_vol", None, SHORT_PERCENT, IS_PERCENTAGE),
    Field("Correlation (%)", "old_typed_corr", None, SHORT_PERCENT),
    Field("Fixing of the coupon then running (bp)", "old_typed_fixing", None),
]


def write(page: Page, workings: Workings) -> list[Check]:
    purpose = (
        "The market from which Explain starts. At a day's end, paste Market's date and tables here as values."
    )
    page.begin("Earlier market", purpose, MARKET_WIDTHS, "O1:T1")
    page.fields("B4:F4", "Settings", _SETTINGS)
    page.put("G6", "A blank is taken to be the same as today's.", Look.INDENTED)
    page.put("G9", "Needed only if the deal had started, and has reset since.", Look.INDENTED)
    checks = market_tables(page, _TOP, "old_", samples.EARLIER_QUOTES, samples.EARLIER_RATES)
    write_recovery(workings, "old_quotes")
    typed = 'IF(old_default_recovery="",recovery,old_default_recovery)'
    fields = [
        Field("Recovery", "old_recovery", f'=IF(old_quotes_recovery="",{typed},old_quotes_recovery)'),
        Field("Correlation", "old_corr", '=IF(old_typed_corr="",deal_corr,old_typed_corr)'),
        Field("It has a vol of its own", "has_old_vol", '=old_flat_vol<>""'),
    ]
    workings.values("The earlier market", fields)
    page.book.define_name("old_vol", "=IF(has_old_vol,old_flat_vol,pricing_vol)")
    page.print_as_one_page(f"AE{_TOP + QUOTE_ROOM}", landscape=True)
    return checks
