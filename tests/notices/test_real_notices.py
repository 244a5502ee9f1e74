"""Four real notices, as a PDF converter left them."""

import csv
from datetime import date
from decimal import Decimal

import pytest

from backoffice.files.notices import NoticeReading, notice_as_toml
from tests.notices.support import column, read
from tests.samples import SAMPLES, needs_samples

pytestmark = needs_samples

COMPANIES = ["valeo", "peugeot", "air-liquide", "michelin"]


def real(company: str) -> NoticeReading:
    (path,) = (SAMPLES / "notices").glob(f"*-{company}.txt")
    return read(path.read_bytes())


def test_every_published_cell() -> None:
    readings = {reading.notice.id: reading for reading in map(real, COMPANIES)}
    with (SAMPLES / "notices" / "published.csv").open() as file:
        published = [*csv.DictReader(file)]
    for cell in published:
        terms = column(readings[cell["notice"]], cell["contract"], cell["expiry"])
        assert terms.strikes[Decimal(cell["strike"])] == Decimal(cell["adjusted_strike"]), cell
        assert terms.lot_size == int(cell["adjusted_lot_size"]), cell
    strikes_read = sum(len(e.strikes) for r in readings.values() for e in r.notice.expiries)
    assert strikes_read == len(published) == 1063


@pytest.mark.parametrize(
    ("company", "kind", "effective", "ratio", "multiplier", "new_isin", "cutoff"),
    [
        ("valeo", "split", date(2016, 6, 6), "0.333333333", 3, "FR0013176526", None),
        (
            "peugeot",
            "merger",
            date(2021, 1, 18),
            "0.57405281",
            None,
            "NL00150001Q9",
            date(2021, 1, 15),
        ),
        ("air-liquide", "bonus", date(2022, 6, 6), "0.90909091", None, None, None),
        ("michelin", "split", date(2022, 6, 16), "0.25", 4, "FR001400AJ45", None),
    ],
)
def test_terms(
    company: str,
    kind: str,
    effective: date,
    ratio: str,
    multiplier: int | None,
    new_isin: str | None,
    cutoff: date | None,
) -> None:
    reading = real(company)
    notice = reading.notice
    assert (notice.kind, notice.effective_date, str(notice.ratio)) == (kind, effective, ratio)
    assert (notice.position_multiplier, notice.new_isin) == (multiplier, new_isin)
    assert (notice.dividend_cutoff, notice.cancels_orders) == (cutoff, True)
    assert (notice.corrects, notice.new_codes, reading.mismatches) == (None, {}, [])
    assert read(notice_as_toml(reading)).notice == notice


def test_what_is_left_alone_and_the_lots_of_futures() -> None:
    columns = [terms for company in COMPANIES for terms in real(company).notice.expiries]
    assert [(e.contract, e.expiry) for e in columns if e.unadjusted] == [
        ("UG6", None),
        ("AI1", "202612"),
        ("ML6", None),
        ("ML7", None),
    ]
    assert {e.contract: e.lot_size for e in columns if e.lot_size and not e.expiry} == {
        "FR8": 10_000,
        "UG8": 17_420,
        "AI6": 110,
        "AI8": 11_000,
        "ML8": 10_000,
    }


def test_damage_and_assumptions_are_reported() -> None:
    damaged = {cell.printed for cell in real("peugeot").cells if cell.verdict == "damaged"}
    assert damaged >= {"1", "2", "12.63 12.74"}
    assert any("silent on orders" in warning for warning in real("valeo").warnings)
