import csv
import io

import pytest

from tests.reports.rows import TWO_TABLES, Holding, holdings, written

HEADER = "account,expiry,right,strike,net,flex,day,at,trades\r\n"


def rows_of(report):
    return list(csv.DictReader(io.TextIOWrapper(written(report, "csv"), "utf-8", newline="")))


def test_cells_are_spelt_as_in_json():
    assert written(holdings(Holding("Société", right=None)), "csv").read().decode() == (
        f"{HEADER}Société,202209,,30.50,-4,false,2022-06-16,2022-06-16T12:00:00+02:00,T-1; T-2\r\n"
    )


def test_an_empty_table_has_its_header():
    assert written(holdings(), "csv").read().decode() == HEADER


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\tA", "\rA", " =1+1"])
def test_text_never_becomes_a_formula(text):
    (row,) = rows_of(holdings(Holding(account=text, trades=(text,))))
    assert (row["account"], row["trades"], row["net"]) == (f"'{text}", f"'{text}", "-4")


def test_several_tables_share_their_columns():
    rows = rows_of(TWO_TABLES)
    assert next(iter(rows[0])) == "section"
    assert [(r["section"], r["account"], r["strike"], r["currency"]) for r in rows] == [
        ("positions", "007", "30.50", ""),
        ("cash", "B", "", "EUR"),
    ]


def test_a_column_of_integers_and_decimals_stays_numeric():
    assert [row["net"] for row in rows_of(TWO_TABLES)] == ["-4", "-0.23"]
