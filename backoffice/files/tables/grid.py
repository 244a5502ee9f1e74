"""Tells the data in a grid from what people put around it: titles, blank rows, totals and notes.

A row is passed over only if it could not be data. Any other is read, and so refused if it is wrong.
"""

import re
from collections.abc import Iterable, Mapping, Sequence

from backoffice.files.tables.header import Header, heading_key
from backoffice.files.tables.options import Warn
from backoffice.files.tables.remarks import is_remark, is_sentence, is_total
from backoffice.files.tables.sums import Sums
from backoffice.files.tables.table import Block, Request
from backoffice.files.tables.words import TRADE_ACTION
from ledger.domain.errors import Problems

_RULE = re.compile(r"[\s=_*+\x1a-]*")
_DIGIT = re.compile(r"[0-9]")
_FIGURE = re.compile(r"[\s0-9.,'’()+€−-]*|#ERROR!")
_REMARKS_SHOWN = 5
# What a subtotal may be of, and what it may add up.
_GROUPS = ("member", "account", "contract", "expiry", "right", "date")
_SUMMED = ("quantity", "long", "short", "net", "price", "amount")


def refuse_data_above(
    request: Request, header: Header, above: Iterable[tuple[int, Sequence[str]]]
) -> None:
    """Rows above the header are taken for titles, which a row of data must never be."""
    for row, cells in above:
        if looks_like_data(request, header, cells):
            raise request.refusal(
                "looks like data, but is above the header. Move it below, or delete it.", row
            )


def looks_like_data(request: Request, header: Header, cells: Sequence[str]) -> bool:
    needed = [at for name, at in header.positions.items() if name in request.layout.required]
    filled = [cells[at] for at in needed if at < len(cells) and cells[at].strip()]
    return len(filled) >= max(len(needed) - 1, 3) and sum(map(_has_digit, filled)) > 1


def _has_digit(cell: str) -> bool:
    return _DIGIT.search(cell) is not None


def _is_cancel(cell: str) -> bool:
    try:
        return TRADE_ACTION(cell) == "cancel"
    except ValueError:
        return False


def _filled(cells: Sequence[str]) -> dict[int, str]:
    return {at: cell for at, cell in enumerate(cells) if not _RULE.fullmatch(cell)}


class Grid:
    """The rows below a header."""

    def __init__(self, request: Request, header: Header, problems: Problems, warn: Warn) -> None:
        self._problems = problems
        self._warn = warn
        self._positions = header.positions
        unread = header.unread_positions if request.layout.heeds_unread else {}
        self._delivered = self._positions | unread
        self._keys = [heading_key(cell) for cell in header.cells]
        telltales = filter(self._positions.__contains__, request.layout.telltales)
        self._telltales = [self._positions[name] for name in telltales]
        self._watched = self._telltales[0] if self._telltales else min(self._positions.values())
        self._ordinary: set[str] = set()
        self._sums = Sums(self._positions)
        self._remarks = 0

    def block(self, rows: Sequence[int], columns: Sequence[Sequence[str]]) -> Block:
        """The data among rows of the right width, given column by column."""
        # A column with no heading at the end may be missing from the rows.
        cells = {name: columns[at] for name, at in self._delivered.items() if at < len(columns)}
        suspects = self._suspects(columns)
        keep = [True] * len(rows) if suspects else []
        start = 0
        for n in suspects:
            self._sums.add(columns, start, n)
            row = [column[n] for column in columns]
            keep[n] = not (self.passes_over(rows[n], row) or self._is_bare_total(rows[n], row))
            start = n if keep[n] else n + 1
        self._sums.add(columns, start, len(rows))
        return Block(rows, cells).only(keep) if suspects else Block(rows, cells)

    def passes_over(self, row: int, cells: Sequence[str]) -> bool:
        filled = _filled(cells)
        if not filled:
            return True
        if len(cells) == len(self._keys) and all(
            heading_key(cell) == key for cell, key in zip(cells, self._keys, strict=True)
        ):
            return True
        # An account or a contract may well be called Total, but then its row names a series.
        if all(at in filled for at in self._telltales) and len(filled) > 1:
            return False
        if self._is_note(filled) or self._is_subtotal(filled):
            self._mention(row, filled[min(filled)])
            return True
        return False

    def _suspects(self, columns: Sequence[Sequence[str]]) -> list[int]:
        """The rows that may not be data. Most blocks have none, which is quick to see."""
        watched = columns[self._watched]
        odd: set[str] = set()
        if not self._ordinary.issuperset(watched):
            odd = set(filter(self._is_odd, set(watched)))
            self._ordinary = set(watched) - odd
        gapped = [columns[at] for at in self._telltales[1:] if not all(columns[at])]
        if not odd and not gapped:
            return []
        found = {n for n, cell in enumerate(watched) if cell in odd}
        found.update(n for column in gapped for n, cell in enumerate(column) if not cell)
        if "action" not in self._positions:
            return sorted(found)
        # Cancels name no series either, and a file may hold very many.
        actions = columns[self._positions["action"]]
        cancels = set(filter(_is_cancel, set(actions)))
        return sorted(n for n in found if actions[n] not in cancels)

    def _is_odd(self, telltale: str) -> bool:
        key = heading_key(telltale)
        return key in ("", self._keys[self._watched]) or is_remark(telltale)

    def _read(self, filled: Mapping[int, str]) -> dict[str, str]:
        return {name: filled[at] for name, at in self._positions.items() if at in filled}

    def _is_note(self, filled: Mapping[int, str]) -> bool:
        first = min(filled)
        figures = (filled.get(at, "") for at in self._positions.values() if at != first)
        is_labelled = is_remark(filled[first]) and all(map(_FIGURE.fullmatch, figures))
        return is_labelled or is_sentence(list(filled.values()))

    def _is_subtotal(self, filled: Mapping[int, str]) -> bool:
        """A label that says so, beside only what the total is of, and its figures."""
        read = self._read(filled)
        rest = {name: cell for name, cell in read.items() if not is_total(cell)}
        return len(rest) < len(read) and all(
            name in _GROUPS or (name in _SUMMED and _FIGURE.fullmatch(cell))
            for name, cell in rest.items()
        )

    def _is_bare_total(self, row: int, cells: Sequence[str]) -> bool:
        """Figures alone may also continue the row above, so they pass only if they add up."""
        read = self._read(_filled(cells))
        are_figures = (name in _SUMMED and _FIGURE.fullmatch(cell) for name, cell in read.items())
        if not (self._telltales and read and all(are_figures)):
            return False
        if self._sums.agree_with(cells):
            self._mention(row, ", ".join(read.values()))
        else:
            self._problems.add(
                "has only figures, like a total with no label. If it is one, write Total in its "
                "first cell, or delete it. If not, complete the row.",
                row,
            )
        return True

    def _mention(self, row: int, label: str) -> None:
        self._remarks += 1
        if self._remarks <= _REMARKS_SHOWN:
            more = " More may follow." if self._remarks == _REMARKS_SHOWN else ""
            self._warn(f"Row {row} ({label[:40]!r}) was passed over as a total or a note.{more}")
