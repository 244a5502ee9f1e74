"""Totals and notes in a statement never become positions, nor do positions pass for them."""

import pytest

from backoffice.files.tables import read_statement
from tests.tables.support import lines, problems_of, read, refusal

TOP = (
    "account,contract,expiry,right,strike,long,short",
    "007,ML1,202209,C,120.5,1020,0",
    "007,ML7,202209,,,0,7",
)


@pytest.mark.parametrize(
    "row",
    [
        *("007 Total,,,,,1020,7", "Total,ML7,,,,0,7", ",ML7 Total,,,,0,7", "007,Total,,,,1020,7"),
        *(",,,,,1020,7", ',,,,,"1,020",7.00', "Édité le 03/06/2022,,,,,,"),
        *("This statement is confidential.", "Errors and omissions excepted, as ever."),
    ],
)
def test_what_is_certain_is_passed_over_with_a_warning(row):
    warnings = []
    assert [found.net for found in read(lines(*TOP, row), read_statement, warnings)] == [1020, -7]
    assert [warning[:5] for warning in warnings] == ["Row 4"]


def test_a_total_with_no_label_sums_every_block_and_no_subtotal():
    rows = [*TOP[1:], "007 Total,,,,,1020,7"] * 1500
    assert len(read(lines(TOP[0], *rows, ",,,,,1530000,10500"), read_statement)) == 3000


def test_figures_that_are_not_the_sums_are_refused_once():
    assert "row 4: has only figures" in refusal(lines(*TOP, ",,,,,0,7"), read_statement)


@pytest.mark.parametrize("label", ["Total", "TOTAL:", "Sub-total", "007 Total", "Total ML7"])
def test_a_subtotal_with_a_whole_series_is_no_account(label):
    content = lines(*TOP, f"{label},ML7,202209,,,0,7")
    assert "looks like a subtotal" in refusal(content, read_statement)
    assert read(content, read_statement, values={"account": {label: label}})[-1].account == label


@pytest.mark.parametrize(
    "row", ["007,TOTAL,,C,50,1,0", "007,ML7,,,,0,7", "The Big Pension Fund Ltd.,ML7,,,,0,7"]
)
def test_a_position_with_no_expiry_is_no_total(row):
    assert {problem.column for problem in problems_of(lines(*TOP, row), read_statement)} == {
        "expiry"
    }
