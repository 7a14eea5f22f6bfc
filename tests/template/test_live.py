"""The committed workbook's results, in LibreOffice Calc and under recalc. Expected values are Python's."""

import re
import zipfile
from datetime import date

import pytest

import xlcmcds as api
from tests.template.editing import edited, plain, serial
from tests.template.reading import MARKET, NAME, TERMS, assert_same, banner, failing, filled, sample_curve
from tests.template.shipped import SWITCHES, TEMPLATE
from xlcmcds.hosts.headless import recalculate
from xlcmcds.sheet.cells import CellError
from xlcmcds.template import samples
from xlcmcds.template.sheets.deal.coupons import PROFILE_COLUMNS

YEARS = [*range(1, 13), 15, 20, 30]
ONE_NAME = [["Tenor", "Spread (bp)"], *([f"{y}Y", round(260 - 200 * 0.8**y, 1)] for y in YEARS)]
SHOWN = {
    "Market": "A1:AE52",
    "Curve": "A1:T304",
    "Pricer": "A1:M170",
    "Quote": "A1:K53",
    "Grids": "A1:N25",
    "Risk": "A1:K53",
    "Scenarios": "A1:P37",
    "Explain": "A1:D54",
    "Book": "A1:L412",
    "Vols": "A1:N36",
    "Paper": "A1:U59",
    "Formula": "A1:Z127",
    "Notes": "A1:E39",
    "Checks": "A1:G60",
}


def over_the_samples(rows):
    """Rows that, pasted, also clear the rest of the sample quotes."""
    width = len(samples.QUOTES[0])
    return [[*row, *[None] * (width - len(row))] for row in [*rows, *[[]] * len(samples.QUOTES)]]


def test_another_name_and_a_longer_deal_give_the_same_in_calc_recalc_and_python(calc, tmp_path):
    quick = {"deal_method": "paper", "grid_method": "paper", "book_method": "paper"}
    pasted = dict.fromkeys(SWITCHES, "on") | quick | {"solve_for": "participation", "deal_cap": 2000}
    typed = {"market_entity": "Cedar Retail", "deal_maturity": "7Y", "deal_vol": 0.3, "old_flat_vol": 0.38}
    book = calc.open(edited(tmp_path / "pasted.xlsx", pasted))
    for reference, value in typed.items():
        book.set(reference, value)
    path = edited(tmp_path / "typed.xlsx", pasted | typed)
    report = recalculate(path, path)
    assert (report.failures, failing(book)) == ((), {})
    assert array_ranges(path) == array_ranges(TEMPLATE)  # Calc could not grow one that had shrunk
    for sheet, area in SHOWN.items():
        in_calc, in_recalc = book.values(f"{sheet}!{area}"), report.values(f"{sheet}!{area}")
        assert_same(in_calc, in_recalc, sheet)

    market = samples.QUOTES, samples.RATES, 0.3, samples.TODAY  # Cedar Retail's recovery is 30%
    curve = api.SURVIVAL_STRIP(*market, "name=Cedar Retail")
    deal, terms = (curve, "7Y", "5Y", 0.3, 0.9), "name=Cedar Retail; notional=10m; cap=2000bp; method="
    for method in ("none", "paper", "quadrature"):
        expected = {"fair": api.PARTICIPATION(*deal, terms + method)}
        expected["price"] = api.CMCDS_PRICE(*deal, 0.68, terms + method)
        for output in ("premium_leg", "protection_leg", "convexity", "accrued", "cash"):
            expected[output] = api.CMCDS_PRICE(*deal, 0.68, f"{terms}{method}; output={output}")
        found = {name: book.value(f"{name}_{method}") for name in expected}
        assert found == pytest.approx(expected, rel=1e-9)
    chosen, end = terms + "paper", date(2033, 12, 20)
    risk = api.CMCDS_RISK(*market, *deal[1:], 0.68, chosen)
    profile = api.CMCDS_PROFILE(*deal, 0.68, chosen)
    assert profile[0] == list(PROFILE_COLUMNS)
    earlier = samples.EARLIER_QUOTES, samples.EARLIER_RATES, 0.3, samples.EARLIER_DAY, end, "5Y", 0.38, 0.9
    later = samples.QUOTES, samples.TODAY, samples.RATES, 0.3, 0.3, 0.9
    tables = {
        "curve": curve,
        "profile": profile,
        "Pricer!J46:L170": [row[13:16] for row in profile[1:]],
        "solutions": [[api.PARTICIPATION(*deal, terms + "quadrature")]],
        "vol_grid": api.CMCDS_GRID(
            "participation", *deal[:3], book.values("grid_vols"), book.values("grid_corrs"), 0.68, chosen
        ),
        "tenor_grid": [
            [
                api.PARTICIPATION(curve, end, tenor, 0.3, 0.9, chosen)
                for tenor in book.values("Grids!J12:N12")[0]
            ]
            for (end,) in book.values("Grids!I13:I19")
        ],
        "Risk!B8:D15": risk[1:9],
        "risk_by_quote": [[row[1]] for row in risk[9:17]],
        "risk_hedges": [[row[1]] for row in risk[17:]],
        "scenarios": api.CMCDS_SCENARIOS(samples.SCENARIOS, *market, *deal[1:], 0.68, chosen),
        "explain": api.CMCDS_EXPLAIN(*earlier, *later, 0.68, None, chosen),
        "vols": api.CDS_VOL_STRIP(curve, samples.OPTION_VOLS, 0.9),
    }
    for name, expected in tables.items():
        assert_same(filled(book.values(name)), plain(expected), name)

    # Each line runs to the last quote, coupon or option, and no point is a gap or a false zero.
    reach = []
    with zipfile.ZipFile(path) as archive:
        for number in (1, 2, 3, 4, 9):
            chart = archive.read(f"xl/charts/chart{number}.xml").decode()
            years, values = (
                [row[0] for row in book.values(each)] for each in re.findall("<c:f>(.*?)<", chart)[:2]
            )
            assert years == sorted(years)
            assert min(values) > 0
            reach.append(int(years[-1]))
    assert reach == [10, 10, 10, 7, 10]
    book.close()


def test_a_new_copy_shows_everything_and_pauses_what_is_slow_at_the_first_edit(calc, tmp_path):
    book = calc.open(edited(tmp_path / "new.xlsx", {}))
    assert re.fullmatch(r"All \d+ checks pass", banner(book))
    book.export_pdf(tmp_path / "all.pdf")
    assert len(re.findall(rb"/Type ?/Page\b", (tmp_path / "all.pdf").read_bytes())) == 17  # none for Workings
    book.set("About!F1", '=ROWS(name_list)&" names, to "&INDEX(name_list;4)')
    assert book.value("About!F1") == "4 names, to Damson Power"
    assert book.value("Book!D13") == pytest.approx(
        book.value("price_quadrature")
    )  # the same trade and market
    roots = api.CMCDS_SOLVE("vol", 0, sample_curve(), "5Y", "5Y", 0.4, 0.9, 0.68, TERMS)
    assert_same(filled(book.values("solutions")), roots, "solutions")
    assert book.values("Pricer!J23:L23") == [pytest.approx([100 * roots[0][0], 100 * roots[1][0], ""])]

    book.set("deal_notional", 5e6)
    assert re.fullmatch(r"All \d+ checks pass; \d+ more are paused", banner(book))
    assert [book.value(name) for name in ("risk_price", "vol_grid", "quote_bid", "Pricer!J23")] == [""] * 4
    assert book.value("Risk!D4").startswith("Paused")
    assert book.value("book_total") != ""  # the deal is no input of the book
    book.set("Market!C23", 3.7)
    assert book.value("book_total") == ""
    book.set("risk_switch", "on")
    assert book.value("risk_price") == pytest.approx(book.value("price_quadrature"))
    assert book.value("cap_legend") == "Cap (off the chart)"
    book.close()


def test_the_quotes_bid_and_offer_pay_for_the_vol_range_and_for_crossing_each_hedge(opened):
    book = opened(on=["quote"])
    curve = sample_curve()
    fair = [api.PARTICIPATION(curve, "5Y", "5Y", vol, 0.9, TERMS) for vol in (0.35, 0.4, 0.45)]
    prices = [api.CMCDS_PRICE(curve, "5Y", "5Y", vol, 0.9, 0.68, TERMS) for vol in (0.35, 0.4, 0.45)]
    half_widths = [(ask - bid) / 2 for bid, ask in zip(*[iter(samples.QUOTES[1][2:])] * 2, strict=True)]

    def cost(participation):
        risk = api.CMCDS_RISK(*MARKET, "5Y", "5Y", 0.4, 0.9, participation, f"{TERMS}; {NAME}")
        return sum(abs(row[1]) * half for row, half in zip(risk[9:17], half_widths, strict=True))

    # At the offer, a seller who meets the lowest vol just pays for the hedges. The sheet's step is linear.
    at_offer = api.CMCDS_PRICE(curve, "5Y", "5Y", 0.35, 0.9, book.value("quote_offer"), TERMS)
    at_bid = api.CMCDS_PRICE(curve, "5Y", "5Y", 0.45, 0.9, book.value("quote_bid"), TERMS)
    assert [at_offer, -at_bid] == pytest.approx([cost(fair[1])] * 2, rel=0.04)
    upfronts = [-max(prices) - cost(0.68), -prices[1], -min(prices) + cost(0.68)]
    assert book.values("Quote!F17:H17") == [pytest.approx([each / 1000 for each in upfronts])]
    uncapped = api.CMCDS_PRICE(curve, "5Y", "5Y", 0.4, 0.9, 0.68, "notional=10m; method=quadrature")
    assert book.value("cap_cost") == pytest.approx(uncapped - prices[1])
    assert [row[0] for row in filled(book.values("Quote!B39:B53") + book.values("Quote!F39:F53"))] == [
        *("6M", "1Y", "2Y", "3Y", "4Y", "5Y", "7Y", "10Y")
    ]

    book.set("deal_side", "buyer")
    assert book.values("Quote!F17:H17") == [pytest.approx([each / 1000 for each in upfronts])]
    book.set("quote_switch", "off")  # or it would be priced again for each cell
    book.set("Market!F22", [["Name", "Recovery", *(f"{y}Y" for y in range(1, 17))]])  # now each is a mid
    book.set("Market!H23", [[100] * 16])
    book.set("quote_switch", "on")
    assert book.value("hedging_cost") == 0
    assert "leave out the cost of hedging" in book.value("Quote!B18")
    assert failing(book) == {}


def test_quotes_in_price_widen_the_quote_though_their_bid_is_the_wider_spread(opened):
    book = opened()
    prices = [["Tenor", "Bid price", "Ask price"], ["5Y", 104, 104.5], ["10Y", 105, 106]]
    for reference, value in {
        "market_coupon": 500,
        "Market!F22": over_the_samples(prices),
        "quote_switch": "on",
    }.items():
        book.set(reference, value)
    assert book.value("hedging_cost") > 0
    assert book.value("quote_bid") < book.value("quote_offer")


def test_the_other_choices_reach_the_pricer(opened):
    quotes = [["Tenor", "Quoted spread (bp)"], *ONE_NAME[1:]]
    start, end = date(2025, 6, 20), date(2030, 6, 20)
    choices = {
        "quotes": over_the_samples(quotes),
        "default_recovery": 0.35,
        "market_coupon": 100,
        "market_interpolation": "linear",
        "deal_maturity": end,
        "deal_participation": None,
        "deal_side": "buyer",
        "deal_cap": 250.125,
        "deal_floor": "1.5%",
        "deal_cap_on": "spread",
        "deal_reset": "semiannual",
        "deal_start": start,
        "deal_fixing": 190,
        "deal_vol_from": "Vols sheet",
        "deal_method": "derived",
        "deal_precision": "draft",
        "deal_other_terms": "corr_decay=0.05",
        "grid_measure": "price",
        "grid_method": "derived",
        "Trades!B11": [[None] * 11] * 6,
    }
    book = opened(choices, on=["grids", "risk", "book", "quote"])
    curve = api.SURVIVAL_STRIP(
        quotes, samples.RATES, 0.35, samples.TODAY, "coupon=100bp; interpolation=linear"
    )
    vols = api.CDS_VOL_STRIP(curve, samples.OPTION_VOLS, 0.9, "corr_decay=0.05")
    terms = (
        f"notional=10m; side=buyer; cap=0.0250125; floor=0.015; cap_on=spread; reset=semiannual; "
        f"start={start}; fixing=0.019; corr_decay=0.05; precision=draft; method="
    )
    for name, method in (("price_quadrature", "quadrature"), ("risk_price", "derived")):
        assert book.value(name) == pytest.approx(
            api.CMCDS_PRICE(curve, end, "5Y", vols, 0.9, 1, terms + method)
        )
    assert book.value("vol_grid") == pytest.approx(
        api.CMCDS_PRICE(curve, end, "5Y", 0.1, 0.5, 1, terms + "derived")
    )
    shifted = ([vols[0][:2], *([row[0], row[1] + shift] for row in vols[1:])] for shift in (-0.05, 0, 0.05))
    prices = [api.CMCDS_PRICE(curve, end, "5Y", each, 0.9, 1, terms + "quadrature") for each in shifted]
    assert book.value("upfront_bid") == pytest.approx(min(prices) / 1000)
    assert book.value("Pricer!K5") == serial(end)
    assert book.value("cap_legend") == "Cap"
    assert book.value("Grids!B10") == "Price (USD) by vol and correlation"
    assert filled(book.values("book")) == []
    assert failing(book) == {}

    book.set("Market!G22", "Upfront (bp)")
    assert "upfront" in book.value("Curve!F25")
    assert book.values("Curve!C25:D25") == [pytest.approx([100, 100])]


def test_explain_gives_the_earlier_day_its_own_fixing_across_a_reset(opened):
    start, end, before = date(2026, 3, 20), date(2031, 6, 20), date(2026, 9, 17)
    deal = {"deal_start": start, "deal_maturity": end, "deal_fixing": 192, "deal_method": "paper"}
    book = opened(deal, on=["explain"])
    assert failing(book) == {}
    closing = pytest.approx(book.value("price_paper"))
    assert book.value("Explain!C24") == closing

    book.set("old_date", serial(before))  # the Pricer's fixing was set after it
    assert "fixing" in book.value("Explain!B7")
    assert "Workings" not in book.value("Explain!B7")
    book.set("old_typed_fixing", 171)
    curve = api.SURVIVAL_STRIP(samples.EARLIER_QUOTES, samples.EARLIER_RATES, 0.4, before, NAME)
    terms = f"notional=10m; cap=800bp; start={start}; fixing=171bp; method=paper"
    assert book.value("Explain!C12") == pytest.approx(
        api.CMCDS_PRICE(curve, end, "5Y", 0.4, 0.9, 0.68, terms)
    )
    assert book.value("Explain!C24") == closing
    assert failing(book) == {}


def test_explain_has_no_vol_move_until_an_earlier_vol_is_typed(opened):
    book = opened({"deal_method": "paper", "deal_vol": 0.5, "deal_precision": "draft"}, on=["explain"])
    book.set("Earlier!F13", plain(samples.QUOTES))
    assert dict(book.values("Explain!B12:C24"))["Vol"] == 0
    book.set("old_flat_vol", 0.3)
    assert dict(book.values("Explain!B12:C24"))["Vol"] != 0


def test_the_cap_is_charted_at_its_height_whatever_its_unit(opened):
    book = opened({"deal_method": "paper", "deal_precision": "draft"})
    for cap in (200, "2%", "2 %", "0.02", "200bp", "200 BPS"):
        book.set("deal_cap", cap)
        assert (book.value("cap_level"), book.value("cap_legend")) == (pytest.approx(200), "Cap"), cap
    for cap, legend in (("8%", "Cap (off the chart)"), ("2 pct", "Cap (not drawn)"), (None, "No cap")):
        book.set("deal_cap", cap)
        assert (book.value("cap_legend"), bool(book.value("cap_is_drawn"))) == (legend, False)


def test_the_book_has_subtotals_that_show_a_failed_trade_and_may_have_its_own_market(opened):
    trades = [samples.TRADES[index] for index in (0, 3, 1, 5, 4, 2, 6)]  # names out of order
    book = opened({"trades": trades, "book_method": "paper"}, on=["book"])
    valued = api.CMCDS_BOOK(trades, *MARKET[:2], samples.TODAY, samples.FIXINGS, "method=paper")
    figures = {row[0]: row[2:10] for row in valued}
    lines = filled(book.values("book_by_name"))
    assert " ".join(row[0] for row in lines) == "T3 T4 Subtotal T1 T2 Subtotal T5 Subtotal T6 Subtotal"
    assert lines[2][1:10] == pytest.approx(
        ["Birch Telecom", *map(sum, zip(figures["T3"], figures["T4"], strict=True))]
    )
    assert book.values("Book!D10:K10") == [pytest.approx(figures["Total"])]

    book.set("Trades!K14", "high")  # T4's vol
    lines = filled(book.values("book_by_name"))
    assert [isinstance(row[2], CellError) for row in lines] == [False, True, True, *[False] * 7]
    assert lines[2][-1] == "1 did not price"
    assert isinstance(book.value("book_total"), CellError)
    assert banner(book).endswith("first on Book")
    book.set("Trades!K14", 0.35)

    book.set("book_switch", "off")  # or it would be valued again for each cell
    book.set("own_date", serial(samples.EARLIER_DAY))
    book.set("own_quotes", samples.EARLIER_QUOTES)
    book.set("own_rates", samples.EARLIER_RATES)
    book.set("book_switch", "on")
    own = samples.EARLIER_QUOTES, samples.EARLIER_RATES, samples.EARLIER_DAY
    total = api.CMCDS_BOOK(trades, *own, samples.FIXINGS, "method=paper")[-1][2]
    assert book.value("book_total") == pytest.approx(total)
    assert "of its own" in book.value("Book!D5")


def test_a_result_with_no_room_is_an_error_and_is_not_cut_short(opened):
    trades = [[f"T{number}", *samples.TRADES[1][1:]] for number in range(200)]
    book = opened({"book_method": "paper", "deal_method": "paper", "Trades!B11": trades}, on=["book"])
    assert book.value("book_total") == pytest.approx(200 * book.value("Book!D13"))
    assert book.value("Book!D213") == pytest.approx(book.value("book_total"))
    assert "printed" in book.value("Book!B9")
    book.set("Trades!B211", plain([["T200", *samples.TRADES[1][1:]]]))
    assert isinstance(book.value("book_total"), CellError)
    assert "202 rows" in book.value("book_reason")
    assert len(api.CMCDS_PROFILE(sample_curve(), "30Y", "5Y", 0, 0.9)) <= len(book.values("profile"))
    book.set("deal_vol", 0.05)
    book.set("deal_maturity", "32Y")
    assert book.value("Pricer!L46") == CellError("#N/A")
    assert "within 30 years" in book.value("pricer_reason")


def test_a_curve_that_fails_is_an_error_on_every_sheet_with_one_reason(opened):
    parts = [name.removesuffix("_switch") for name in SWITCHES]
    book = opened({"book_method": "paper", "Market!R23": [[20, 22]]}, on=parts)
    assert book.value("curve") == CellError("#NUM!")
    assert re.search(r"Market!R23.*negative hazard", book.value("pricer_reason"))
    results = (
        "fair_paper standard_spread Pricer!H46 Pricer!J23 risk_price risk_hedges vol_grid vols quote_bid"
    )
    for name in (*results.split(), "scenarios", "explain", "book_total"):
        assert isinstance(book.value(name), CellError), name
    subtotals = [row[2] for row in book.values("book_by_name") if row[0] == "Subtotal"]
    assert [isinstance(each, CellError) for each in subtotals] == [True, False, False, False]
    assert banner(book).endswith("first on Curve")
    assert not [reason for reason in failing(book).values() if "Workings" in reason]


def array_ranges(path):
    with zipfile.ZipFile(path) as archive:
        return {
            name: re.findall(rb't="array" ref="(.*?)"', archive.read(name)) for name in archive.namelist()
        }
