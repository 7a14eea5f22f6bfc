"""Binding formulas as a workbook opens. That Excel leaves them unbound is played by ``Excel.unbound``."""

import contextlib
import re

import openpyxl
import pytest

from tests.hosts.excel.machine import AUTOMATIC, MANUAL, NAME
from xlcmcds.hosts.excel.installation import TEMPLATE
from xlcmcds.hosts.formula_text import calls_in
from xlcmcds.sheet.functions import FUNCTIONS

MATURITY, JUNE_2029 = '=CDS_MATURITY(45427,"5Y")', 47289
ESCAPE = 18  # VBA's error "User interrupt occurred"


@pytest.fixture
def entered(excel):
    """The cells whose formulas are entered from here on."""
    places = []
    excel.on_formula_entered(places.append)
    return places


def raise_event(excel, event="App_WorkbookOpen"):
    excel.sheet.sheet.book.vba_set("Saved", True)
    excel.app.run(f"ThisWorkbook.{event}", *([excel.sheet.sheet.book] if event.startswith("App") else []))


def load_unbound(excel):
    with excel.unbound("CDS_MATURITY"):
        excel.put("H1", [[MATURITY], ["=H1+1"], [f"=IFERROR({MATURITY[1:]},0)"]])
        assert excel.get("H1:H3") == [[NAME], [NAME], [0]]


@pytest.mark.parametrize("event", ["App_WorkbookOpen", "Workbook_Open"])
@pytest.mark.parametrize("mode", [AUTOMATIC, MANUAL])
def test_unknown_calls_are_bound_and_excel_is_left_as_it_was(excel, mode, event):
    load_unbound(excel)
    excel.set_calculation(mode)
    raise_event(excel, event)
    assert excel.sheet.sheet.book.vba_get("Saved") is True
    settings = [excel.setting(name) for name in ("Calculation", "ScreenUpdating", "EnableEvents")]
    assert (settings, excel.messages) == ([mode, True, True], [])
    if mode == MANUAL:
        excel.app.application.vba_get("Calculate")  # F9
    assert excel.get("H1:H3") == [[JUNE_2029], [JUNE_2029 + 1], [JUNE_2029]]


@pytest.mark.parametrize(
    "formula", [MATURITY, "=NO_SUCH_FUNCTION(1)", "=CDS_MATURITY(45427,-1)", "=1/0", 1.0]
)
def test_a_workbook_that_does_not_need_it_is_not_touched(excel, entered, formula):
    excel.calculate(formula)
    del entered[:], excel.calls[:]
    raise_event(excel)
    assert (entered, excel.calls, excel.messages) == ([], [], [])


@pytest.mark.parametrize("bound", [False, True])
def test_the_templates_saved_results_do_not_hide_an_unknown_call(excel, entered, bound):
    excel.sheet.sheet.book.vba_get("Names").vba_get("Add", ["checks_failing", "=Sheet1!$A$1"])
    excel.put("H1", [[f"=IFERROR({MATURITY[1:]},0)"], [MATURITY]])
    assert excel.get("H1:H2") == [[JUNE_2029]] * 2
    del entered[:]
    with contextlib.nullcontext() if bound else excel.unbound("CDS_MATURITY"):
        raise_event(excel)
    assert entered == ([] if bound else ["$H$1", "$H$2"])


def test_a_workbook_that_excel_would_not_show_at_first_is_bound_when_it_comes_forward(excel):
    """As after Enable Editing, when the object model may not be ready during WorkbookOpen."""
    load_unbound(excel)
    with excel.refusing_worksheets():
        raise_event(excel)
    assert (excel.get("H1"), excel.setting("EnableEvents"), excel.messages) == (NAME, True, [])
    raise_event(excel, "App_WorkbookActivate")
    assert excel.get("H1") == JUNE_2029


def test_each_workbook_that_excel_would_not_show_is_bound_when_it_comes_forward(excel):
    sheets = [excel.sheet, excel.new_sheet_view(), excel.new_sheet_view()]
    for excel.sheet in sheets:
        load_unbound(excel)
    with excel.refusing_worksheets():
        raise_event(excel, "Workbook_Open")
    for excel.sheet in (sheets[1], sheets[0], sheets[2]):
        assert excel.get("H1") == NAME
        raise_event(excel, "App_WorkbookActivate")
        assert excel.get("H1") == JUNE_2029


@pytest.mark.parametrize("refused", [{"$H$1", "$H$3"}, {"$H$3"}])
def test_formulas_that_excel_would_not_take_are_entered_when_the_workbook_comes_forward(excel, refused):
    """Once H1 is bound, no cell shows #NAME?, but the IFERROR in H3 still hides one."""
    load_unbound(excel)
    with excel.refusing_formulas(refused):
        raise_event(excel)
    assert excel.get("H3") == 0
    raise_event(excel, "App_WorkbookActivate")
    assert excel.get("H1:H3") == [[JUNE_2029], [JUNE_2029 + 1], [JUNE_2029]]
    assert (excel.setting("Calculation"), excel.messages) == (AUTOMATIC, [])


@pytest.mark.parametrize(("error", "tries"), [(1004, 2), (ESCAPE, 1)])
def test_a_refusal_is_tried_again_only_once_and_esc_never(excel, entered, error, tries):
    """Each try would empty the user's list of steps to undo."""
    load_unbound(excel)
    del entered[:]
    with excel.refusing_formulas({"$H$3"}, error):
        for event in ("App_WorkbookOpen", *["App_WorkbookActivate"] * 3):
            raise_event(excel, event)
    assert entered == ["$H$1"] * tries


def test_every_call_in_the_template_is_one_that_the_addin_can_enter_again():
    """Range.FormulaArray takes 255 characters, and no defined name or protected sheet is reached."""

    def calls_ours(text):
        return any(call.name in FUNCTIONS for call in calls_in(text))

    book = openpyxl.load_workbook(TEMPLATE)
    values = [
        cell.value for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ]
    arrays = [each.text for each in values if not isinstance(each, str) and calls_ours(each.text)]
    assert arrays
    assert [text for text in arrays if len(text) > 255] == []
    assert any(re.match(rf"=?({'|'.join(FUNCTIONS)})\(", getattr(each, "text", each)) for each in values)
    assert [name for name, each in book.defined_names.items() if calls_ours(each.attr_text)] == []
    assert "checks_failing" in book.defined_names
    assert [sheet.title for sheet in book if sheet.protection.sheet] == []
