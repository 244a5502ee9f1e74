"""Tells the data in a grid from what people put around it: titles, blank rows, totals and notes.

A row is passed over only if it could not be data. Any other is read, and so refused if it is wrong.
"""

import re
from collections.abc import Iterable, Sequence

from backoffice.files.tables.header import Header, heading_key
from backoffice.files.tables.options import Warn
from backoffice.files.tables.table import Block, Request

_REMARK = re.compile(
    r"[\s*=<-]*((grand |sub|sous)?[ -]?total|totals|totaux|totaal|totale|sum|summe|gesamt|count"
    r"|end of|eof|fin d[eu]|page|generated|printed|exported|created|report|source|notes?"
    r"|(number of )?(rows|records)|\(?[0-9]+ (rows?|records?|trades|positions|lines))\b|\s*#\s",
    re.IGNORECASE,
)
_RULE = re.compile(r"[\s=_*+\x1a-]*")
_DIGIT = re.compile(r"[0-9]")
_FIGURE = re.compile(r"[\s0-9.,'’()+€−-]*|#ERROR!")
_REMARKS_SHOWN = 5


def refuse_data_above(
    request: Request, header: Header, above: Iterable[tuple[int, Sequence[str]]]
) -> None:
    """Rows above the header are taken for titles, which a row of data must never be."""
    needed = [at for name, at in header.positions.items() if name in request.layout.required]
    for row, cells in above:
        filled = [cells[at] for at in needed if at < len(cells) and cells[at].strip()]
        if len(filled) >= max(len(needed) - 1, 3) and sum(map(_has_digit, filled)) > 1:
            raise request.refusal(
                "looks like data, but is above the header. Move it below, or delete it.", row
            )


def _has_digit(cell: str) -> bool:
    return _DIGIT.search(cell) is not None


class Grid:
    """The rows below a header."""

    def __init__(self, request: Request, header: Header, warn: Warn) -> None:
        self._warn = warn
        self._positions = header.positions
        self._keys = [heading_key(cell) for cell in header.cells]
        telltales = filter(self._positions.__contains__, request.layout.telltales)
        self._telltales = [self._positions[name] for name in telltales]
        self._watched = self._telltales[0] if self._telltales else min(self._positions.values())
        self._ordinary: set[str] = set()
        self._remarks = 0

    def block(self, rows: Sequence[int], columns: Sequence[Sequence[str]]) -> Block:
        """The data among rows of the right width, given column by column."""
        block = Block(rows, {name: columns[at] for name, at in self._positions.items()})
        telltales = columns[self._watched]
        if self._ordinary.issuperset(telltales):
            return block
        odd = set(filter(self._is_odd, set(telltales)))
        self._ordinary = set(telltales) - odd
        if not odd:
            return block
        keep = [
            cell not in odd or not self.passes_over(rows[n], [column[n] for column in columns])
            for n, cell in enumerate(telltales)
        ]
        return block.only(keep)

    def passes_over(self, row: int, cells: Sequence[str]) -> bool:
        filled = {at: cell for at, cell in enumerate(cells) if not _RULE.fullmatch(cell)}
        if not filled:
            return True
        if len(cells) == len(self._keys) and all(
            heading_key(cell) == key for cell, key in zip(cells, self._keys, strict=True)
        ):
            return True
        # An account or a contract may well be called Total, but then its row names a series.
        if all(at in filled for at in self._telltales) and len(filled) > 1:
            return False
        label = filled.pop(min(filled))
        figures = (filled.get(at, "") for at in self._positions.values())
        if not _REMARK.match(label) or not all(map(_FIGURE.fullmatch, figures)):
            return False
        self._remarks += 1
        if self._remarks <= _REMARKS_SHOWN:
            more = " More may follow." if self._remarks == _REMARKS_SHOWN else ""
            self._warn(f"Row {row} ({label[:40]!r}) was passed over as a total or a note.{more}")
        return True

    def _is_odd(self, telltale: str) -> bool:
        key = heading_key(telltale)
        return key in ("", self._keys[self._watched]) or bool(_REMARK.match(telltale))
