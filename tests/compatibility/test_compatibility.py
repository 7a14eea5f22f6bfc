"""What was released keeps working: the public surface, and saved workbooks and curve tables."""

from pathlib import Path

import openpyxl
import pytest
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.cell_range import CellRange

from tests.compatibility import surface
from xlcmcds import CDS_FWD_RATE
from xlcmcds.hosts.headless import recalculate
from xlcmcds.sheet.files import read_file

SAVED = Path(__file__).parent / "saved"


def test_the_public_surface_is_the_pinned_one():
    current, pinned = surface.current(), surface.pinned()
    assert sorted(pinned - current) == [], "this breaks what users have written"
    assert sorted(current - pinned) == [], (
        "if this is to be kept for good: python -m tests.compatibility.surface"
    )


# The cells that the quadrature fills in the 0.1.0 template, and how far each may be from its saved value. The
# sample deal is on 10 million, and each release states an error of 1 bp for it, so prices get 2,000. That
# is 0.0016 of participation. One coupon is good to 0.5%, and a sensitivity to 2% of the largest bucket.
# The Book's wide names also take the correction to the ISDA contract that docs/upgrade.md describes.
BY_QUADRATURE = {
    "0.1.0": {
        "Pricer": {
            "L6": 0.0016,
            "L7:L12": 2000,
            "D28": 0.7,
            "D29": 0.0016,
            "G40:H59": 2.0,
            "I40:I59": 250,
            "K40:K59": 250,
        },
        "Risk": {"C6": 2000, "C7:C12": 80, "C13": 2000, "D22:D29": 80, "E22:E29": 180_000},
        "Book": {"D4": 5000, "D10:D16": 5000, "F4:J16": 250, "K4:K16": 5000},
        "Vols": {"M6:N6": 0.0016, "M7:N7": 2000},
    },
    # This template's nodes are today's, and only its time steps differ. So its cells get a hundredth of the
    # stated error: 10 for an amount, 0.05 for a figure in bp, and 0.00005 for a participation.
    "0.2.0": {
        "Pricer": {
            **dict.fromkeys(["M7", "M13:M14", "H10:H14", "L13:L14", "J23", "J48:J66", "L48:L66"], 10),
            **dict.fromkeys(["K23", "D29:D30", "G48:H66"], 0.05),
            "M6": 5e-5,
        },
        "Quote": {"F16:H17": 0.05, "D22:D25": 10, "H22:H26": 10, "C39:D42": 10, "G39:H42": 10},
        "Grids": {"C13:G19": 5e-5, "J13:N19": 5e-5},
        "Risk": {"C8:C15": 10, "D24:E31": 10},
        "Scenarios": {"M9:O20": 10, "P9:P20": 5e-5},
        "Explain": {"C12:C32": 10},
        "Book": {"D10:D22": 10, "F10:K22": 10},
        "Vols": {"M6:N6": 5e-5, "M7:N7": 10},
    },
}


def allowances(release, sheet):
    return {
        f"{get_column_letter(column)}{row}": allowed
        for cells, allowed in BY_QUADRATURE.get(release, {}).get(sheet, {}).items()
        for row, column in CellRange(cells).cells
    }


@pytest.mark.linux_only("it recalculates a whole template")
@pytest.mark.parametrize("path", sorted(SAVED.glob("template-*.xlsx")), ids=lambda path: path.stem)
def test_a_saved_template_opens_whole_and_gives_its_saved_results(path, tmp_path):
    report = recalculate(path, tmp_path / "again.xlsx")
    assert (report.failures, report.value("checks_failing")) == ((), 0)
    saved, again = (openpyxl.load_workbook(each, data_only=True) for each in (path, tmp_path / "again.xlsx"))
    assert saved.sheetnames == again.sheetnames
    for name in (
        name for name in saved.sheetnames if name not in ("About", "Trades", "Notes", "Checks", "Workings")
    ):
        cells = (cell for row in saved[name].iter_rows() for cell in row)
        numbers = {cell.coordinate: cell.value for cell in cells if isinstance(cell.value, float)}
        assert numbers, name
        allowed = allowances(path.stem.removeprefix("template-"), name)
        # Any other cell has room only for another machine's rounding in a finite difference.
        expected = {
            at: pytest.approx(value, rel=1e-5, abs=allowed.get(at, 1e-6)) for at, value in numbers.items()
        }
        assert {at: again[name][at].value for at in numbers} == expected, name


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0"])
def test_a_saved_curve_table_reprices_its_quotes(release):
    """Only the table now knows that it had a linear hazard, the quarterly roll and holidays."""
    curve = read_file(SAVED / f"curve-{release}.csv")
    rates = CDS_FWD_RATE(curve, 0, [["1Y", "3Y", "5Y", "10Y"]])
    assert rates[0] == pytest.approx([0.006, 0.009, 0.012, 0.0155], abs=1e-12)
