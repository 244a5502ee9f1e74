"""A position under an opening balance may count twice, and the receipt says so."""

import pytest

from tests.clerk import TRADES, file_of
from tests.reconciliation.support import GROSS

BALANCE = "O,A,2022-06-10,ML1,202209,C,120,buy,10,,opening"
EARLIER = "1,A,2022-06-09,ML1,202209,C,120,buy,4,1,"


def book(clerk, *rows):
    return clerk.trades(*rows, extra=",type").warnings


@pytest.mark.parametrize(
    "files", [[[BALANCE], [EARLIER]], [[EARLIER], [BALANCE]], [[BALANCE, EARLIER]]]
)
def test_a_position_under_a_balance_warns_in_any_order_of_arrival(clerk, files):
    (warning,) = [warning for rows in files for warning in book(clerk, *rows)]
    assert warning.startswith(
        "A holds ML1 202209 C 120 (long 4, short 0) before its opening balance of 2022-06-10"
    )
    assert clerk.held("2022-06-10") == {"A ML1 202209 C 120": (14, 0, 100)}


@pytest.mark.parametrize(
    "rows",
    [
        ["1,A,2022-06-13,ML1,202209,C,120,buy,4,1,"],
        ["1,A,2022-06-10,ML1,202209,C,120,buy,4,1,"],
        ["1,A,2022-06-10,ML1,202209,C,120,sell,4,,opening"],
        ["1,B,2022-06-09,ML1,202209,C,120,buy,4,1,"],
        ["1,A,2022-06-09,ML1,202209,C,100,buy,4,1,"],
        [EARLIER, "2,A,2022-06-09,ML1,202209,C,120,sell,4,1,"],
    ],
)
def test_what_leaves_nothing_under_the_balance_does_not_warn(clerk, rows):
    assert book(clerk, BALANCE) == book(clerk, *rows) == []


def test_a_trade_of_the_statements_own_day_warns_in_a_dry_run(clerk):
    statement = file_of(GROSS, "A,ML1,202209,C,120,10,3")
    assert clerk.books.import_opening(statement, as_of="2022-06-10").warnings == []
    file = file_of(TRADES, "1,A,2022-06-10T15:00,ML1,202209,C,120,sell,2,1")
    (warning,) = clerk.books.import_trades(file, dry_run=True).warnings
    assert "(long 0, short 2)" in warning


@pytest.mark.parametrize("day", ["2022-06-16", "2022-06-20"])
def test_a_notice_that_carries_a_position_under_a_balance_warns(clerk, day):
    assert book(clerk, EARLIER, f"O,A,{day},ML1,202209,C,30,buy,40,,opening") == []
    (warning,) = clerk.split().warnings
    assert "ML1 202209 C 30 (long 16, short 0)" in warning


def test_an_overlap_is_told_once_and_cancelling_the_trade_ends_it(clerk):
    book(clerk, BALANCE, EARLIER)
    assert book(clerk, "2,B,2022-06-01,ML1,202209,C,120,buy,4,1,") == []
    receipt = clerk.books.import_trades(file_of("trade_id,account,action", "1,A,cancel"))
    assert receipt.warnings == []
    assert clerk.held("2022-06-10", account="A") == {"A ML1 202209 C 120": (10, 0, 100)}


def test_many_overlaps_are_counted(clerk):
    rows = [row.replace(",A,", f",A{n},") for n in range(7) for row in (BALANCE, EARLIER)]
    *shown, count = book(clerk, *rows)
    assert (len(shown), count) == (5, "7 opening balances in all come on top of a position.")
