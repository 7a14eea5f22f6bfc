"""Trades, many names' quotes and fixings. The expected values are those written in each table."""

from datetime import date

import pytest

from tests.sheet.read.refusals import across, refused
from xlcmcds import CapOn, CellError, Cmcds, MissingDataError, Reset, Side, Tenor, limits
from xlcmcds.notes import Level, collecting
from xlcmcds.sheet.read.book import read_fixings, read_trades
from xlcmcds.sheet.read.quotes.named import NamedQuotes
from xlcmcds.sheet.terms import NO_TERMS, read_terms

TODAY = date(2024, 5, 15)
HEAD = ["Id", "Name", "Maturity", "Tenor", "Vol", "Corr"]
TRADE = ["T1", "ACME", "5Y", "5Y", 0.4, 0.9]


def read_named_quotes(rows, terms, today):
    quotes = NamedQuotes(rows, terms, today)
    return {name: table for name in ("acme", "beta", "a", "b") if (table := quotes.curve(name))}


def test_every_column_of_a_trade():
    cells = {
        "Desk": "Credit",
        "Trade ID": 17.0,
        "Reference entity": " Acme\xa0Corp",
        "End date": "20-Jun-29",
        "CM tenor": 10,
        "Volatility (%)": 40,
        "Rho": "90%",
        "Gearing": 0.7,
        "Notional (USD)": "10m",
        "Buy/Sell": "BUY",
        "Effective date": 45371,
        "Cap (bp)": 800,
        "floor": "1%",
        "cap_on": "Spread",
        "Reset": "semi-annual",
        "Fixing": "120bp",
        "Fixed premium": 0.01,
        "Recovery rate": 0.25,
    }
    rows = [["My book"], list(cells), list(cells.values()), [], ["Source: made up"]]
    (trade,) = read_trades(rows, NO_TERMS)
    assert (trade.row, trade.id, trade.name, trade.error) == (3, "17", "Acme Corp", None)
    assert (trade.vol, trade.corr, trade.recovery) == (0.4, 0.9, 0.25)
    assert trade.contract == Cmcds(
        maturity=date(2029, 6, 20),
        tenor=Tenor(120),
        participation=0.7,
        start=date(2024, 3, 20),
        notional=1e7,
        side=Side.BUYER,
        cap=0.08,
        floor=0.01,
        cap_on=CapOn.SPREAD,
        reset=Reset.SEMIANNUAL,
        fixing=0.012,
        fixed_premium=0.01,
    )
    assert read_trades(across(rows[1:3]), NO_TERMS)[0].contract == trade.contract


def test_a_blank_takes_the_term_and_none_takes_nothing():
    rows = [[*HEAD, "Cap"], [*TRADE, None], [*TRADE, "5%"], [*TRADE, "none"]]
    trades = read_trades(rows, read_terms("cap=800bp; side=buyer"))
    assert [trade.contract.cap for trade in trades] == [0.08, 0.05, None]
    assert {trade.contract.side for trade in trades} == {Side.BUYER}


@pytest.mark.parametrize(
    ("column", "cell", "reason"),
    [
        (1, CellError("#REF!"), "#REF!"),
        (2, None, "no name"),
        (2, "#N/A", "#N/A"),
        (3, "03/04/2029", "date_order"),
        (4, None, "blank"),
        (5, 40, "Type 40%"),
        (6, True, "TRUE"),
        (7, -1e6, "side=buyer"),
        (7, None, "notional is blank"),
        (8, "long", "seller, buyer"),
        (9, 800, "800bp"),
        (10, 0.09, "above the cap"),
    ],
)
def test_a_bad_cell_marks_its_own_trade(column, cell, reason):
    good = [*TRADE[:5], 1.0, 1e7, "sell", 0.08, 0.01]
    bad = [*good[: column - 1], cell, *good[column:]]
    first, second, third = read_trades(
        [[*HEAD, "Notional", "Side", "Cap", "Floor"], good, bad, good], NO_TERMS
    )
    assert first.error is third.error is second.contract is None
    with refused(f"^trades.*{reason}", (3, column)):
        raise second.error


def test_a_total_is_not_a_trade():
    rows = [[*HEAD, "Notional"], [*TRADE, 1e7], ["Total", *[None] * 5, 1e7]]
    assert [trade.id for trade in read_trades(rows, NO_TERMS)] == ["T1"]


def test_a_trade_that_is_not_filled_in_does_not_vanish():
    assert [trade.error is None for trade in read_trades([HEAD, TRADE, ["T2"], HEAD, TRADE], NO_TERMS)] == [
        True,
        False,
        True,
    ]


@pytest.mark.parametrize(
    "header",
    [
        "Cpa",
        "Caps",
        "Capp",
        "Capped",
        "Coupon cap",
        "Flor",
        "Notinal",
        "Notional (mm)",
        "Amount",
        "Partcipation",
        "Long/Short",
        "Recovry",
    ],
)
def test_a_misspelt_header_is_not_ignored(header):
    with refused("is not known", (1, 7)):
        read_trades([[*HEAD, header], [*TRADE, 0.08]], NO_TERMS)


def test_extra_columns_are_ignored():
    extra = [
        "Book",
        "Trader",
        "Ccy",
        "Counterparty",
        "Entry date",
        "Sector",
        "Comment",
        "Status",
        "Ticker",
        "Next reset date",
    ]
    (trade,) = read_trades([[*HEAD, *extra], [*TRADE, *["x"] * len(extra)]], NO_TERMS)
    assert [trade._replace(currency=None)] == read_trades([HEAD, TRADE], NO_TERMS)


@pytest.mark.parametrize(
    ("rows", "reason"),
    [
        ([HEAD[:5], TRADE[:5]], "no Corr column"),
        ([TRADE], "no Name column"),
        ([HEAD], "no trades"),
        ([[*HEAD, "Method"], [*TRADE, "none"]], "cannot differ"),
        ([[*HEAD, None], [*TRADE, 0.08]], "no header"),
        ([HEAD, *[TRADE] * (limits.TRADES + 1)], "limit of 200,000"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_tables_of_trades_that_are_refused(rows, reason):
    with refused(reason):
        read_trades(rows, NO_TERMS)


@pytest.mark.parametrize(
    "rows",
    [
        [["Ticker", "1Y", "5Y"], ["Acme ", 60, 120], ["BETA", 70, "Loading..."]],
        [["Name", "Tenor", "Spread"], ["acme", "1Y", 60], ["Beta", "5Y", "Loading..."], ["ACME", "5Y", 120]],
        [
            ["Name", "Tenor", "Spread"],
            ["ACME", "1Y", 60],
            [None, "5Y", 120],
            ["Beta", "1Y", 70],
            [None, "5Y", "Loading..."],
        ],
        [["Tenor", "ACME", "Beta"], ["1Y", 60, 70], ["5Y", 120, "Loading..."]],
    ],
)
def test_a_names_bad_quote_marks_that_name_only(rows):
    tables = read_named_quotes(rows, NO_TERMS, TODAY)
    assert list(tables) == ["acme", "beta"]
    assert (tables["acme"].quotes.values, tables["acme"].recovery) == ([0.006, 0.012], None)
    assert isinstance(tables["beta"], MissingDataError)


def test_each_name_has_one_recovery():
    rows = [
        ["Name", "Tenor", "Spread", "Recovery"],
        ["A", 1, 60, "25%"],
        ["A", 5, 120, None],
        ["B", 1, 60, 0.4],
        ["B", 5, 120, 0.3],
    ]
    tables = read_named_quotes(rows, NO_TERMS, TODAY)
    assert tables["a"].recovery == 0.25
    with refused("one recovery", (5, 4)):
        raise tables["b"]
    with refused("whose quotes"):
        read_named_quotes([["Tenor", "Spread"], ["1Y", 60]], NO_TERMS, TODAY)


def test_fixings():
    day = date(2024, 3, 20)
    rows = [
        ["Name", "Fixing date", "Tenor", "Spread (bp)"],
        ["A", day, "5Y", 120],
        ["a", "2024-03-20", None, "1.1%"],
        ["A", day, "5Y", 120],
        ["B", day, None, 100],
        ["B", day, None, 101],
        ["C", day, None, "1OO"],
        ["D", day, None, None],
    ]
    fixings = read_fixings(rows, NO_TERMS)
    assert (fixings.pop(("a", day, Tenor(60))), fixings.pop(("a", day, None))) == pytest.approx(
        (0.012, 0.011)
    )
    assert {key[0]: error.row for key, error in fixings.items()} == {"b": 6, "c": 7}
    with refused("120bp", (2, 3)):
        raise read_fixings([["Name", "Date", "Spread"], ["A", day, 120]], NO_TERMS)["a", day, None]
    with refused("no name", (2, 1)):
        read_fixings([["Name", "Date", "Spread"], [None, day, 0.01]], NO_TERMS)


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [("Tier", "SNRFOR", "SUBLT2"), ("Ccy", "USD", "EUR"), ("Doc clause", "XR14", "MM14")],
)
def test_a_column_that_tells_fixings_apart_is_not_ignored_in_silence(header, one, other):
    day = date(2024, 3, 20)
    rows = [["Name", "Date", "Spread (bp)", header], ["A", day, 120, one], ["A", day, 190, other]]
    with collecting() as notes:
        fixings = read_fixings(rows, NO_TERMS)
    assert [(each.level, each.row, each.column) for each in notes] == [(Level.WARNING, 1, 4)]
    assert header in notes[0].text
    assert "is ignored" in notes[0].text
    with refused("own Fixing column", (3, 3)):
        raise fixings["a", day, None]

    with collecting() as notes:
        read_fixings([[*rows[0], "Source"], ["A", day, 120, None, "Desk"]], NO_TERMS)
    assert notes == []


@pytest.mark.parametrize("header", ["5Y Spread", "Spread 5Y (bp)", "5Y fixing"])
def test_a_tenor_in_the_header_keeps_a_fixing_from_trades_on_other_tenors(header):
    day = date(2024, 3, 20)
    assert read_fixings([["Name", "Date", header], ["A", day, "100bp"]], NO_TERMS) == {
        ("a", day, Tenor(60)): 0.01
    }
