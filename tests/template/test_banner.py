"""The banner, the checks and the reasons, in LibreOffice Calc."""

from datetime import timedelta

import pytest

import xlcmcds as api
from tests.template.editing import plain
from tests.template.reading import MARKET, TERMS, banner, failing, filled, sample_curve
from xlcmcds.sheet.cells import CellError
from xlcmcds.template import samples

ONE_TRADE = [*samples.TRADES[:2], *[[None] * 11] * 5]
QUICK = {"deal_method": "paper", "grid_method": "paper", "book_method": "paper", "deal_precision": "draft"}


def test_every_check_fails_when_its_subject_is_broken(opened):
    """Each step breaks one more thing, and names the checks that must notice."""
    book = opened(QUICK, on=["quote", "grids", "risk", "scenarios", "explain", "book"])
    steps = [
        ("Market!AF23", 5, ["The quotes stay"], "not read"),
        ("Market!E23", 5, ["The rates stay"], "not read"),
        ("Scenarios!K9", 5, ["moves stay"], "not read"),
        ("Earlier!AF14", 5, ["old quotes stay"], "not read"),
        ("Earlier!B1013", 5, ["old rates stay"], "not read"),
        ("Trades!Q12", "x", ["The trades stay"], "not read"),
        ("Trades!V12", 5, ["trade fixings stay"], "not read"),
        ("Trades!Z12", 5, ["own rates stay"], "not read"),
        ("Trades!BA12", 5, ["own quotes stay"], "not read"),
        ("Vols!E8", 5, ["option vols stay"], "not read"),
        ("Vols!B11", [["6M", "4Y", 0.9]], ["The vols fit"], ""),
        ("Scenarios!C9", -500, ["Scenarios: No cell"], "scenarios (quotes), row 2"),
        ("Trades!C12", "Nobody", ["Every trade prices", "Book: No cell"], "no quotes for Nobody"),
        ("Grids!B13", None, ["the vol grid", "Grids: No cell"], "Fill in every vol"),
        ("Grids!J12", "soon", ["the maturity grid"], "soon"),
        ("quote_bid", 0.9, ["within the bid"], "tolerance"),
        ("fair_quadrature", 0.7, ["The price at the fair"], "tolerance"),
        ("premium_leg_quadrature", 1e6, ["The legs differ"], "tolerance"),
        ("risk_price", 0, ["The price from the quotes"], "tolerance"),
        ("risk_parallel", 0, ["CS01 by quote"], "tolerance"),
        ("Paper!C19", 340, ["strip to the appendix"], "tolerance"),
        ("Paper!E70", 0.96, ["convexity table", "participation table", "x, y and z", "ψ and φ"], "tolerance"),
        ("Formula!Z12", 0.01, ["The traced terms"], "tolerance"),
        ("Formula!U9", 0.01, ["that of CMCDS_PRICE", "that of PARTICIPATION"], "tolerance"),
        ("Earlier!H14", "abc", ["causes add", "P&L leads", "spreads by quote", "Explain: No"], "Earlier!H14"),
    ]
    before = failing(book)
    assert before == {}
    for reference, value, due, reason in steps:
        book.set(reference, value)
        now = failing(book)
        new = [claim for claim in now if claim not in before]
        assert len(new) == len(due), (reference, new)
        for claim, words in zip(new, due, strict=True):
            assert words in claim
            assert reason in now[claim], reference
        assert banner(book).startswith(f"Checks failing: {len(now)},")
        before = now

    book.set("Market!L23", "abc")
    assert "Market!L23" in failing(book)["Curve: Every quote reprices from the curve (bp)"]
    assert "Market!L23" in book.value("Pricer!F17")
    for cell in ("Market!U3", "Earlier!U3", "Trades!U3", "Paper!U3", "Formula!U3", "Notes!E3"):
        book.set(cell, "=NA()")
    assert len(failing(book)) == len(book.values("check_table"))


def test_a_bad_input_has_a_reason_that_names_its_own_cell(opened):
    book = opened(QUICK, on=["risk"])
    for name, value, words in [
        ("deal_vol", 4, "Pricer!D19"),
        ("deal_vol", None, "Type the flat vol in Pricer!D19"),
        ("deal_corr", None, "Pricer!D20"),
        ("deal_notional", None, "Type the notional in Pricer!D8"),
        ("deal_participation", "most", "Pricer!D7"),
        ("deal_cap", 0.08, "The cap in Pricer!D10 is under 1 bp"),
        ("deal_floor", 0.01, "The floor in Pricer!D11 is under 1 bp"),
        ("deal_fixing", 0.019, "The fixing in Pricer!D15 is under 1 bp"),
        ("deal_method", None, "Choose a method"),
        ("deal_other_terms", "cap = 5%", "Type the cap in Pricer!D10"),
        ("deal_other_terms", "cup=5%", "Pricer!D8:D23"),
        ("market_other_terms", "cup=5%", "Market!F5:F15"),
        ("market_entity", "Nobody", "Nobody"),
    ]:
        sound = book.value(name)
        book.set(name, value)
        assert isinstance(book.value("price_quadrature"), CellError), name
        assert banner(book).startswith("Checks failing")
        for reason in (book.value("Pricer!F17"), book.value("Risk!B17")):
            assert words in reason, name
            assert "Workings" not in reason
            assert " Or: " not in reason
        book.set(name, sound)
    book.set("Market!G23", None)
    book.set("default_recovery", None)
    assert "Type one in Market!F8" in book.value("Pricer!F17")
    book.set("Market!G22", [["Recovery (%)"], [25]])
    assert book.value("recovery") == 0.25

    book.set("solve_for", "corr")
    book.set("solve_target", 5e6)  # no correlation reaches it
    book.set("solve_switch", "on")
    assert book.value("Pricer!J23") == CellError("#NUM!")
    assert "Workings" not in book.value("Pricer!J24")
    assert list(failing(book).values()) == [book.value("Pricer!J24")]


def test_it_is_amber_for_a_quote_left_out_and_red_after_a_goal_seek_that_fails(opened):
    book = opened(
        {"book_other_terms": "precision=draft", "trades": ONE_TRADE, "deal_precision": "draft"}, on=["book"]
    )
    assert banner(book).startswith("All")
    book.set("Market!R23", [[None, None]])
    notes = filled(book.values("Notes!B10:D39"))
    assert banner(book).startswith(f"Notes to read: {len(notes)},")
    assert {row[1].split()[0] for row in notes if "5Y" in row[2]} == {"Pricer", "Book"}
    assert "5Y" in book.value("Pricer!F17")
    assert book.value("Book!B6").startswith("Warning: Alder Motors: ")
    book.set("Market!R23", [[182, 188]])
    assert banner(book).startswith("All")

    book.seek_goal("fair_none", "deal_vol", 0.2)
    assert book.value("price_quadrature") == CellError("#N/A")
    assert banner(book).startswith("Checks failing")


def test_f9_is_enough_in_manual_mode_whatever_was_looked_at(opened):
    book = opened(on=["risk"])
    book.toggle_automatic()
    book.set("deal_cap", 700)
    book.set("deal_participation", 0.7)
    for looked_at in ("profile", "Pricer!B46:M70", "risk_hedges"):
        book.values(looked_at)
    book.calculate()
    assert failing(book) == {}
    price = api.CMCDS_PRICE(sample_curve(), "5Y", "5Y", 0.4, 0.9, 0.7, TERMS.replace("800", "700"))
    coupons = sum(row[0] for row in filled(book.values("Pricer!L46:L170")))
    assert [book.value("price_quadrature"), book.value("risk_price"), coupons] == pytest.approx([price] * 3)


def test_a_count_of_notes_says_when_it_is_cut_short(opened):
    """Each fixing of 0.2 has no unit, and so gets a note of its own."""
    days = [samples.TODAY - timedelta(200 + days) for days in range(40)]
    fixings = [["Name", "Date", "Spread", None], *([samples.NAME, day, 0.2, None] for day in days)]
    book = opened(QUICK | {"trades": ONE_TRADE, "book_other_terms": "precision=draft"}, on=["book"])
    for given, shown in ((29, "30"), (40, "31+")):
        book.set("Trades!R10", plain(fixings[: 1 + given]))
        arguments = ONE_TRADE, *MARKET[:2], samples.TODAY, fixings[: 1 + given], "method=paper"
        assert len(api.CMCDS_BOOK_REVIEW(*arguments)[1:]) == given + 1  # and one for the trade
        assert book.value("Notes!D6") == f"Notes: {shown}"
        assert banner(book).startswith(f"Notes to read: {shown},")
        assert len(filled(book.values("Notes!B10:D39"))) == 30
