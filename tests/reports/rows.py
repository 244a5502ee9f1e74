"""A small report with a column of every type."""

import io
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from typing import Literal

from backoffice.files.reports import Report, Table, write_report
from ledger.domain.clock import PARIS

NOON = datetime(2022, 6, 16, 12, 0, tzinfo=PARIS)


@dataclass(slots=True)
class Holding:
    account: str = "007"
    expiry: str = "202209"
    right: Literal["C", "P"] | None = "C"
    strike: Decimal | None = Decimal("30.50")
    net: int = -4
    flex: bool = False
    day: date = date(2022, 6, 16)
    at: datetime | None = NOON
    trades: tuple[str, ...] = ("T-1", "T-2")


@dataclass(slots=True)
class Payment:
    account: str = "B"
    net: Decimal = Decimal("-0.23")
    currency: str = "EUR"


def holdings(*rows, **summary):
    return Report("Positions", [Table("positions", Holding, rows)], summary)


TWO_TABLES = Report(
    "Impact", [Table("positions", Holding, [Holding()]), Table("cash", Payment, [Payment()])]
)


def written(report, format):
    stream = io.BytesIO()
    write_report(report, format, stream)
    stream.seek(0)
    return stream
