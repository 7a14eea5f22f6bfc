"""Forms that Calc cannot vouch for, with values from Excel's rules, and the forms that are refused."""

from decimal import ROUND_DOWN, ROUND_HALF_UP, ROUND_UP, Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.hosts.headless.books import recalculated
from tests.hosts.headless.builtins.oracles import in_recalc
from xlcmcds.hosts.headless.engine import callbacks
from xlcmcds.hosts.headless.engine.evaluation import Evaluation
from xlcmcds.hosts.headless.engine.values import error
from xlcmcds.sheet.cells import CellError

NA, VALUE, NUM = CellError("#N/A"), CellError("#VALUE!"), CellError("#NUM!")

# The columns of sheet D are in calls.py. Each value is worked from the rule that the comment gives.
# A rule that names no source is how Excel is believed to behave, and is unconfirmed.
VALUES = {
    # A conditional sum shows an error in a row that it takes, and no other.
    'SUMIF(D!E1:E6,"alder",D!D1:D6)': NA,
    'SUMIF(D!E1:E6,"birch",D!D1:D6)': 6,
    'MAXIFS(D!D1:D6,D!A1:A6,">3")': NA,
    'SUMIF(D!D1:D6,"<>#N/A")': 16,
    "COUNTIF(D!D1:D6,NA())": 1,
    'COUNTIF(D!C1:C6,"*")': 1,  # a wildcard matches text alone
    'COUNTIF(D!J1:J6,"10%")': 2,
    "COUNTIF(D!M1:M4,2)": 1,  # text that spells the number counts
    'SUMIFS(D!A1:A5,D!B1:B6,">0")': VALUE,  # the ranges differ in size
    'SUMIF(D!A1:A6,">4",D!B1)': 9.25,  # the range to sum takes its size from the other
    "SUMPRODUCT(D!M1:M2,D!A1:A2)": 0,  # text is 0
    # A nearest match is a binary search that steps over other kinds of value, in order or not.
    "MATCH(6,{5;1;9;3;7},1)": 2,
    'LOOKUP("zzz",D!E1:E6)': "a*",
    "MATCH(9,D!I1:I6,-1)": 1,
    "VLOOKUP(4,D!A1:B900,2)": 4,
    "VLOOKUP(1E+99,D!C1:D900,2)": 3,
    'LOOKUP(2,1/(D!A:A<>""),D!B:B)': 2,
    "SUM(INDEX({1,2;4,8},2))": 12,  # one number picks a table's row
    "MODE(2,2,1,1)": 2,  # the first to appear
    "DOLLARDE(12.1234,12)": 12 + 12.34 / 12,
    "SUM(TAKE(D!A1:B6,,-1))+SUM(TAKE(D!A1:A6,9))": 15.75 + 32.5,
    '"É"<"F"': True,
    "COUNT(1/0,1)+COUNTA(1/0,1)": 3,
    # An array that is typed out needs no Ctrl+Shift+Enter.
    'SUM(SUMIF(D!E1:E6,{"alder","birch"},D!A1:A6))': 6.5,
    "SUM(LARGE(D!A1:A6,{1,2}))": 21,
    "OR(D!A2={1,2})": True,
    # Text that is given directly is converted, and text in a range is skipped.
    'MAX(IF(D!A1=1,"",1))': VALUE,
    'MAX(IF(D!A1=1,D!M1,""),-1)': -1,
    '"$1,234.50"+0': 1234.5,
    '"20-Mar-24"+0': 45371,
    '"3/20/2024 6:00 PM"+0': 45371.75,
    '"5Y"+0': VALUE,
    '1E+21&"|"&0.00001&"|"&1/3': "1E+21|0.00001|0.333333333333333",
    # Only the sum that ends a formula is set to 0.
    "0.1+0.2-0.3": 0,
    "(0.1+0.2-0.3)*2^54": 1,
    "D!K1^D!K2": NUM,
    "(-8)^(1/3)": -2,
    "-2^2+2^3^2+2^-1+50%^2": 68.75,
    # The unused cells of whole columns and rows count as blanks.
    'COUNTIF(D!A:A,"<>2")': 2**20 - 1,
    "COUNTBLANK(D!A:B)": 2**21 - 12,
    'COUNTIFS(D!6:6,"",D!5:5,"")': 2**14 - 11,
    'SUMIF(D!A2:A1048576,">4",D!B:B)': 4 + 0 + 7.25,
    'MATCH(TRUE,INDEX(D!A:A="",0),0)': 7,
    # A date that a function gives is a number like any other.
    "NETWORKDAYS(DATE(2025,5,1),DATE(2025,5,2),DATE(2025,5,1))": 1,
    "EDATE(61,-7)": NUM,
    'TEXT(1.005,"0%")': "101%",
    # The examples on these functions' pages at support.microsoft.com.
    "PERCENTRANK.INC({13,12,11,8,4,3,2,1,1,1},4)": 0.555,
    "PERCENTRANK.EXC({1,2,3,6,6,6,7,8,9},5.43)": 0.381,
    "ROUND(CUMIPMT(0.09/12,360,125000,13,24,0),5)": -11135.23213,
    "ROUND(TIME(0,0,2000),6)": 0.023148,
    'DAYS("15-MAR-2021","1-FEB-2021")': 42,
    # ECMA-376, first edition, part 4, on FIND and DATE.
    'FIND("","abc",2)': 2,
    'SEARCH("","abc",3)': 3,
    'FIND("","abc",5)': VALUE,
    "DATE(108,1,2)-DATE(2008,1,2)": 0,
    "DATE(1899,12,31)-DATE(3799,12,31)": 0,
    "DATE(0,1,1)": 1,
    # Microsoft's VBA reference, on Match and VLookup: only an exact match has wildcards.
    'MATCH("c*",{"b";"cat";"d"},1)': 1,
    'VLOOKUP("c*",{"b",1;"cat",2;"d",3},2)': 1,
    # The examples in Microsoft's reference for DAX, which has the same bond functions.
    "PRICE(DATE(2008,2,15),DATE(2017,11,15),0.0575,0.065,100,2,0)": 94.6343616213221,
    "ROUND(YIELD(DATE(2008,2,15),DATE(2016,11,15),0.0575,95.04287,100,2,0),10)": 0.0650000069,
    "DURATION(DATE(2018,7,1),DATE(2048,1,1),0.08,0.09,2,1)": 10.9191452815919,
    "MDURATION(DATE(2008,1,1),DATE(2016,1,1),0.08,0.09,2,1)": 5.73566981391884,
    # Excel 2010's values, from the test data of fsprojects/ExcelFinancialFunctions.
    "CUMIPMT(0.6,2.7,100,1.3,2,0)": -45.92280884307,
    "CUMIPMT(0.6,10,100,2.5,7,1)": -175.2906617416,
    "CUMIPMT(0.6,10,100,1,1.2,0)": -60,
    **{
        f"PRICE(DATE(1980,2,15),DATE(2008,2,29),0.07,0.03,100,2,{basis})": price
        for basis, price in enumerate(
            (175.4815825984, 175.4762016489, 175.4675955156, 175.4783243496, 175.4815825984)
        )
    },
    "PRICE(DATE(1980,2,15),DATE(2008,2,29),0.07,0.03,100,1,0)": 175.1240138454,
    "PRICE(DATE(1980,2,15),DATE(2008,2,29),0.07,0.03,100,1,4)": 175.1149871106,
    **{
        f"DURATION(DATE(1980,2,15),DATE(2004,3,31),100,0.1,2,{basis})": years
        for basis, years in enumerate(
            (7.657233630846, 7.655184450518, 7.648900297513, 7.654151439065, 7.657233630846)
        )
    },
    # YIELD is the inverse of PRICE on every day count, and in the last period.
    **{f"YIELD(43845,46081,0.05,PRICE(43845,46081,0.05,0.07,100,2,{b}),100,2,{b})": 0.07 for b in range(5)},
    "YIELD(43845,43997,0.05,PRICE(43845,43997,0.05,0.07,100,2,1),100,2,1)": 0.07,
    # -100 + 230/(1+r) - 132/(1+r)^2 is 0 at 10% and at 20%.
    "IRR({-100,230,-132},0.05)": 0.1,
    "IRR({-100,230,-132},0.25)": 0.2,
    "IRR({-100,230,-140})": NUM,
    "MINVERSE({1,2;2,4})": NUM,
}
REFUSED = {
    "IMSUM(1,2)": "IMSUM",
    "ROUND(1)": "ROUND with 1 arguments",
    "EDATE(45000,)": "EDATE with argument 2 skipped",
    '"1/2/2024"+0': "regional settings",
    "YEARFRAC(D!K1,45000)": "a blank date",
    'AND("TRUE")': "AND of text",
    "GAMMA(-0.5)": "edge of its range",
    "CHIDIST(1E4,1E4)": "outside 0 to 1,000",
    "SUM(OFFSET(D!A5,0,0,-2))": "negative height",
    "LARGE(D!A1:A6,1.2)": "not a whole number",
    "SUM(D!B1:XLOOKUP(2,D!A1:A6,D!B1:B6))": "end of a range",
    "MOD(0.3,0.1)": "within rounding error",
    "MROUND(6.05,0.1)": "half-way",
    'TEXT(0.5,"# ?/?")': "TEXT with the format",
    'TEXT(1/3,"General")': "TEXT with the format",
    'TEXT(5,"00-00")': "TEXT with the format",
    'TEXT(5,"##0.0E+0")': "TEXT with the format",
    'TEXT(-0.01,"0;(0)")': "rounds to 0",
    'TEXTBEFORE("a","")': "empty delimiter",
    "ADDRESS(1,1,1,FALSE)": "R1C1",
    'DATEDIF(45000,45100,"MD")': "DATEDIF",
    "WORKDAY(45000,1,D!C1:C6)": "holidays that are not numbers",
    "WORKDAY(45667,-0.5)": "part of a day",
    "DAYS(45667.25,45000.5)": "time of day",
    "TIME(1.5,0,0)": "part of an hour",
    "CUMIPMT(0.1,1E6,100,1,1E6,0)": "100,000 periods",
    "RATE(9.5,-20,100)": "part of a period",
    "IRR({-100,230,-132},3)": "several answers",
    "XIRR(D!G1:G6,D!H1:H6)": "blanks or text",
    "PRICE(43845,46081,0.05,-0.01,100,2)": "negative yield",
    "YIELD(43845,43997,0.05,99,100,2,2)": "last period",
    "YIELD(43845,46081,0.5,0.01,100,2)": "above 400%",
    "ACCRINT(43480,44012,43921,0.05,100,4)": "regular period",
    "COUPDAYSNC(43845,DATE(2025,8,30),2,0)": "February",
    "MINVERSE({1,1;1,1.00000000000001})": "nearly singular",
    'SORT(D!A1:B6,"2")': "not a number",
    "FREQUENCY(D!A1:A6,D!C1:C6)": "among its bins",
    "XMATCH(4,D!B1:B6,0,2)": "binary search",
    "XMATCH(4,D!L1:L6,1)": "another kind of value",
    'XMATCH("a.",D!L1:L6,3)': "regular expression",
    "LOOKUP(1,D!A1:A6,D!B1:B2)": "as long as its keys",
    'COUNTIF(D!A1:A6,">")': "empty text in order",
    "SUMIF(OFFSET(D!A1,0,0,3),1,D!B1:B2)": "differ in size",
    "AGGREGATE(D!A1,6,D!A1:A6)": "typed codes",
    "AGGREGATE(14,6,D!A1:A6)": "AGGREGATE with 3 arguments",
    "RANDBETWEEN(1,6)+RANDBETWEEN(1,6)": "twice in a formula",
    'SUMPRODUCT(--(D!A:A=""))': "unused cells",
}


def test_documented_values(tmp_path):
    found = zip(VALUES.items(), in_recalc(tmp_path, [(text, False) for text in VALUES]), strict=True)
    numbers = {
        text: pytest.approx(v, rel=1e-12, abs=0) for text, v in VALUES.items() if type(v) in (int, float)
    }
    assert {text: ours for (text, value), ours in found if ours != [numbers.get(text, value)]} == {}


def test_a_form_whose_value_is_not_known_is_refused_even_inside_iferror(tmp_path):
    found = in_recalc(tmp_path, [(f"IFERROR({text},0)", False) for text in REFUSED])
    assert {text: ours for text, ours in zip(REFUSED, found, strict=True) if REFUSED[text] not in ours} == {}


def test_a_refused_form_in_a_branch_that_is_not_taken_does_no_harm(tmp_path):
    assert in_recalc(tmp_path, [('IF(D!K1="",7,YEARFRAC(D!K1,45000))', False)]) == [[7]]


def test_subtotals_leave_out_other_subtotals(tmp_path):
    cells = {"A1": [[1], [2]], "A3": "=SUBTOTAL(9,A1:A2)", "A4": "=SUBTOTAL(9,A1:A3)"}
    report, values = recalculated(tmp_path, cells | {"B1": "=AGGREGATE(9,0,A1:A3)"})
    assert (values["A4"], report.unsupported) == (3, ("AGGREGATE over other subtotals",))


def test_whole_rows_reach_the_engine_cut_to_their_own_sheet(tmp_path, monkeypatch):
    translate, texts = Evaluation._translate, []
    monkeypatch.setattr(Evaluation, "_translate", lambda *both: texts.append(translate(*both)) or texts[-1])
    cells = {"A1": [[1, 2, 3]], "A3": '=COUNTIFS(1:1,">0",1:1,"<3")', "T!XFD9": 1}
    assert recalculated(tmp_path, cells)[1]["A3"] == 2
    assert "A1:D1" in texts[0]
    assert "XFD" not in texts[0]


@settings(max_examples=5)
@given(st.lists(st.tuples(st.integers(-(10**7), 10**7), st.integers(-1, 3)), min_size=60, max_size=60))
def test_rounding_is_that_of_the_decimal_digits(tmp_path_factory, draws):
    """The expected values come from Python's decimal module."""
    ways = {"ROUND": ROUND_HALF_UP, "ROUNDUP": ROUND_UP, "ROUNDDOWN": ROUND_DOWN, "TRUNC": ROUND_DOWN}
    cases = [(name, Decimal(count * 5).scaleb(-3), places) for count, places in draws for name in ways]
    found = in_recalc(
        tmp_path_factory.mktemp("r"), [(f"{name}({x},{places})", False) for name, x, places in cases]
    )
    assert found == [[float(x.quantize(Decimal(1).scaleb(-places), ways[name]))] for name, x, places in cases]


@given(st.floats(1e-6, 1e12), st.floats(1e-13, 1e3))
def test_a_real_difference_is_never_set_to_zero(size, gap):
    assert callbacks.last_sum(size, -size * (1 + gap)) < 0


@pytest.mark.parametrize("pattern", callbacks.TYPE_TESTS)
def test_the_quick_type_tests_give_what_the_engine_gives(pattern):
    cells = [[0.0, 2, "", "1", "#N/A", True, False, None, error("#N/A"), error("#SPILL!"), 1.5]]
    assert callbacks.mapped(callbacks.TYPE_TESTS[pattern], cells) == callbacks.each(False, pattern, cells)


@pytest.mark.parametrize(("date1904", "last"), [(False, 2_958_465), (True, 2_957_003)])
def test_no_date_lies_past_the_year_9999_in_either_date_system(tmp_path, date1904, last):
    """Microsoft gives these serial numbers for 31 December 9999, and #NUM! for DAYS of an invalid date."""
    forms = ("=DAYS({},100)", "=YEAR({})", '=WORKDAY.INTL(100,{}-100,"0000000")', "=DATE(9999,12,31+{}-{})")
    cells = {
        f"{column}{row}": form.format(day, last)
        for column, day in (("A", last), ("B", last + 1))
        for row, form in enumerate(forms, 1)
    }
    cells |= {"C1": f'=TEXT({last},"yyyy-mm-dd")', "C2": f'=TEXT({last + 1},"yyyy-mm-dd")'}
    _, values = recalculated(tmp_path, cells, date_1904=date1904)
    assert [values["C1"], values["C2"]] == ["9999-12-31", "#VALUE!"]
    assert [values[f"A{row}"] for row in (1, 2, 3, 4)] == [last - 100, 9999, last, last]
    assert [values[f"B{row}"] for row in (1, 2, 3, 4)] == ["#NUM!"] * 4
