"""A file's decimal mark and date order are settled once, from all its rows, or not at all."""

import pytest

from tests.tables.support import read, refusal, table, utc

FAR = [{}] * 3000


@pytest.mark.parametrize(
    ("evidence", "instant"),
    [
        ({"traded_at": "13/06/2022"}, "2022-06-02T22:00"),
        ({"traded_at": "06/13/2022 10:00"}, "2022-03-05T23:00"),
        ({"expiry": "16/09/2022"}, "2022-06-02T22:00"),
    ],
)
def test_the_last_row_settles_the_first_date(evidence, instant):
    first, *_ = read(table({"traded_at": "03/06/2022"}, *FAR, evidence))
    assert first.traded_at == utc(instant)


def test_an_ambiguous_date_names_its_flag():
    content = table({"traded_at": "03/06/2022"})
    assert "--date-order dmy for 2022-06-03 or --date-order mdy for 2022-03-06" in refusal(content)
    assert read(content, date_order="mdy")[0].traded_at == utc("2022-03-05T23:00")


def test_a_short_year_may_come_first():
    content = table({"traded_at": "22/06/13"})
    assert "may begin with the day or the year" in refusal(content)
    assert read(content, date_order="dmy")[0].traded_at == utc("2013-06-21T22:00")


@pytest.mark.parametrize(
    ("column", "one", "other"), [("traded_at", "13/06/2022", "06/14/2022"), ("price", "2.5", "2,5")]
)
def test_a_file_cannot_have_it_both_ways(column, one, other):
    said = refusal(table({column: one}, *FAR, {column: other}))
    assert all(part in said for part in ("row 3003", one, other))


def test_a_flag_does_not_bend_a_cell_that_contradicts_it():
    assert "--decimal" in refusal(table({"price": "2.5"}), decimal=",")
    assert "--date-order" in refusal(table({"traded_at": "13/06/2022"}), date_order="mdy")


@pytest.mark.parametrize(
    ("cell", "evidence", "price"),
    [
        ("1,020", "90.91", "1020"),
        ("1,020", "90,91", "1.02"),
        ("1.020", "90.91", "1.02"),
        ("1.020", "90,91", "1020"),
    ],
)
@pytest.mark.parametrize("delimiter", ",;")
def test_the_last_row_settles_the_first_number(cell, evidence, price, delimiter):
    first, *_ = read(table({"price": cell}, *FAR, {"strike": evidence}, delimiter=delimiter))
    assert first.price == price


def test_a_plain_csv_file_has_decimal_points():
    rows = read(table({"price": "1.020"}, {"price": "4.125", "quantity": "1,020"}))
    assert [(row.price, row.quantity) for row in rows] == [("1.02", 5), ("4.125", 1020)]


@pytest.mark.parametrize(
    ("column", "cell", "delimiter", "with_comma"),
    [
        ("price", "1,020", ",", "1.02"),
        ("price", "1,020", ";", "1.02"),
        ("price", "1.020", ";", "1020"),
        ("quantity", "1.000", ",", 1000),
        ("quantity", "1,000", ",", 1),
    ],
)
def test_an_ambiguous_number_names_its_flag(column, cell, delimiter, with_comma):
    content = table({column: cell}, delimiter=delimiter)
    assert "--decimal" in refusal(content)
    assert getattr(read(content, decimal=",")[0], column) == with_comma
