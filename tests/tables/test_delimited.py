"""CSV and its kin: encodings, headers, what surrounds the data, and damage."""

import pytest

from tests.tables.support import HEADER, ROW, TRADE, lines, problems_of, read, refusal, table


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("delimiter", ",;\t|")
def test_encodings_and_delimiters(encoding, delimiter):
    content = table({"account": "Société"}, delimiter=delimiter).encode(encoding)
    assert read(content) == [TRADE._replace(account="Société")]


def test_the_only_accent_is_in_the_last_row():
    warnings = []
    content = table(*[{}] * 3000, {"account": "Zoë"}).encode("cp1252")
    assert read(content, warnings=warnings)[-1].account == "Zoë"
    assert warnings == ["Read as Windows-1252. If 'Zoë' looks wrong, give --encoding."]


@pytest.mark.parametrize(
    ("account", "encoding"),
    [("Société", "cp850"), ("Société", "mac-roman"), ("Łódź", "cp1250"), ("Счет", "cp1251")],
)
def test_another_code_page_must_be_named(account, encoding):
    content = table({"account": account}).encode(encoding)
    assert "--encoding" in refusal(content)
    assert read(content, encoding=encoding)[0].account == account


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_line_endings(ending):
    assert read(lines(HEADER, ROW).replace("\n", ending)) == [TRADE]


def test_excel_names_the_delimiter():
    assert read(lines("sep=~", HEADER, ROW).replace(",", "~")) == [TRADE._replace(row=3)]


def test_headings_in_any_case_order_and_spelling():
    warnings = []
    content = lines(
        'Qty,B/S,Price (EUR),Desk,Put/Call,STRIKE,Échéance,Symbol,"Trade\nDate",Account #,TradeID',
        "5,B,2,x,Call,120,U22,ML1,2022-06-01T10:00,A,T1",
    )
    assert read(content, warnings=warnings) == [TRADE._replace(row=3)]
    assert warnings == ["These columns were not read: 'Desk'."]


def test_our_own_name_wins_over_another_spelling():
    assert read(lines(f"Volume,{HEADER}", f"999,{ROW}")) == [TRADE]


@pytest.mark.parametrize("headings", ["Qty,Lots", "quantity,Quantity"])
def test_two_columns_with_equal_claims(headings):
    assert "could each be quantity" in refusal(lines(HEADER.replace("quantity", headings)))


def test_missing_columns_are_named_with_the_headings_left_over():
    said = refusal(lines("Title", HEADER.replace("side", "Way").replace("right,", ""), ROW))
    assert "row 2: has no column for side, right" in said
    assert "'Way'" in said


def test_futures_need_no_option_columns():
    content = lines(HEADER.replace("right,strike,", ""), ROW.replace("C,120,", ""))
    assert read(content) == [TRADE._replace(series="ML1 202209")]


def test_a_header_alone_has_no_rows():
    assert read(lines(HEADER)) == read(HEADER) == []


def test_titles_blanks_totals_and_notes_are_passed_over():
    warnings = []
    top = ("Trades; June", "Date:,2022-06-01", "")
    middle = (",,,,,,,,,", "  ", HEADER, "Subtotal,,,,202209,,120,,5,2")
    content = lines(*top, HEADER, ROW, *middle, ROW, "-----", "Generated on 2022-06-02")
    assert read(content, warnings=warnings) == [TRADE._replace(row=5), TRADE._replace(row=10)]
    assert {warning.split(" (")[0] for warning in warnings} == {"Row 9", "Row 12"}


@pytest.mark.parametrize(
    "row", ["T2", "T2,,,,,,,,5,", "Total,A,2022-06-01,ML1,,C,120,buy,5,2", ROW.replace(",", ";")]
)
def test_a_row_that_may_be_data_is_never_passed_over(row):
    assert {problem.row for problem in problems_of(lines(HEADER, ROW, row))} == {3}


def test_data_above_the_header_is_no_title():
    assert "row 1: looks like data" in refusal(lines(ROW, HEADER, ROW))


@pytest.mark.parametrize(("header", "row"), [(",", ","), (",", ""), ("", ",")])
def test_trailing_delimiters(header, row):
    assert read(lines(HEADER + header, ROW + row)) == [TRADE]


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        (HEADER, ROW.removesuffix(",2"), "only 9 of the header's 10"),
        (HEADER, f"{ROW},5", "has 11 cells"),
        (f"{HEADER},", f"{ROW},5", "has 11 cells"),
        (f"{HEADER},comment", f"{ROW},5,", "has 12 cells"),
        (HEADER, ROW.replace("A", '"A'), "never closed"),
        (HEADER, ROW.replace("A", '"A"B'), "misplaced"),
        (f"{HEADER},comment", f'{ROW},"5 inch\n{ROW},6 inch"', "misplaced"),
    ],
)
def test_a_row_that_does_not_split_cleanly(header, row, cause):
    [problem] = problems_of(lines(header, row))
    assert problem.row == 2
    assert cause in problem.message


def test_a_long_row_does_not_make_up_for_a_short_one():
    content = lines(HEADER, ROW.removesuffix(",2"), f"2,{ROW}")
    assert [problem.row for problem in problems_of(content)] == [2, 3]


def test_cells_of_several_lines_keep_the_numbering_across_blocks():
    rows = read(table(*[{"comment": "one\ntwo\nthree"}] * 4000))
    assert [row.row for row in rows] == list(range(2, 12002, 3))


def test_a_last_line_without_its_ending_may_be_cut_short():
    warnings = []
    assert read(f"{HEADER}\n{ROW}", warnings=warnings) == [TRADE]
    assert "cut short" in warnings[0]
