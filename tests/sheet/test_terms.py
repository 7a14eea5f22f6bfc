"""The terms, as text and as a range."""

from datetime import date

import pytest

from tests.sheet.read.refusals import across, refused
from xlcmcds import CapOn, CellError, Convention, Conventions, Interpolation, Method, MissingDataError, Roll
from xlcmcds.sheet.terms import NO_TERMS, TERMS, Terms, read_terms

PAIRS = [["cap", 0.08], ["method", "quadrature"]]
HOLIDAYS = (date(2024, 12, 25), date(2025, 1, 1), date(2025, 4, 3))


@pytest.mark.parametrize(
    "value",
    [
        "cap=800bp; method=quadrature",
        " CAP = 8 % ;Method=Quadrature; ",
        "cap=0,08\nmethod=quadrature",
        "cap=8%, method=quadrature",
        "cap=8% method=quadrature",
        "cap: 8%; method: quadrature; floor=; fixing=none",
        [["cap=8%"], [None], ["method=quadrature"]],
        ["cap=8%", "method=quadrature"],
        PAIRS,
        dict(PAIRS),
        across(PAIRS),
        [*PAIRS, ["floor", None], ["Cap:", "800bp"], [None, None]],
        [
            ["My settings"],
            ["Term", "Value", "Note"],
            *([*pair, "a remark"] for pair in PAIRS),
            [None, None, "another"],
        ],
        [["Terms"], *PAIRS],
        [[name, None, value] for name, value in PAIRS],
        {"cap": 0.08, "method": Method.QUADRATURE},
    ],
)
def test_spellings(value):
    assert read_terms(value) == Terms(cap=0.08, method=Method.QUADRATURE)


@pytest.mark.parametrize(
    "value",
    [
        None,
        "",
        [[None, None]],
        [["cap", None]],
        [["cap", ""], ["floor", None]],
        [["cap", None, "The highest rate paid"], ["method", None, "quadrature"]],
    ],
)
def test_blank_values_are_defaults(value):
    assert read_terms(value) == NO_TERMS


def test_a_value_that_is_also_a_name():
    for value in (["cap_on", "coupon"], [["cap_on", "coupon"], ["floor", None]], "Cap on=coupon"):
        assert read_terms(value) == Terms(cap_on=CapOn.COUPON)
    assert read_terms([["cap_on", "coupon"], ["coupon", 0.01]]) == Terms(cap_on=CapOn.COUPON, coupon=0.01)


@pytest.mark.parametrize(
    "term", [term for term in TERMS.values() if term.choices], ids=lambda term: term.name
)
def test_each_listed_choice_is_distinct(term):
    values = {getattr(read_terms(f"{term.name}={choice.upper()}"), term.name) for choice in term.choices}
    assert len(values - {None}) == len(term.choices)


@pytest.mark.parametrize(
    "value",
    [
        "holidays=2024-12-25, 2025-01-01 2025-04-03",
        "holidays=Dec 25, 2024; 1 Jan 2025, 3 April 2025",
        "holidays=25/12/2024,01/01/2025,03/04/2025",
        [["holidays", *HOLIDAYS, None, "a remark"]],
        [["holidays", day] for day in HOLIDAYS[::-1] * 2],
        [["holidays", 45651], [None, 45658], [None, "2025-04-03"]],
    ],
)
def test_holidays(value):
    assert read_terms(value).holidays == HOLIDAYS


def test_conventions():
    assert NO_TERMS.conventions() == Conventions()
    terms = read_terms("convention=postponed; interpolation=linear; roll=quarterly; holidays=2024-12-25")
    assert terms.conventions() == Conventions(
        Convention.POSTPONED, Interpolation.LINEAR, Roll.QUARTERLY, HOLIDAYS[:1]
    )


def test_numbers_and_text():
    terms = read_terms("paths=50k; seed=0; notional=1.500; decimal=comma; currency=usd; name=Acme, Inc.")
    assert (terms.paths, terms.seed, terms.notional, terms.currency, terms.name) == (
        50_000,
        0,
        1500,
        "USD",
        "Acme, Inc.",
    )
    assert read_terms("paths=50,000").paths == 50_000


@pytest.mark.parametrize(
    ("value", "reason", "place"),
    [
        ("metod=paper", "no term .*nearest is method", (None, None)),
        ([*PAIRS, ["flor", None]], "nearest is floor", (3, 1)),
        ("zzz=1", "The terms are: convention", None),
        ("quadrature", "not a name with a value", None),
        ("cap", "not a name with a value", None),
        (0.08, "not a name with a value", None),
        ([*PAIRS, [None, 0.01]], "has no name", (3, 1)),
        ([*PAIRS, [CellError("#REF!"), 1]], "#REF!", (3, 1)),
        ([["cap", 800]], "for cap.*800bp", (1, 2)),
        ([["cap", 0.5, "%"]], "a cell of its own", (1, 3)),
        ("method=exact", "one of: paper, derived", None),
        ([*PAIRS, ["cap", 0.09]], "given twice", (3, 2)),
        ("paths=1.5", "whole number", None),
        ("paths=1e9", "20,000,000", None),
        ("seed=-1", "whole number", None),
        ("notional=0", "not above zero", None),
        ("currency=dollars", "currency code", None),
        ("holidays=03/04/2025", "date_order", None),
        ([["holidays", 45651, "2025-13-01"]], "not a date", (1, 3)),
        ([["side", True]], "not a choice", (1, 2)),
        ([["cap", 0.08]] * 25_001, "over the limit", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(value, reason, place):
    with refused(f"^terms.*{reason}", place):
        read_terms(value)


def test_a_value_that_is_loading_is_not_a_default():
    with refused("still loading", (1, 2), MissingDataError):
        read_terms([["fixing", "#N/A Requesting Data..."]])


def test_a_range_that_was_read_before_is_read_afresh_once_it_changes():
    rows = [["seed", 1]]
    assert read_terms(rows).seed == 1
    rows[0][1] = 2
    assert read_terms(rows).seed == 2
    with refused("TRUE is not a number"):
        read_terms([["seed", True]])
    with refused("not a number"):
        read_terms([["seed", [1]]])


def test_terms_hold_only_declared_names_and_a_blank_is_left_out():
    with pytest.raises(TypeError, match="there is no term kap"):
        Terms(kap=0.08)
    assert {Terms(cap=0.08, floor=None, seed=0)} == {Terms(seed=0, cap=0.08)}
    assert Terms(seed=0) != Terms()
