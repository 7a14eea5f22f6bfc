"""A unit in the title of a table of scenarios."""

import pytest

from tests.sheet.read.refusals import refused
from xlcmcds.sheet.read.scenarios import read_scenarios
from xlcmcds.sheet.terms import NO_TERMS


def shock(title, header, move):
    return read_scenarios([[title, None], ["Scenario", header], ["A", move]], NO_TERMS)[0].shock


@pytest.mark.parametrize(
    ("title", "header", "rates"),
    [
        ("Moves in %", "Rates", 0.02),
        ("Interest rate shocks in percent", "Rates", 0.02),
        ("Moves in %", "Rates (bp)", 0.0002),
        ("Scenarios (bp)", "Rates", 0.0002),
        ("Vol changes in %", "Rates", 0.0002),
        ("Spreads in %", "Rates", 0.0002),
        ("Spreads in bp, rates in %", "Rates", 0.02),
        ("Year-end stress", "Rates", 0.0002),
    ],
)
def test_it_serves_a_column_of_its_subject_that_has_no_unit(title, header, rates):
    assert shock(title, header, 2).rates == rates


@pytest.mark.parametrize("title", ["Spread changes in %", "All moves in percent", "% change"])
def test_spreads_in_percent_are_refused_as_under_a_header(title):
    with refused("could add 2,000 bp", (3, 2)):
        raise shock(title, "Spreads", 20)


def test_a_unit_that_may_be_about_something_else_is_refused():
    with refused("in doubt", (2, None)):
        shock("Limit usage in %", "Rates", 2)
