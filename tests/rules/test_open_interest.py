"""Open interest, on a day and over a range."""

from tests.rules.support import column, contracts


def test_open_interest_sums_the_longs_of_the_accounts_in_view(clerk):
    contracts(clerk.books, "AI1,option,FR0000120073,110,202212", extra=",expiry")
    clerk.trades(
        "1,A,2022-06-01,AI1,202209,C,160,buy,7,5",
        "1,B,2022-06-01,AI1,202209,C,160,sell,5,5",
        "2,C,2022-06-01,AI1,202209,P,160,buy,3,5",
        "3,A,2022-06-01,AI1,202212,C,160,buy,1,5",
    )

    def interest(**query):
        rows = clerk.books.open_interest(as_of="2022-06-01", **query)
        return [(r.expiry, r.lot_size, r.open_interest, r.short, r.shares) for r in rows]

    assert interest(by="expiry") == [("202209", 100, 10, 5, 1000), ("202212", 110, 1, 0, 110)]
    assert interest(by="contract") == [(None, None, 11, 5, 1110)]
    assert interest(account="B") == [("202209", 100, 0, 5, 0)]


def restated(books, contract):
    days = {"from_date": "2022-06-15", "to_date": "2022-06-20"}
    rows = books.open_interest(by="contract", contract=contract, **days)
    return [(row.date.day, row.open_interest, row.restated) for row in rows]


def test_a_range_lists_business_days_and_restates_them_across_a_split(clerk):
    clerk.trades(
        "1,A,2022-06-01,ML1,202209,C,120,buy,10,1", "2,A,2022-06-01,ML1,202206,C,9,buy,1,1"
    )
    clerk.split()
    assert restated(clerk.books, "ML1") == [(15, 11, 44), (16, 44, 44), (17, 44, 44), (20, 40, 40)]


def test_what_a_split_left_alone_is_not_restated(clerk):
    clerk.trades("1,A,2022-06-01,ML6,202209,,,buy,10,1")
    alone = column("ML6", None, "unadjusted = true")
    clerk.add("N1", "2022-06-16", "ML6", "0.25", "position_multiplier = 4", alone)
    assert restated(clerk.books, "ML6")[:2] == [(15, 10, 10), (16, 10, 10)]


def test_restating_follows_a_position_into_its_new_code(clerk):
    clerk.trades("1,A,2022-06-01,ML6,202209,,,buy,10,1")
    clerk.add("N1", "2022-06-16", "ML6", "0.9", 'new_codes = { ML6 = "MLX" }')
    clerk.add("N2", "2022-06-17", "MLX", "0.5", "position_multiplier = 2")
    assert restated(clerk.books, "ML6") == [(15, 10, 20)]
