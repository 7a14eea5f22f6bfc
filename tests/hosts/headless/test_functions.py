"""Our functions in recalculated cells. Expected values come from the Python API, or from the paper."""

import csv
from pathlib import Path

import pytest

from tests.examples import curve, named_quotes, trades
from tests.hosts.every_function import write_every_function
from tests.hosts.headless.books import recalculated, write_book
from tests.hosts.market_sheet import MARKET, price
from xlcmcds.hosts.headless import recalculate
from xlcmcds.hosts.headless.engine import evaluation
from xlcmcds.sheet.cells import CellError


@pytest.mark.parametrize("date1904", [False, True])
def test_every_function_gives_what_python_gives(tmp_path, date1904):
    expected = write_every_function(tmp_path / "a.xlsx", date1904)
    report = recalculate(tmp_path / "a.xlsx", tmp_path / "b.xlsx")
    assert {address: report.values(address) for address in expected} == expected


def test_the_papers_participation_rate(tmp_path):
    with (Path(__file__).parents[2] / "data" / "paper" / "fiat_curve.csv").open() as file:
        header, *rows = csv.reader(file)
    table = [header] + [[float(cell) if cell else None for cell in row] for row in rows]
    _, values = recalculated(tmp_path, {"C!A1": table, "A1": '=PARTICIPATION(C!A:H,"5Y","5Y6M",0.4,0.9)'})
    assert values["A1"] == pytest.approx(0.66843, abs=1e-5)


@pytest.mark.parametrize(
    ("participation", "meant"),
    [("", None), (" ", None), ("Z9", None), ("nothing", None), ("INDEX(Z1:Z9,2)", None), ("0", 0.0)],
)
def test_a_skipped_or_blank_argument_is_not_zero(tmp_path, participation, meant):
    formula = f'=CMCDS_PRICE(M!$D$1:$Z$99,"5Y","5Y",0.4,0.9,{participation},"method=paper")'
    _, values = recalculated(tmp_path, {**MARKET, "A1": formula}, {"nothing": "=S!$Z$9"})
    assert values["A1"] == price(participation=meant)


@pytest.mark.parametrize(
    "name",
    [
        "cmcds_price",
        "_xll.CMCDS_PRICE",
        "_xludf.CMCDS_PRICE",
        "[1]!CMCDS_PRICE",
        "xlcmcds.xlam!CMCDS_PRICE",
        r"'C:\Users\é (1)\xlcmcds.xlam'!CMCDS_PRICE",
        "ORG.XLCMCDS.CALC.CMCDS_PRICE",
    ],
)
def test_every_saved_spelling_of_a_name(tmp_path, name):
    _, values = recalculated(
        tmp_path, {**MARKET, "A1": f'={name}(_xlfn.ANCHORARRAY(M!D1),"5Y","5Y",0.4,0.9)'}
    )
    assert values["A1"] == price()


@pytest.mark.parametrize(
    "table", ["M!D:Z", "M!D1:XFD1048576", "SURVIVAL_STRIP(M!A:B,0.03,0.4,DATE(2024,5,15))", "stripped"]
)
def test_a_curve_from_whole_columns_or_a_nested_call(tmp_path, table):
    cells = {**MARKET, "M!D1": MARKET["M!D1:Z99"], "A1": f'=CMCDS_PRICE({table},"5Y","5Y",0.4,0.9)'}
    del cells["M!D1:Z99"]  # the spill now reaches past all that the file uses
    names = {"stripped": "=SURVIVAL_STRIP(M!$A$1:$B$5,0.03,0.4,45427)"}
    report, values = recalculated(tmp_path, cells, names)
    assert values["A1"] == price()
    assert len(report.values("M!D1#")) == len(curve)


def test_each_cell_has_its_own_reason(tmp_path):
    cells = {
        **MARKET,
        "A1": '=CMCDS_PRICE(M!D1:Z99,"5Y","5Y",C1,0.9)',
        "A2": '=CMCDS_PRICE(M!D1:Z99,"5Y","5Y",0.4,C1)*2',
        "A3": "=A2+1",
        "A4": "=SUM(A3,5)",
        "A5": "=IFERROR(A1,0)",
        "A6": "=1/A5",
        "A7": '=CMCDS_PRICE(M!D1:Z99,"5Y","5Y",0.4,0.9,A6)',
        "A8": '=CMCDS_PRICE(M!D1:Z99,"5Y","5Y",0.4,0.9,vool)',
        "A9": "=CMCDS_VERSION(1)",
        "C1": 40,
        **{f"B{row}": f"=CMCDS_WHY(A{row})" for row in range(1, 10)},
        "B10": "=CMCDS_WHY(SURVIVAL_STRIP(M!A1:B5,0.03,40,45427))",
    }
    report, why = recalculated(tmp_path, cells)
    assert why["B1"].startswith("vol (S!C1): ")
    assert why["B2"].startswith("corr (S!C1): ")
    assert why["B3"] == why["B4"] == f"The error comes from S!A2. {why['B2']}"
    assert not why.get("B5")
    assert "divides by zero" in why["B6"]
    assert why["B7"] == f"The error comes from S!A6. {why['B6']}"
    assert why["B8"] == "The name vool is not defined."
    assert "too many" in why["B9"]
    assert why["B10"].startswith("recovery: ")
    listed = {failure.address: failure.reason for failure in report.failures}
    assert listed == {f"S!A{row}": why[f"B{row}"] for row in (1, 2, 3, 4, 6, 7, 8, 9)}


def test_a_bad_quote_is_named_all_the_way_down(tmp_path):
    cells = {**MARKET, "M!B3": "9O", "A1": '=PARTICIPATION(_xlfn.ANCHORARRAY(M!D1),"5Y","5Y",0.4,0.9)'}
    report, values = recalculated(tmp_path, cells)
    assert values == {"A1": "#VALUE!"}
    assert report.failures[0].reason.startswith("The error comes from M!D1. quotes, row 3, column 2 (M!B3)")
    assert report.value("M!D2") is None


def test_a_long_chain_of_errors_is_followed(tmp_path):
    report, _ = recalculated(tmp_path, {"A1": "=1/0", **{f"A{n + 1}": f"=A{n}" for n in range(1, 1500)}})
    assert report.failures[-1].reason.startswith("The error comes from S!A1.")


def test_a_bad_trade_is_an_error_among_good_ones(tmp_path):
    book = [*trades, ["=1+1", "Nameless", *trades[1][2:]]]
    cells = {"T!A1": book[:3], "T!B4": [book[3][1:]], "Q!A1": named_quotes}
    cells |= {"B1": "~=CMCDS_BOOK(T!A1:H4,Q!A1:F2,0.03,45427)"}
    cells |= {f"A{row}": f"=CMCDS_WHY(B{row}:Z{row})" for row in (2, 3, 4)}
    edit = lambda workbook, _: workbook.get_worksheet_by_name("T").write_string("A4", "=1+1")  # noqa: E731
    report, values = recalculated(tmp_path, cells, edit=edit)
    assert not values.get("A2")
    assert "Unquoted" in values["A3"]
    assert "Nameless" in values["A4"]
    assert "Unquoted" not in values["A4"]
    assert any(isinstance(cell, CellError) for cell in report.values("B3:Z3")[0])
    assert values["B4"] == "=1+1"


@pytest.mark.parametrize("fault", [KeyboardInterrupt, ZeroDivisionError])
def test_a_fault_inside_a_function_is_not_turned_into_a_value(tmp_path, monkeypatch, fault):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(evaluation, "call", fail)
    book = write_book(tmp_path / "a.xlsx", {"A1": "=IFERROR(CMCDS_VERSION(),0)"})
    before = book.read_bytes()
    with pytest.raises(fault):
        recalculate(book, book)
    assert book.read_bytes() == before


def test_why_follows_each_indirect_to_its_own_cell(tmp_path):
    first, second = 'CMCDS_WHY(INDIRECT("A1"))', 'CMCDS_WHY(INDIRECT("A2"))'
    cells = {
        "A1": "=1/0",
        "A2": "=2/0",
        "B1": f"={first}",
        "B2": f"={first}&{second}",
        "B3": f'=IF(ISERROR(INDIRECT("A1")),{second},"")',
        "B4": f'={first}&INDIRECT("A2")',
    }
    report, why = recalculated(tmp_path, cells)
    divides = "The formula gives #DIV/0!. It divides by zero or by a blank cell."
    one, two = (f"The error comes from S!{cell}. {divides}" for cell in ("A1", "A2"))
    assert [why["B1"], why["B2"], why["B3"]] == [one, one + two, two]
    assert {each.address: each.reason for each in report.failures}["S!B4"] == two
