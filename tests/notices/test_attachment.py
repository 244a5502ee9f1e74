"""The attachment's tables: what agrees, what is damage and what is a mismatch."""

import re
from decimal import Decimal

import pytest

from backoffice.files.notices import CheckedCell
from ledger.domain.errors import Refused
from tests.notices.support import (
    BONUS,
    altered,
    column,
    line_of,
    problem_with,
    read,
    strikes,
)
from tests.notices.synthetic import SyntheticNotice

LAST_EXPIRY_KEPT = SyntheticNotice(unadjusted=["202412"]).text()
VN2_HEADING = "Individual Equity Options: VN2\n"
TABLE_HEAD = "Expiry\t202403\t202406\t202412\nAdjusted lot size\t125\t125\t125\n"


def test_lots_strikes_and_prices() -> None:
    reading = read(BONUS)
    assert strikes(reading, "VN1", "202403") == {"40": "32", "42.5": "34", "45": "36", "50": "40"}
    assert column(reading, "VN2", "202412").lot_size == 13
    assert column(reading, "VN8", None).lot_size == 12_500
    prices = column(reading, "VN6", "202412")
    assert (prices.settlement_price, prices.adjusted_price) == (Decimal("48.125"), Decimal("38.5"))


def test_an_expiry_that_keeps_its_strikes_is_unadjusted() -> None:
    reading = read(LAST_EXPIRY_KEPT)
    kept = column(reading, "VN1", "202412")
    assert (kept.unadjusted, kept.lot_size, reading.mismatches) == (True, 100, [])
    assert {cell.verdict for cell in reading.cells if cell.expiry == "202412" and cell.strike} == {
        "unadjusted"
    }


@pytest.mark.parametrize("printed", ["41", "50", "4O", "40 48", "_"])
def test_a_cell_against_its_row_is_damage_and_never_a_strike(printed: str) -> None:
    reading = read(altered(BONUS, "50\t40\t40\t40", f"50\t40\t{printed}\t40"))
    assert strikes(reading, "VN1", "202406") == {"40": "32", "60": "48"}
    assert (
        CheckedCell("VN1", "202406", Decimal(50), printed, Decimal(40), "damaged") in reading.cells
    )
    assert (len(reading.warnings), reading.mismatches) == (1, [])


def test_a_row_where_nothing_agrees_is_a_mismatch_that_keeps_the_published_figure() -> None:
    reading = read(altered(BONUS, "40\t32\t32", "40\t32.01\t32.01"))
    line = line_of("40\t32", BONUS)
    assert reading.mismatches == [
        f"Line {line}: VN1 strike 40 is 32 by the ratio, "
        "but the notice has '32.01' in 202403, '32.01' in 202406."
    ]
    assert strikes(reading, "VN1", "202406")["40"] == "32.01"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (altered(BONUS, "38.5000", "38.5100"), "VN6 202412 price 48.125 is 38.5000"),
        (altered(BONUS, "\t125\t125\t125", "\t125\t127\t125"), "no whole lot"),
        (altered(BONUS, "Notice No. CA240308DE1", "Notice No. CA240308DE2"), "belongs to"),
        (altered(BONUS, "30\t\t\t24", "30\t\t\t24\t24"), "a column without an expiry"),
        (altered(LAST_EXPIRY_KEPT, "50\t40\t40\t50", "50\t40\t40\t40"), "changes others"),
        (SyntheticNotice(unadjusted=["202403", "202406", "202412"]).text(), "No strike"),
    ],
    ids=lambda value: value[:30],
)
def test_other_mismatches(text: str, cause: str) -> None:
    assert cause in read(text).mismatches[0]


@pytest.mark.parametrize(("lot", "doubt"), [("100", "keeps a lot of 100"), ("150", "implies 120")])
def test_an_unexpected_lot_is_taken_as_printed_with_a_warning(lot: str, doubt: str) -> None:
    reading = read(altered(BONUS, "\t125\t125\t125", f"\t125\t{lot}\t125"))
    assert column(reading, "VN1", "202406").lot_size == int(lot)
    assert doubt in reading.warnings[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("202403\t202406", "2024 03\tJun-24"),
        ("VN8\t12500", "VN8\t12.500"),
        ("VN8\t12500", "VN8\tLot size 12 500"),
        ("42.5\t34", "42,50\t34,00"),
        ("45\t36", "\n3\nCORPORATE ACTION NOTICE\n\n45\t36"),
        ("45\t36", f"Individual Equity Options: VN1\n{TABLE_HEAD}45\t36"),
        ("Adjusted lot size", ""),
        ("VN1, VN2", "VN1, V <i>N2</i>"),
    ],
)
def test_spellings_and_page_breaks_change_nothing(old: str, new: str) -> None:
    assert read(altered(BONUS, old, new)).notice == read(BONUS).notice


def test_a_heading_that_follows_its_table() -> None:
    text = altered(BONUS, VN2_HEADING, "")
    reading = read(altered(text, "Single Stock Futures:", f"{VN2_HEADING}Single Stock Futures:"))
    assert reading.notice == read(BONUS).notice
    assert "taken to be VN2's" in reading.warnings[0]


def test_a_future_without_a_lot_follows_the_ratio_with_a_warning() -> None:
    reading = read(altered(BONUS, "VN6\t125", "VN6"))
    assert [e.expiry for e in reading.notice.expiries if e.contract == "VN6"] == ["202412"]
    assert "VN6 has no lot size" in reading.warnings[0]


def test_a_table_in_two_halves() -> None:
    half = "Expiry\t202506\nAdjusted lot size\t125\n70\t56\n\n"
    assert strikes(read(altered(BONUS, VN2_HEADING, half + VN2_HEADING)), "VN1", "202506") == {
        "70": "56"
    }


def test_a_junk_first_column() -> None:
    text = re.sub(r"(?m)^(?=(Expiry|Adjusted lot size|[0-9.]+)(\t.*){3})", "9 1.5\t", BONUS)
    assert read(text).notice == read(BONUS).notice


def test_tables_drawn_with_bars_or_aligned_with_spaces() -> None:
    barred = re.sub(
        r"(?m)^.*\t.*$", lambda m: "| " + m[0].replace("\t", " | ") + " |", LAST_EXPIRY_KEPT
    )
    assert read(barred).notice == read(LAST_EXPIRY_KEPT).notice
    assert read(LAST_EXPIRY_KEPT.expandtabs(20)).notice == read(LAST_EXPIRY_KEPT).notice


def test_a_table_that_lost_its_blanks_is_read_only_if_no_column_matters() -> None:
    reading = read(re.sub(r"\t+", " ", BONUS))
    assert (column(reading, "VN1", "202412").lot_size, reading.cells_checked) == (125, 22)
    assert "which expiry" in problem_with(re.sub(r"\t+", " ", LAST_EXPIRY_KEPT)).message


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("202406", "2O24O6", "no expiry of its own"),
        ("202406", "", "no expiry of its own"),
        ("202406", "202403", "no expiry of its own"),
        ("\t202412\n", "\n", "one lot size for each"),
        ("\t125\t125\t125", "\t125\t\t125", "one lot size for each"),
        ("Expiry\t", "Expi ry\t", "no heading or row of expiries"),
        ("Adjusted lot size\t125\t125\t125\n", "", "no lot sizes"),
        ("45\t36", "40\t32", "strike 40 twice"),
        (VN2_HEADING, "", "2 options tables under 1 headings"),
        ("Options: VN2", "Options: VN3", "does not name such a contract"),
        ("Attachment to", "Enclosed with", "outside the attachment"),
        ("Dec-24", "Dcc-24", "legible expiries"),
        ("VN6\t125", "VN6\t12S", "lot size of VN6"),
    ],
)
def test_a_column_is_never_dropped_or_guessed(old: str, new: str, cause: str) -> None:
    assert cause in problem_with(altered(BONUS, old, new)).message


def test_a_text_cut_anywhere_is_refused_or_loses_only_what_follows_the_ratio() -> None:
    whole = read(LAST_EXPIRY_KEPT).notice
    refused = 0
    for end in range(len(LAST_EXPIRY_KEPT)):
        try:
            reading = read(LAST_EXPIRY_KEPT[:end])
        except Refused:
            refused += 1
            continue
        if not reading.mismatches:
            kept = reading.notice.expiries
            assert kept == whole.expiries[: len(kept)]
            assert {terms.contract for terms in kept} >= {"VN1", "VN2", "VN6"}
    assert refused > 0.8 * len(LAST_EXPIRY_KEPT)


@pytest.mark.parametrize(
    ("text", "lots", "damaged"),
    [
        (BONUS, "\t125\t125\t125", "\t125\t13\t125"),
        (BONUS, "\t125\t125\t125", "\t125\t125\t1"),
        (LAST_EXPIRY_KEPT, "\t125\t125\t100", "\t125\t125\t10"),
    ],
    ids=["another standard's", "a stray 1", "in an unadjusted expiry"],
)
def test_a_lot_out_of_scale_with_its_row_is_a_mismatch(text: str, lots: str, damaged: str) -> None:
    (mismatch,) = read(altered(text, lots, damaged)).mismatches
    assert "no one standard lot" in mismatch
