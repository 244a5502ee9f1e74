"""A dividend future's final settlement price."""

import pytest

from backoffice import Refused
from tests.rules.support import MERGER, MICHELIN, NEW_ISIN, STELLANTIS, dividends


def price(books, expiry="202212", **point):
    return str(books.edsp("ML8", expiry, **point).edsp)


def test_it_sums_what_goes_ex_from_after_last_decembers_expiry_through_its_own(clerk):
    days = {"2021-12-17": 1, "2021-12-18": 2, "2022-06-17": 4, "2022-12-16": 8, "2022-12-17": 16}
    dividends(clerk.books, *(f"{MICHELIN},{day},{amount}" for day, amount in days.items()))
    expiries = "202206", "202212", "202312"
    assert [price(clerk.books, expiry) for expiry in expiries] == ["6.0000", "14.0000", "16.0000"]
    so_far = clerk.books.edsp("ML8", "202212", as_of="2022-06-16")
    assert (so_far.edsp, so_far.final) == (2, False)


def test_dividends_up_to_each_notices_cut_off_count_at_its_ratio(clerk):
    days = {"2022-05-17": "0.88", "2022-06-16": "1", "2022-06-17": "10"}
    before = dividends(clerk.books, *(f"{MICHELIN},{d},{a}" for d, a in days.items())).sequence
    clerk.split()
    assert price(clerk.books) == "10.4700"
    clerk.add("N2", "2022-06-20", "ML8", MERGER, "dividend_cutoff = 2022-06-16", kind="merger")
    assert price(clerk.books) == "10.2698"
    assert price(clerk.books, "202206") == "10.4700"  # it had expired before N2
    assert price(clerk.books, known_at=before) == "11.8800"


def test_a_dividend_counts_once_under_either_isin_and_its_latest_amount_holds(clerk):
    clerk.add("N1", "2022-06-16", "ML8", "0.25", f'new_isin = "{NEW_ISIN}"')
    dividends(clerk.books, f"{NEW_ISIN},2022-05-17,4", f"{MICHELIN},2022-11-15,9")
    assert price(clerk.books) == "10.0000"
    dividends(clerk.books, f"{MICHELIN},2022-05-17,4", f"{MICHELIN},2022-11-15,0.5")
    assert price(clerk.books) == "1.5000"


def test_what_an_acquirer_paid_before_the_merger_is_not_the_underlyings(clerk):
    clerk.add("N1", "2022-06-16", "ML8", "0.5", f'new_isin = "{STELLANTIS}"', kind="merger")
    own = f"{MICHELIN},2022-05-17,4", f"{STELLANTIS},2022-11-15,1"
    dividends(clerk.books, f"{STELLANTIS},2022-02-15,100", *own)
    assert (price(clerk.books), price(clerk.books, "202203")) == ("3.0000", "0.0000")


def test_only_a_listed_dividend_future_has_one(clerk):
    for contract, cause in (("ML6", "Name a dividend future"), ("ZZ9", "not a listed contract")):
        with pytest.raises(Refused, match=cause):
            clerk.books.edsp(contract, "202212")


def test_a_notices_old_isin_counts_though_the_contract_was_listed_under_the_new(clerk):
    isins = f'old_isin = "{NEW_ISIN}"', f'new_isin = "{MICHELIN}"'
    clerk.add("N1", "2022-06-16", "ML8", "0.25", *isins)
    dividends(clerk.books, f"{NEW_ISIN},2022-05-17,4.5")
    assert price(clerk.books) == "1.1250"
