"""An options table as it was printed: a column for each expiry, a row for each strike."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from backoffice.files.notices import spelling
from backoffice.files.notices.lines import Line, Span
from backoffice.files.notices.reading import Findings, quoted, refusal

_EXPIRY_LABEL = re.compile(r"(?:expiry|expiries|maturity)(?: date| month)?:?", re.IGNORECASE)
_LOT_LABEL = re.compile(r"\blot\b(?: sizes?)?:?", re.IGNORECASE)
_EDGE_TOLERANCE = 0.55

MAX_COLUMNS = 100


@dataclass(frozen=True, slots=True)
class StrikeRow:
    line: int
    strike: Decimal
    cells: tuple[str, ...]
    placed: bool
    """Whether the text shows which column each cell stands in."""
    after_break: bool


@dataclass(slots=True)
class OptionTable:
    line: int
    expiries: list[str]
    label_column: int
    """Converters sometimes put a column of junk before the strikes."""
    spans: list[Span]
    lots: list[int] = field(default_factory=list)
    rows: list[StrikeRow] = field(default_factory=list)
    _broken: bool = False

    @classmethod
    def starting_at(cls, line: Line) -> Self | None:
        """The table whose row of expiries this line is, if it is one."""
        labels = [n for n, cell in enumerate(line.cells[:3]) if _EXPIRY_LABEL.fullmatch(cell)]
        if not labels or (line.spans and labels[0]):
            return None
        start = labels[0] + 1
        names, spans = _without_trailing_blanks(line.cells[start:]), [*line.spans[start:]]
        if spans and len(names) % 2 == 0 and not any(map(spelling.expiry, names)):
            # Taken word by word, "2022 06" falls in two.
            names = tuple(f"{a} {b}" for a, b in zip(names[::2], names[1::2], strict=True))
            spans = [Span(a.left, b.right) for a, b in zip(spans[::2], spans[1::2], strict=True)]
        if len(names) > MAX_COLUMNS:
            raise refusal(f"the table has over {MAX_COLUMNS} columns. Check it.", line.number)
        expiries: list[str] = []
        for name in names or ("",):
            if not (expiry := spelling.expiry(name)) or expiry in expiries:
                raise refusal(
                    f"the column headed {quoted(name)} has no expiry of its own. Mend it to the "
                    "form 202209.",
                    line.number,
                )
            expiries.append(expiry)
        return cls(line.number, expiries, labels[0], spans)

    def take(self, line: Line, findings: Findings) -> bool:
        """Read a line below the expiries. False if it is no part of a table."""
        label, cells = self._split(line)
        if self._is_lot_row(line, label, cells):
            self._take_lots(line, cells)
        elif not any(re.search("[0-9]", cell) for cell in cells):
            if not spelling.figure(label):
                self._broken = bool(self.rows)
        elif line.spans and not all(re.fullmatch(r"[0-9.,]+|\W", word) for word in line.cells):
            self._broken = bool(self.rows)
            return False
        elif strike := spelling.figure(label):
            self._take_strike(line, strike, cells)
        elif sum(bool(spelling.expiry(cell)) for cell in cells) > 1 or re.search("(?i)xpir", label):
            raise refusal("these expiries are not labelled 'Expiry'. Mend the label.", line.number)
        else:
            figures = ", ".join(dict.fromkeys(cell for cell in cells if cell))
            findings.warn(
                f"A row without a legible strike was passed over: {quoted(figures)}.", line.number
            )
        return True

    def _split(self, line: Line) -> tuple[str, tuple[str, ...]]:
        if line.spans and (label := _LOT_LABEL.search(line.text)):
            return label[0], tuple(line.text[label.end() :].split())
        label_cell, *cells = line.cells[0 if line.spans else self.label_column :] or ("",)
        return label_cell, _without_trailing_blanks(tuple(cells))

    def _is_lot_row(self, line: Line, label: str, cells: tuple[str, ...]) -> bool:
        if not any(re.search("[0-9]", cell) for cell in cells):
            return False
        if _LOT_LABEL.search(label):
            return True
        # Where its label is lost, the lots' row is known by its place under the expiries.
        return not (self.lots or self.rows or line.spans or spelling.figure(label))

    def _take_lots(self, line: Line, cells: tuple[str, ...]) -> None:
        if self.lots or self.rows:
            raise refusal(
                "these lot sizes have no row of expiries above them. Restore it.", line.number
            )
        self.lots = [lot for cell in cells if (lot := spelling.whole_number(cell))]
        if not len(self.lots) == len(cells) == len(self.expiries):
            raise refusal(
                f"{quoted(' '.join(cells))} is not one lot size for each of "
                f"{len(self.expiries)} expiries. Mend whichever row is damaged.",
                line.number,
            )

    def _take_strike(self, line: Line, strike: Decimal, cells: tuple[str, ...]) -> None:
        placed = not line.spans or len(cells) == len(self.expiries)
        if not placed and (aligned := self._aligned(line)):
            cells, placed = aligned, True
        self.rows.append(StrikeRow(line.number, strike, cells, placed, self._broken))

    def _aligned(self, line: Line) -> tuple[str, ...] | None:
        """A row's words by column, provided that each stands squarely under an expiry."""
        cells = [""] * len(self.spans)
        for word, span in zip(line.cells[1:], line.spans[1:], strict=True):
            column = next((n for n, top in enumerate(self.spans) if _in_line(span, top)), None)
            if column is not None and not cells[column]:
                cells[column] = word
            elif self.spans and span.left > self.spans[-1].right:
                cells.append(word)
            else:
                return None
        return tuple(cells)


def _in_line(a: Span, b: Span) -> bool:
    """Whether two words share a left edge, a right edge or a centre."""
    left, right = a.left - b.left, a.right - b.right
    return min(abs(left), abs(right), abs(left + right) / 2) < _EDGE_TOLERANCE


def _without_trailing_blanks(cells: tuple[str, ...]) -> tuple[str, ...]:
    return cells[: max((n for n, cell in enumerate(cells, 1) if cell), default=0)]
