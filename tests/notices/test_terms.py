"""The header and the terms of a notice's text."""

from datetime import date
from decimal import Decimal

import pytest

from tests.notices.support import (
    BONUS,
    SPLIT,
    altered,
    column,
    line_of,
    problem_with,
    read,
    with_terms,
)
from tests.notices.synthetic import NEW_ISIN, OLD_ISIN, SyntheticNotice

ORDERS_STAY = [f"Line {line_of('Orders:', BONUS)}: Working orders are taken to stay in the book."]


def test_a_clean_notice_is_read_without_a_doubt() -> None:
    reading = read(BONUS)
    assert reading.notice.model_dump(exclude={"expiries"}, exclude_defaults=True) == {
        "id": "CA240308DE1",
        "company": "Verrerie du Nord",
        "kind": "bonus",
        "issue_date": date(2024, 3, 8),
        "effective_date": date(2024, 3, 11),
        "contracts": ("VN1", "VN2", "VN6", "VN8"),
        "ratio": Decimal("0.8"),
        "old_isin": OLD_ISIN,
    }
    assert (reading.cells_checked, reading.mismatches, reading.warnings) == (22, [], [])


@pytest.mark.parametrize(
    ("event", "ratio", "kind", "lot"),
    [
        ("Reverse stock split", "10", "reverse_split", 10),
        ("Share consolidation", "3.00000000", "reverse_split", 33),
        ("Rights Issue", "0.74283989", "rights", 135),
        ("Special dividend", "0.87237480", "special_dividend", 115),
        ("Spin-off", "0.94242707", "demerger", 106),
        ("Demerger", "0.94242707", "demerger", 106),
        ("Merger", "1.25", "merger", 80),
    ],
)
def test_each_kind_of_event(event: str, ratio: str, kind: str, lot: int) -> None:
    reading = read(SyntheticNotice(event=event, ratio=ratio).text())
    assert (reading.notice.kind, column(reading, "VN1", "202406").lot_size) == (kind, lot)
    assert reading.mismatches + reading.warnings == []


@pytest.mark.parametrize(
    ("words", "ratio", "times"),
    [
        ("two", "0.5", 2),
        ("Seven", "0.14285714", 7),
        ("sixteen", "0.0625", 16),
        ("twenty-five", "0.04", 25),
        ("one hundred", "0.01", 100),
        ("five (5)", "0.2", 5),
        ("a factor of 10", "0.1", 10),
    ],
)
def test_a_multiplier_in_words_or_figures(words: str, ratio: str, times: int) -> None:
    text = SyntheticNotice(event="Split", ratio=ratio, multiplier=words).text()
    assert read(text).notice.position_multiplier == times


@pytest.mark.parametrize(
    "spelling", ["11th March 2024", "Monday 11 Mar 2024", "March 11, 2024", "2024-03-11"]
)
def test_spellings_of_a_date(spelling: str) -> None:
    assert read(altered(BONUS, "11 March 2024", spelling)).notice == read(BONUS).notice


def test_an_effective_date_displaced_below_the_contracts() -> None:
    text = altered(
        BONUS, "Effective Date: 11 March 2024\nContracts:", "Contracts:\nEffective Date:"
    )
    reading = read(altered(text, "Company:", "11 March 2024\nCompany:"))
    assert reading.notice == read(BONUS).notice
    assert "found among the contracts" in reading.warnings[0]


@pytest.mark.parametrize(
    ("field", "terms", "isins"),
    [
        (f"Old: {OLD_ISIN} New: {NEW_ISIN}", "", (OLD_ISIN, NEW_ISIN)),
        (f"New: {NEW_ISIN} Old: {OLD_ISIN}", "", (OLD_ISIN, NEW_ISIN)),
        (f"{NEW_ISIN} (new) {OLD_ISIN} (old)", "", (OLD_ISIN, NEW_ISIN)),
        (f"{OLD_ISIN} New ISIN: {NEW_ISIN}", "", (OLD_ISIN, NEW_ISIN)),
        (f"New: {NEW_ISIN}", "", (None, NEW_ISIN)),
        (OLD_ISIN, f"They are re-designated to ISIN {NEW_ISIN}.", (OLD_ISIN, NEW_ISIN)),
        (f"{OLD_ISIN} ISIN Sud: {NEW_ISIN}", "They are re-designated.", (OLD_ISIN, NEW_ISIN)),
        (f"{OLD_ISIN} ISIN Sud: {NEW_ISIN}", "Sud is spun off.", (OLD_ISIN, None)),
        (f"Sud: {NEW_ISIN} Verrerie: {OLD_ISIN}", "They are re-designated.", (OLD_ISIN, NEW_ISIN)),
        (f"{OLD_ISIN} ISIN Rights: {NEW_ISIN}", "They are not re-designated.", (OLD_ISIN, None)),
        (f"{OLD_ISIN} ISIN New Sud: {NEW_ISIN}", "Sud is spun off.", (OLD_ISIN, None)),
    ],
)
def test_old_and_new_isins(field: str, terms: str, isins: tuple[str | None, str | None]) -> None:
    notice = read(SyntheticNotice(isin=field, more_terms=[terms]).text()).notice
    assert (notice.old_isin, notice.new_isin) == isins


@pytest.mark.parametrize(
    ("sentence", "codes"),
    [
        ("The trading code changes from VN1 to VNX.", {"VN1": "VNX"}),
        ("VN1 becomes VNX and VN2 becomes VNY.", {"VN1": "VNX", "VN2": "VNY"}),
        ("VN1 and VN2 are renamed VNX and VNY respectively.", {"VN1": "VNX", "VN2": "VNY"}),
        ("Contract VN1 will be re-designated as VNX.", {"VN1": "VNX"}),
        ("VN1 will be changed to VNX.", {"VN1": "VNX"}),
        ("VN1 is replaced by VNX.", {"VN1": "VNX"}),
        ("The contract codes remain the same.", {}),
        ("VN1 becomes VNX. New series will be listed under the code VN1.", {"VN1": "VNX"}),
        ("VN1 is re-designated as a contract based on VDN ordinary shares (symbol VN).", {}),
    ],
)
def test_new_codes(sentence: str, codes: dict[str, str]) -> None:
    assert read(with_terms(sentence)).notice.new_codes == codes


def test_only_plain_words_make_a_correction() -> None:
    assert read(BONUS).notice.corrects is None
    correction = read(with_terms("This replaces notice No. CA240307DE2."))
    assert correction.notice.corrects == "CA240307DE2"
    hinted = read(altered(BONUS, "NOTICE", "NOTICE - CORRECTION"))
    assert hinted.notice.corrects is None
    assert "reads like a correction" in hinted.warnings[0]


@pytest.mark.parametrize(
    ("words", "cancels", "warnings"),
    [
        ("Working orders will not be cancelled", False, ORDERS_STAY),
        ("Working orders remain in the book", False, ORDERS_STAY),
        ("No orders will be cancelled", False, ORDERS_STAY),
        ("Working orders will be withdrawn and will not remain in the book", True, []),
        ("Trading halts", True, ["The notice is silent on orders. It is taken to cancel them."]),
    ],
)
def test_orders(words: str, cancels: bool, warnings: list[str]) -> None:
    reading = read(altered(BONUS, "Orders: Working orders are cancelled", words))
    assert (reading.notice.cancels_orders, reading.warnings) == (cancels, warnings)


@pytest.mark.parametrize(
    ("words", "day"), [("on or before 8 March 2024", 8), ("before the Effective Date", 10)]
)
def test_a_dividend_cutoff_of_its_own(words: str, day: int) -> None:
    text = altered(BONUS, "on or before the Effective Date", words)
    assert read(text).notice.dividend_cutoff == date(2024, 3, day)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("Ratio: 0.80000000", "Ratio\t0.80000000"),
        ("Ratio: 0.80000000", "Exchange ratio: 1.25\nRatio: 0.80000000"),
        ("is divided by the ratio", "is to be divided by the ratio"),
        ("is divided by the ratio", "is adjusted by dividing it by the ratio"),
        ("ex-date", "ex-dividend date"),
        ("Bonus issue", "Scrip issue"),
    ],
)
def test_the_same_term_in_other_words(old: str, new: str) -> None:
    reading = read(altered(BONUS, old, new))
    assert (reading.notice, reading.warnings) == (read(BONUS).notice, [])


def test_a_split_that_keeps_a_named_contracts_lot_does_not_leave_it_alone() -> None:
    text = altered(SPLIT, "Lot Size: Unchanged", "No adjustment is made to the lot size of VN6")
    assert read(text).notice == read(SPLIT).notice


@pytest.mark.parametrize(
    "sentence",
    [
        "With no open interest in the VN6 contract, no adjustment is made.",
        "With no open interest in the Verrerie du Nord SSF, no adjustment is made.",
        "There is no open interest in Single Stock Futures, so these will not be adjusted.",
        "There is no open interest in VN6. No adjustment is made.",
        "VN6, being without open interest, has not been adjusted.",
        "No adjustment has been made to contract VN6.",
        "Single Stock Futures: As there is no open interest, no adjustment is made.",
    ],
)
def test_a_contract_without_open_interest_is_left_alone(sentence: str) -> None:
    text = with_terms(sentence)
    start, end = text.index("Single Stock Futures:\t"), text.index("Single Stock Dividend Futures:")
    reading = read(text[:start] + text[end:])
    assert [(e.contract, e.expiry) for e in reading.notice.expiries if e.unadjusted] == [
        ("VN6", None)
    ]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (with_terms("Orders may be submitted as from 12 March 2024."), "12 March 2024"),
        (altered(BONUS, "08 March", "18 March"), "before it was issued"),
        (altered(BONUS, "Bonus issue", "Reverse split"), "unusual"),
        (with_terms("VNX will trade beside VN1."), "VNX is taken not to be a new contract code"),
        (with_terms("This is a preliminary notice."), "preliminary"),
    ],
)
def test_what_looks_odd_is_a_warning(text: str, doubt: str) -> None:
    (warning,) = read(text).warnings
    assert doubt in warning


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Ratio: 0.80000000", "Package Method", "package method"),
        ("Ratio: 0.80000000", "Fair value method", "fair value"),
        ("Ratio: 0.80000000", "Indicative ratio: 0.8", "preliminary"),
        ("0.80000000", "4/5", "not a plain number"),
        ("0.80000000", "80 %", "not a plain number"),
        ("0.80000000", "0.800 00000", "not a plain number"),
        ("0.80000000", "0", "above zero"),
        ("11 March 2024", "11/03/2024", "not one certain day"),
        ("11 March 2024", "31 February 2024", "not one certain day"),
        ("11 March 2024", "to be announced", "not one certain day"),
        ("Bonus issue", "Delisting", "not an event"),
        (OLD_ISIN, "FR0000000011", "check digit"),
        (OLD_ISIN, "FR00000 00010", "not an ISIN"),
        ("is divided by the ratio", "is multiplied by the ratio", "not by ratio"),
        ("Exercise Prices: Each is multiplied", "Exercise prices are divided", "divides prices"),
        ("on or before the Effective Date", "in spring", "last ex-date"),
    ],
)
def test_a_term_that_cannot_be_followed_is_refused_at_its_line(
    old: str, new: str, cause: str
) -> None:
    problem = problem_with(altered(BONUS, old, new))
    assert cause in problem.message
    assert problem.row == line_of(old, BONUS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (altered(BONUS, "0.80000000", "to be announced"), "no ratio"),
        (altered(BONUS, " No. CA240308DE1", ""), "no notice number"),
        (altered(BONUS, "Company:", ""), "no 'Company:'"),
        (altered(BONUS, "VN1, VN2", "VN1, etc"), "not a contract code"),
        (with_terms("Ratio: 0.9"), "two different ratios"),
        (with_terms("All positions are multiplied by 2."), "both divides lots and multiplies"),
        (with_terms("Day orders remain in the book."), "both cancels orders and keeps"),
        (with_terms("VN1 and VN2 get the code VNX."), "which contract gets which code"),
        (with_terms("With no open interest in VN6, no adjustment is made."), "has a table"),
        (with_terms("With no open interest in VN6 Dec24, no adjustment is made."), "not clear"),
        (with_terms("With no open interest in VN6, no adjustment is made to Dec24."), "not clear"),
        (with_terms("There is no open interest in VN6, and VN8 is adjusted."), "not clear"),
        (with_terms("Some series of VN1 are not adjusted."), "not clear"),
        (altered(SPLIT, "by 4", "by 5"), "contradicts"),
        (altered(SPLIT, "by 4", "by 4.5"), "whole number"),
        (altered(SPLIT, "by 4", "by four (5)"), "whole number"),
        (altered(SPLIT, "are multiplied by 4", "are divided by 4"), "whole number"),
        (altered(SPLIT, "are multiplied by 4", "stay"), "neither divides lots"),
        (with_terms("VN1 becomes VNX.", "VN1 becomes VNY."), "two new codes"),
        (BONUS + SPLIT, "a second notice"),
    ],
    ids=lambda value: value[:30],
)
def test_incomplete_or_contradictory_terms_are_refused(text: str, cause: str) -> None:
    assert cause in problem_with(text).message
