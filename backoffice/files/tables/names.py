"""Cells as text: ids, members and accounts, which are kept as written, leading zeros and all."""

import re
import unicodedata
from collections.abc import Sequence

from backoffice.files.tables.limits import MAX_CELL_LENGTH, MAX_NAME_LENGTH
from backoffice.files.tables.options import Warn
from backoffice.files.tables.table import Exact

# How databases and data frames export a missing value.
_BLANKS = frozenset({"", "-", "--", "NULL", "null", "\\N", "N/A", "n/a", "NaN", "nan", "None"})
_GUARDED = re.compile(r"""'(?P<formula>'*[=+\-@].*)|="(?P<text>[^"]*)\"""")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!|##+)")
_ROUNDED = re.compile(r"[0-9]([.,][0-9]+)?[eE]\+[0-9]+")
_NEEDS_A_LOOK = " '=+.#\ufffd"
# What text in another code page looks like as Windows-1252: symbols, or accents end to end.
_NOT_WESTERN = re.compile(r"[^ -~À-ÖØ-öø-ÿŒœ’–°]|[^ -~]{3}")


def content(cell: str) -> str:
    """A cell without its padding and its guard against spreadsheets, or "" if it holds nothing."""
    if len(cell) > MAX_CELL_LENGTH:
        raise ValueError(f"{cell[:20]!r}… is over {MAX_CELL_LENGTH} characters. Shorten it")
    if isinstance(cell, Exact):
        return cell
    text = cell.strip()
    if text in _BLANKS:
        return ""
    if guarded := _GUARDED.fullmatch(text):
        return guarded["formula"] or guarded["text"].strip()
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError(
            "holds a spreadsheet's error, or a formula that was never worked out. Mend the cell "
            "and save the file again"
        )
    return text


def plain_names(cells: Sequence[str]) -> bool:
    """Whether all the cells are names just as they stand. Ids are too many to check one by one."""
    text = "".join(cells)
    return (
        text.isascii()
        and text.isprintable()
        and not any(mark in text for mark in _NEEDS_A_LOOK)
        and max(map(len, cells)) <= MAX_NAME_LENGTH
        and _BLANKS.isdisjoint(cells)
    )


class Names:
    """The names of one file."""

    def __init__(self, encoding_guessed: bool, warn: Warn) -> None:
        self._encoding_guessed = encoding_guessed
        self._warn = warn
        self._warned = False

    def name(self, cell: str) -> str:
        if isinstance(cell, Exact) or _ROUNDED.fullmatch(cell):
            raise ValueError(
                f"{cell!r} was stored as a number, and may have lost digits. Export the file "
                "again with this column as text"
            )
        name = unicodedata.normalize("NFC", cell).replace("\xa0", " ")
        if len(name) > MAX_NAME_LENGTH:
            raise ValueError(f"{cell[:20]!r}… is over {MAX_NAME_LENGTH} characters. Shorten it")
        if not name.isprintable() or "\ufffd" in name:
            raise ValueError(f"{cell!r} holds a control, invisible or lost character. Retype it")
        if self._encoding_guessed and not name.isascii():
            self._check_guess(name)
        return name

    def _check_guess(self, name: str) -> None:
        if _NOT_WESTERN.search(name):
            raise ValueError(
                f"{name!r} looks garbled: the file is not UTF-8, and may not be Windows-1252. "
                "Give its encoding with --encoding, such as cp1250, cp850 or cp1252"
            )
        if not self._warned:
            self._warned = True
            self._warn(f"Read as Windows-1252. If {name!r} looks wrong, give --encoding.")
