"""Synthetic notices about an invented company, in Euronext's layout, as text and as PDF."""

import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from itertools import groupby

from reportlab.lib.pagesizes import A4, landscape
from reportlab.lib.styles import getSampleStyleSheet
from reportlab.platypus import Flowable, Paragraph, SimpleDocTemplate, Spacer, Table

OLD_ISIN = "FR0000000010"
NEW_ISIN = "FR0000000028"


@dataclass(frozen=True)
class SyntheticNotice:
    """By default a bonus issue of one for four. Give `multiplier` for one that keeps lots."""

    id: str = "CA240308DE1"
    company: str = "Verrerie du Nord"
    event: str = "Bonus issue"
    issued: date = date(2024, 3, 8)
    effective: date = date(2024, 3, 11)
    ratio: str = "0.80000000"
    multiplier: str | None = None
    isin: str = OLD_ISIN
    options: Mapping[str, int] = field(default_factory=lambda: {"VN1": 100, "VN2": 10})
    """Each option's code, and its lot before the event. Likewise the two kinds of future."""
    futures: Mapping[str, int] = field(default_factory=lambda: {"VN6": 100})
    dividend_futures: Mapping[str, int] = field(default_factory=lambda: {"VN8": 10_000})
    strikes: Mapping[str, Sequence[str]] = field(
        default_factory=lambda: {
            "202403": ("40", "42.5", "45", "50"),
            "202406": ("40", "50", "60"),
            "202412": ("30", "50", "60"),
        }
    )
    unadjusted: Sequence[str] = ()
    """Option expiries that keep their strikes and lot."""
    more_terms: Sequence[str] = ()

    def text(self) -> str:
        return "\n".join([*self._header(), *self._terms(), *self._attachment()]) + "\n"

    def pdf(self, *, ruled: bool = True) -> bytes:
        return pdf_of(self.text(), ruled=ruled)

    def _header(self) -> list[str]:
        products = {
            "Individual Equity Options": self.options,
            "Single Stock Futures": self.futures,
            "Single Stock Dividend Futures": self.dividend_futures,
        }
        return [
            "CORPORATE ACTION NOTICE",
            f"Paris Market No. {self.id}",
            f"Issue Date: {self.issued:%d %B %Y}",
            f"Effective Date: {self.effective:%d %B %Y}",
            "Contracts:",
            *(f"{name}\t{', '.join(codes)}" for name, codes in products.items() if codes),
            f"Company: {self.company}",
            f"ISIN: {self.isin}",
            f"Corporate action: {self.event}",
            "Reference: CA240102DE9",
        ]

    def _terms(self) -> list[str]:
        size = ["Lot Size: Each lot size is divided by the ratio; see the attachment."]
        if self.multiplier:
            size = [
                "Lot Size: Unchanged; see the attachment.",
                f"Positions: Members' positions are multiplied by {self.multiplier}.",
            ]
        return [
            "Adjustments: This synthetic notice makes these changes.",
            f"Ratio: {self.ratio}",
            *size,
            "Exercise Prices: Each is multiplied by the ratio.",
            "Dividends: For the EDSP, dividends with an ex-date on or before the Effective Date "
            "count at the ratio.",
            "Orders: Working orders are cancelled on the eve of the event.",
            *self.more_terms,
            "",
        ]

    def _attachment(self) -> list[str]:
        lines = [f"Attachment to Corporate Action Notice No. {self.id}", self.company, ""]
        for code, lot in self.options.items():
            lines += [f"Individual Equity Options: {code}", "", *self._option_table(lot), ""]
        for name, lots in (("Futures", self.futures), ("Dividend Futures", self.dividend_futures)):
            for code, lot in lots.items():
                lines += [
                    f"Single Stock {name}:\t{code}\t{self._lot(lot)}",
                    "",
                    f"{self.effective:Dec-%y}\t",
                    "settlement price\tadjusted settlement price",
                    f"48.1250\t{self._times_ratio('48.125', '0.0001')}",
                    "",
                ]
        return lines

    def _option_table(self, lot: int) -> list[str]:
        lots = [lot if expiry in self.unadjusted else self._lot(lot) for expiry in self.strikes]
        rows = [
            ["Expiry", *self.strikes],
            ["Adjusted lot size", *map(str, lots)],
            ["Strike price", *("Adjusted" for _ in self.strikes)],
        ]
        for strike in sorted({s for listed in self.strikes.values() for s in listed}, key=Decimal):
            rows.append([strike, *(self._cell(expiry, strike) for expiry in self.strikes)])
        return ["\t".join(row) for row in rows]

    def _cell(self, expiry: str, strike: str) -> str:
        if strike not in self.strikes[expiry]:
            return ""
        if expiry in self.unadjusted:
            return strike
        return f"{self._times_ratio(strike, '0.01').normalize():f}"

    # The ledger's own arithmetic is not used, so that the two can disagree.
    def _times_ratio(self, value: str, step: str) -> Decimal:
        return (Decimal(value) * Decimal(self.ratio)).quantize(Decimal(step), ROUND_HALF_UP)

    def _lot(self, lot: int) -> int:
        return lot if self.multiplier else int(lot / Decimal(self.ratio) + Decimal("0.5"))


def pdf_of(text: str, *, ruled: bool = True) -> bytes:
    """Sets a notice's text: runs of tabbed lines as tables, and the rest as paragraphs."""
    style = getSampleStyleSheet()["Normal"]
    grid = [("GRID", (0, 0), (-1, -1), 0.5, "black")] if ruled else []
    story: list[Flowable] = []
    for tabbed, lines in groupby(text.splitlines(), key=lambda line: "\t" in line):
        if tabbed:
            rows = [line.split("\t") for line in lines]
            story.append(Table(rows, style=[*grid, ("FONTSIZE", (0, 0), (-1, -1), 7)]))
        else:
            story += [Paragraph(line, style) if line else Spacer(1, 12) for line in lines]
    file = io.BytesIO()
    SimpleDocTemplate(file, pagesize=landscape(A4), invariant=True).build(story)
    return file.getvalue()
