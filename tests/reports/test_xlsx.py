from datetime import datetime
from decimal import Decimal

import pytest
from openpyxl import load_workbook

from backoffice.files.reports import Report, Table, xlsx_writer
from ledger.domain.clock import PARIS
from tests.reports.rows import NOON, Holding, holdings, written


def workbook_of(report):
    return load_workbook(written(report, "xlsx"))


def test_cells_are_typed():
    sheet = workbook_of(holdings(Holding()))["positions"]
    day, noon = datetime(2022, 6, 16), datetime(2022, 6, 16, 12)
    assert list(sheet.values)[1] == ("007", "202209", "C", 30.5, -4, False, day, noon, "T-1; T-2")
    assert sheet["D2"].number_format == "#,##0.00"
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:I2")


def test_the_summary_comes_first():
    report = holdings(Holding(), as_of=NOON, totals={"EUR": Decimal("1.50")})
    assert [row for row in workbook_of(report).worksheets[0].values if row[0]] == [
        ("Positions", None),
        ("As of", datetime(2022, 6, 16, 12)),
        ("Totals: EUR", 1.5),
        ("Rows in positions", 1),
    ]


def test_the_end_of_a_day_stays_in_that_day():
    report = holdings(as_of=datetime(2022, 6, 3, 23, 59, 59, 999_999, PARIS))
    assert workbook_of(report)["Summary"]["B3"].value == datetime(2022, 6, 3, 23, 59, 59)


def test_an_empty_table_has_its_header():
    (header,) = workbook_of(holdings())["positions"].values
    assert header[:2] == ("account", "expiry")


@pytest.mark.parametrize("text", ["=1+1", "{=1+1}", "https://example.org", "<r><t>&</t></r>"])
def test_text_stays_text(text):
    workbook = workbook_of(holdings(Holding(account=text), account=text))
    for cell in workbook["positions"]["A2"], workbook["Summary"]["B3"]:
        assert (cell.value, cell.data_type, cell.hyperlink) == (text, "s", None)


def test_a_number_that_excel_would_round_is_text():
    sheet = workbook_of(holdings(Holding(strike=Decimal("1234567890.1234567"))))["positions"]
    assert sheet["D2"].value == "1234567890.1234567"


def test_text_too_long_for_a_cell_says_that_it_was_cut():
    sheet = workbook_of(holdings(Holding(account="x" * 40_000)))["positions"]
    assert "cut short" in sheet["A2"].value


def test_a_long_table_continues_on_another_sheet(monkeypatch):
    monkeypatch.setattr(xlsx_writer, "ROWS_PER_SHEET", 2)
    sheets = workbook_of(holdings(*(Holding(net=n) for n in range(4)))).worksheets[1:]
    assert {sheet.title: [cell.value for cell in sheet["E"]] for sheet in sheets} == {
        "positions": ["net", 0, 1],
        "positions (2)": ["net", 2, 3],
    }


def test_sheet_names_follow_excels_rules():
    tables = [Table(name, Holding, []) for name in ("summary", "a/b", "x" * 40)]
    names = workbook_of(Report("Odd", tables)).sheetnames
    assert names == ["Summary", "summary (2)", "a b", "x" * 31]
