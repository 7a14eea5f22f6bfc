"""The workbook's looks and number formats."""

from __future__ import annotations

from enum import Enum
from typing import Any

NAVY, BLUE, ORANGE, GREY, RULE = "#1F3552", "#2F6DB5", "#D9822B", "#667085", "#D0D5DD"
GREEN, RED, PALE_GREEN, PALE_RED, PALE_BLUE = "#1E6B3A", "#B42318", "#DCF2E3", "#FDE3E1", "#E8EFF8"
AMBER, PALE_AMBER, CREAM, WHITE = "#8A4B00", "#FFE2A8", "#FFF8DC", "#FFFFFF"
FONT = {"font_name": "Calibri", "font_size": 10}

GENERAL = "General"
COUNT = "0"
AMOUNT = "#,##0"
BP = "#,##0.0"
YEARS = "0.000"
FACTOR = "0.00000"
UNIT_VALUE = "0.000000"
PERCENT = "0.00%"
SHORT_PERCENT = "0.0%"
WHOLE_PERCENT = "0%"
RATE = "0.000%"
CHANGE = "+#,##0;-#,##0;0"
PERCENT_CHANGE = "+0.00%;-0.00%;0.00%"
DATE = "yyyy-mm-dd"
WHEN = f"[<1000]General;{DATE}"
"""For a cell that takes a tenor, a number of years or a date."""

_INPUT = {"bg_color": CREAM, "font_color": "#0033CC", "border": 1, "border_color": "#E6DDB5"}
_HEADER = {"bold": True, "text_wrap": True, "bg_color": PALE_BLUE, "font_color": NAVY}
_RULED = {"bottom": 1, "bottom_color": "#EAECF0"}
_WRAPPED = {"text_wrap": True, "valign": "top"}


class Look(Enum):
    """A cell's font, fill, border and alignment, as pairs of XlsxWriter's properties."""

    TITLE = (("bold", True), ("font_size", 16), ("font_color", NAVY))
    HEADING = (("bold", True), ("font_color", WHITE), ("bg_color", NAVY))
    TEXT = (("align", "left"),)
    PARAGRAPH = tuple(_WRAPPED.items())
    NOTE = (("font_color", GREY),)
    LONG_NOTE = (("font_color", GREY), *_WRAPPED.items())
    LINK = (("font_color", BLUE), ("underline", 1), *_RULED.items())
    LABEL = tuple(_RULED.items())
    KEY_LABEL = (("bold", True), ("font_size", 12), ("bg_color", PALE_BLUE), ("font_color", NAVY))
    HEADER = (("align", "right"), *_HEADER.items())
    LEFT_HEADER = (("align", "left"), *_HEADER.items())
    CENTRED_HEADER = (("align", "center"), *_HEADER.items())
    INDENTED_HEADER = (("indent", 1), *LEFT_HEADER)
    INDENTED = (("indent", 1), ("align", "left"), ("font_color", GREY))
    SYMBOL = (("align", "right"), ("italic", True), ("bg_color", PALE_BLUE), ("font_color", GREY))
    CAPTION = (("align", "left"), ("bg_color", PALE_BLUE), ("font_color", GREY))
    INPUT = (("align", "right"), *_INPUT.items())
    TEXT_INPUT = (("align", "left"), *_INPUT.items())
    INPUT_HEADER = (("align", "right"), ("bold", True), ("text_wrap", True), *_INPUT.items())
    CELL = (("align", "right"),)
    RESULT = (("align", "right"), *_RULED.items())
    KEY_RESULT = (("align", "right"), *KEY_LABEL)
    STEP = (("align", "right"), ("font_color", GREY))
    PUBLISHED = (("align", "right"), ("italic", True), ("font_color", GREY))
    WARNING = (("font_color", AMBER),)
    INDENTED_WARNING = (("indent", 1), ("align", "left"), ("bold", True), *WARNING)
    REASON = (("font_color", RED), *_WRAPPED.items())
    SHORT_REASON = (("indent", 1), ("align", "left"), ("font_color", RED))
    RIGHT_REASON = (("align", "right"), ("font_color", RED))
    INDENTED_TEXT = (("indent", 1), ("align", "left"))
    VERDICT = (("bold", True), ("align", "center"))
    BANNER = (*VERDICT, ("font_color", RED), ("bg_color", PALE_RED))
    TOTAL_LABEL = (("bold", True), *_RULED.items())
    INDENTED_TOTAL = (("indent", 1), ("align", "left"), *TOTAL_LABEL)
    TOTAL = (("align", "right"), *TOTAL_LABEL)
    HEADING_RIGHT = (("align", "right"), *HEADING)


_WORDY = frozenset(
    {"Id", "Name", "Status", "Source", "Measure", "Definition", "Level", "Note", "Scenario", "Cause"}
)


def column_looks(header: str) -> tuple[Look, Look]:
    """The looks of a table's header and of the cells under it: words to the left, numbers to the right."""
    return (Look.INDENTED_HEADER, Look.INDENTED_TEXT) if header in _WORDY else (Look.HEADER, Look.CELL)


class Styles:
    """One format for each look and number format that is used, and the formats of conditional rules."""

    def __init__(self, book: Any) -> None:
        self._book = book
        self._formats: dict[tuple[Look, str], Any] = {}
        self.good = book.add_format({"font_color": GREEN, "bg_color": PALE_GREEN})
        self.doubtful = book.add_format({"font_color": AMBER, "bg_color": PALE_AMBER})
        self.quiet = book.add_format({"font_color": GREY, "bg_color": WHITE})
        self.bad = book.add_format({"font_color": RED, "bg_color": PALE_RED})

    def __call__(self, look: Look, number: str = GENERAL) -> Any:
        if (look, number) not in self._formats:
            shown = {} if number == GENERAL else {"num_format": number}
            self._formats[look, number] = self._book.add_format(
                {**FONT, "valign": "vcenter", **dict(look.value), **shown}
            )
        return self._formats[look, number]
