"""A future's part of the attachment: its lot, and its prices before and after."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from backoffice.files.notices import spelling
from backoffice.files.notices.lines import Line
from backoffice.files.notices.reading import quoted, refusal

_EXPIRY = rf"{spelling.MONTH_EXPIRY}|\b20[0-9]{{2}} ?[0-9]{{2}}\b"


class PricePair(NamedTuple):
    line: int
    expiry: str
    settlement: Decimal
    adjusted: Decimal
    printed: str


@dataclass(slots=True)
class FutureTable:
    line: int
    contract: str
    lot: int | None = None
    prices: list[PricePair] = field(default_factory=list)
    unpriced: list[str] = field(default_factory=list)
    """Expiries whose row of prices is still to come."""

    def take_lot(self, text: str, line: int) -> None:
        """Read what follows the contract's code, where a lot size may stand."""
        if printed := re.sub(r"(?i)(?:adjusted )?lot size|[:()]", "", text).strip():
            lot = spelling.whole_number(printed)
            if not lot or self.lot not in (None, lot):
                raise refusal(
                    f"{quoted(printed)} cannot be the one lot size of {self.contract}. Mend it.",
                    line,
                )
            self.lot, self.line = lot, line

    def take(self, line: Line) -> bool:
        """Read a line below the heading. False if it is no part of a table."""
        text = line.text
        if re.match(r"(?i)(?:adjusted )?lot size", text):
            self.take_lot(text, line.number)
        elif re.fullmatch(rf"(?:(?:{_EXPIRY}) ?)+", text, re.IGNORECASE):
            self.require_prices(line.number)
            names = re.findall(_EXPIRY, text, re.IGNORECASE)
            self.unpriced = [spelling.expiry(name) or name for name in names]
        elif re.search("[0-9][.,][0-9]", text) and not re.search("[A-Za-z]{3}", text):
            self._take_prices(line)
        else:
            return False
        return True

    def require_prices(self, line: int) -> None:
        if self.unpriced:
            raise refusal(
                f"{self.contract} {self.unpriced[0]} has no prices, so the text is cut short or "
                "damaged. Give the whole notice.",
                line,
            )

    def _take_prices(self, line: Line) -> None:
        words = line.text.split()
        prices = [price for word in words if (price := spelling.figure(word)) is not None]
        if not len(prices) == len(words) == 2 * len(self.unpriced):
            raise refusal(
                f"{quoted(line.text)} is not a price and an adjusted price for each of "
                f"{len(self.unpriced)} legible expiries of {self.contract}. Mend the table.",
                line.number,
            )
        for pair in zip(self.unpriced, prices[::2], prices[1::2], words[1::2], strict=True):
            self.prices.append(PricePair(line.number, *pair))
        self.unpriced = []
