"""Writing one sheet of the LAMBDA workbook, with each formula's cached result. Places are A1 addresses.

A formula says ANCHORARRAY(A1) for a spilled range, as a file does.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from xlsxwriter.utility import xl_cell_to_rowcol, xl_rowcol_to_cell

from xlcmcds.template.areas import Area
from xlcmcds.template.cells import Content
from xlcmcds.template.lambdas.definitions import stored
from xlcmcds.template.page import nth
from xlcmcds.template.styles import GENERAL, Look, Styles

Results: TypeAlias = Mapping[str, Sequence[Sequence[float | str | None]]]
"""The rows that each formula gives, by its cell, as in ``Pricer!C5``."""

OVERALL_CHECK = "=About!$F$1"
_SPILLED = "SPILLED"
_MARGIN, _LINE_HEIGHT, _A4 = 2.0, 13.5, 9


def _cells(area: str) -> list[tuple[int, int]]:
    top, left, bottom, right = Area.of(area)
    return [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]


def with_spilled_values(xml: bytes) -> bytes:
    """A sheet's XML with each spilled cell as Excel stores it: a formula's result, but with no formula.

    XlsxWriter has no such cell, so ``Sheet`` writes a stand-in formula. Plain text would block the spill.
    """
    stand_in = f"<f>{_SPILLED}</f>".encode()
    return xml.replace(b">" + stand_in + b"<v></v>", b' t="str"><v></v>').replace(stand_in, b"")


class Sheet:
    def __init__(self, book: Any, styles: Styles, name: str, results: Results) -> None:
        self.book, self.styles, self.name = book, styles, name
        self.worksheet = book.add_worksheet(name)
        self._results = results
        self._widths: list[float] = []

    def begin(
        self, title: str, purpose: str, widths: Sequence[float], check: str, formula: str | None
    ) -> None:
        """Set the columns from B on, and write the title. The cell ``check`` shows a verdict beside it."""
        sheet = self.worksheet
        self._widths = [_MARGIN, *widths]
        for column, width in enumerate(self._widths):
            sheet.set_column(column, column, width)
        sheet.hide_gridlines(2)
        sheet.set_row(0, 26)
        sheet.freeze_panes(2, 0)
        self.put("B1", title, Look.TITLE)
        self.put("B2", purpose, Look.NOTE)
        self.put(check, formula, Look.CELL)
        self.colour_verdicts(check, "All")
        sheet.set_paper(_A4)
        sheet.set_landscape()
        sheet.set_margins(0.4, 0.4, 0.5, 0.5)
        sheet.fit_to_pages(1, 0)

    def put(self, area: str, content: Content, look: Look = Look.TEXT, number: str = GENERAL) -> None:
        """Write in the first cell, and give the look to them all."""
        style, cells = self.styles(look, number), _cells(area)
        for cell in cells:
            self.worksheet.write_blank(*cell, None, style)
        if isinstance(content, str) and content.startswith("="):
            self._formula(*cells[0], content, [style])
        else:
            self.worksheet.write(*cells[0], content, style)

    def across(self, corner: str, contents: Iterable[Content], look: Look, *numbers: str) -> None:
        """Write a row. The last number format given serves the rest."""
        row, left = xl_cell_to_rowcol(corner)
        for index, content in enumerate(contents):
            self.put(xl_rowcol_to_cell(row, left + index), content, look, nth(numbers, index))

    def paragraph(self, area: str, text: str, look: Look = Look.PARAGRAPH) -> None:
        """Wrapped text across some cells of one row, which is made tall enough for it."""
        cells = _cells(area)
        self.worksheet.merge_range(area, text, self.styles(look))
        characters = 1.15 * sum(self._widths[column] for _, column in cells)
        self.worksheet.set_row(cells[0][0], _LINE_HEIGHT * (1 + len(text) // characters) + 3)

    def spill(self, corner: str, formula: str, numbers: Sequence[str]) -> None:
        """A formula that gives a table. Its columns take the formats whole, since the table may grow."""
        top, left = xl_cell_to_rowcol(corner)
        styles = [self.styles(Look.CELL, number) for number in numbers]
        for column, style in enumerate(styles, left):
            self.worksheet.set_column(column, column, self._widths[column], style)
        self._formula(top, left, formula, styles, self.styles(Look.HEADER))

    def colour_verdicts(self, area: str, good: str) -> None:
        """Green where the text begins with ``good``, and otherwise red."""
        test = f'LEFT({area.partition(":")[0]},{len(good)})="{good}"'
        for criteria, style in ((f"={test}", self.styles.good), (f"=NOT({test})", self.styles.bad)):
            self.worksheet.conditional_format(
                area, {"type": "formula", "criteria": criteria, "format": style}
            )

    def _formula(self, top: int, left: int, formula: str, styles: Sequence[Any], header: Any = None) -> None:
        # Every formula is a dynamic array. In any other, Excel would put @ before a call to a LAMBDA.
        rows = self._results.get(f"{self.name}!{xl_rowcol_to_cell(top, left)}", [[0.0]])
        area = top, left, top + len(rows) - 1, left + len(rows[0]) - 1
        self.worksheet.write_dynamic_array_formula(*area, stored(formula), header or styles[0], rows[0][0])
        for down, row in enumerate(rows):
            for across, (value, style) in enumerate(zip(row, styles, strict=False)):
                if down or across:
                    look = style if down else header
                    self.worksheet.write_formula(top + down, left + across, _SPILLED, look, value)
