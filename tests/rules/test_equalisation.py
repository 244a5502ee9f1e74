"""The payment that makes up for rounding an option's lot."""

from decimal import Decimal

import pytest

from backoffice import Refused
from tests.clerk import notice_file
from tests.rules.support import BONUS, MERGER, cash_on, column, contracts, publish

DAY, PRICE = "2022-06-20", "2022-06-17,ML1,202209,C,20,2.00"
LONG, SHORT = "A ML1 202209 C 20", "B ML1 202209 C 20"


@pytest.fixture
def clerk(clerk):
    clerk.trades(
        "1,A,2022-06-01,ML1,202209,C,20,buy,1000,2", "1,B,2022-06-01,ML1,202209,C,20,sell,1000,2"
    )
    return clerk


def test_it_is_pending_until_the_eves_own_price_then_estimated_then_published(clerk):
    clerk.add("N1", DAY, "ML1", MERGER, kind="merger")
    clerk.prices("2022-06-16,ML1,202209,C,20,9", "2022-06-20,ML1,202209,C,20,9")
    assert cash_on(clerk.books, DAY) == {LONG: (None, "pending"), SHORT: (None, "pending")}
    priced = clerk.prices(PRICE).sequence
    publish(clerk.books, "N1,ML1,202209,C,20,0.25")
    publish(clerk.books, "n1,ML1,202209,C,20,-0.24")
    estimated = {LONG: ("230.00", "estimated"), SHORT: ("-230.00", "estimated")}
    assert cash_on(clerk.books, DAY, known_at=priced) == estimated
    assert cash_on(clerk.books, DAY) == {
        LONG: ("-240.00", "published"),
        SHORT: ("240.00", "published"),
    }
    assert cash_on(clerk.books, "2022-06-17") == cash_on(clerk.books, "2022-06-21") == {}


@pytest.mark.parametrize("step", [1, -1])
def test_the_amount_under_the_live_id_holds_whichever_arrives_last(clerk, step):
    clerk.add("N1", DAY, "ML1", "0.6", kind="merger")
    clerk.add("N2", DAY, "ML1", MERGER, 'corrects = "N1"', kind="merger")
    for row in ["N1,ML1,202209,C,20,-0.40", "N2,ML1,202209,C,20,0.23"][::step]:
        publish(clerk.books, row)
    assert cash_on(clerk.books, DAY)[LONG] == ("230.00", "published")


def test_it_is_due_on_the_net_position_of_the_eve(clerk):
    clerk.trades(
        "2,A,2022-06-17T17:00,ML1,202209,C,20,sell,400,2,open",
        f"3,A,{DAY},ML1,202209,C,11.48,buy,5,2,",
        extra=",open_close",
    )
    clerk.prices(PRICE)
    clerk.add("N1", DAY, "ML1", MERGER, kind="merger")
    assert cash_on(clerk.books, DAY, account="A") == {LONG: ("138.00", "estimated")}


def test_a_lot_that_does_not_follow_from_the_ratio_is_never_guessed_at(clerk):
    clerk.prices(PRICE)
    clerk.add("N1", DAY, "ML1", MERGER, column("ML1", "202209", "lot_size = 100"))
    assert cash_on(clerk.books, DAY, account="A") == {LONG: (None, "pending")}


def test_there_is_none_for_a_split_or_an_expiry_left_alone(clerk):
    clerk.prices(PRICE)
    clerk.add("N1", DAY, "ML1", "0.25", "position_multiplier = 4")
    assert cash_on(clerk.books, DAY) == {}
    clerk.correct("N1", DAY, "ML1", MERGER, column("ML1", "202212", "lot_size = 174"))
    assert cash_on(clerk.books, DAY) == {}


def test_a_second_event_of_the_day_does_not_borrow_the_price_of_another_series(clerk):
    clerk.prices(PRICE, "2022-06-17,ML1,202209,C,18.18,50")
    clerk.add("N1", DAY, "ML1", BONUS, kind="bonus")
    clerk.books.notice_add(notice_file("N2", DAY, "ML1", MERGER), second_event=True)
    assert cash_on(clerk.books, DAY, account="A") == {
        LONG: ("0.00", "estimated"),
        "A ML1 202209 C 18.18": (None, "pending"),
    }


def test_an_amount_may_come_before_its_notice_and_outlives_a_change_of_id(clerk):
    assert "unused as yet" in publish(clerk.books, "N1,ML1,202209,C,20,0.24").warnings[0]
    clerk.add("N1", DAY, "ML1", "0.6")
    clerk.correct("N2", DAY, "ML1", MERGER, 'corrects = "N1"')
    assert cash_on(clerk.books, DAY, account="A") == {LONG: ("240.00", "published")}
    with pytest.raises(Refused, match="only options"):
        publish(clerk.books, "N1,ML6,202209,,,0.24")


def test_totals_keep_currencies_apart_and_count_what_is_pending(clerk):
    contracts(clerk.books, "GB6,future,FR0000121261,10,GBP", extra=",currency")
    clerk.trades(f"2,A,{DAY},GB6,202209,,,buy,1,5", "3,A,2022-06-01,ML1,202209,P,20,buy,1,2")
    clerk.prices(PRICE, f"{DAY},GB6,202209,,,6")
    clerk.add("N1", DAY, "ML1", MERGER)
    totals = clerk.books.cash_totals(as_of=DAY, account="A")
    assert [(t.currency, t.amount, t.pending) for t in totals] == [
        ("EUR", Decimal(230), 1),
        ("GBP", Decimal(10), 0),
    ]
