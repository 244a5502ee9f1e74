"""What must be known of an xlsx sheet before it is loaded, and what loading it would hide.

The library holds a sheet as one rectangle, however empty. It gives an error or a formula without a
result as a blank cell, and the number 7 shown as 007 as 7.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from defusedxml.ElementTree import fromstring

from backoffice.files.tables.limits import MAX_INDEX_BYTES, MAX_NAME_LENGTH, MAX_SHEET_CELLS

BROKEN = 255

_PIECE_BYTES = 1 << 20
_CELL = re.compile(
    rb"<(?:\w+:)?c\s(?P<attributes>[^<>]*)(?<!/)>"
    rb"(?P<no_result><(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</[\w:]+>)"
    rb"(?:<[\w:]+ ?/>|<[\w:]+></[\w:]+>)?</)?"
)
_VALUE = re.compile(rb"<(?:\w+:)?[vtf](?:\s[^<>]*)?(?<!/)>[^<]")
_PLACE = re.compile(rb"""\br=["']([A-Za-z]{1,9})([0-9]{1,12})["']""")
_STYLE = re.compile(rb"""\bs=["']([0-9]+)""")
_ERROR = re.compile(rb"""\bt=["']e["']""")


class SheetTooLarge(Exception):
    """The rectangle that holds the sheet's cells is over the limit."""


@dataclass(slots=True)
class Survey:
    # By column, then row, from 0: BROKEN, or the width to which zeros pad the cell, or 0.
    marks: dict[int, bytearray] = field(default_factory=dict)

    def mark(self, row: int, column: int, mark: int) -> None:
        marks = self.marks.setdefault(column, bytearray())
        marks.extend(bytes(max(0, row + 1 - len(marks))))
        marks[row] = mark


class Surveyor:
    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        targets = {
            link.get("Id"): link.get("Target", "")
            for link in self._index("xl/_rels/workbook.xml.rels")
        }
        self._parts = {
            sheet.get("name"): targets[value]
            for sheet in self._index("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
            for key, value in sheet.items()
            if key.endswith("}id")
        }
        self._paddings = self._padded_styles() if "xl/styles.xml" in archive.namelist() else {}

    def survey(self, sheet: str) -> Survey:
        survey = Survey()
        height = width = 0
        for piece in self._pieces(sheet):
            for attributes, no_result in _CELL.findall(piece):
                if not (place := _PLACE.search(attributes)):
                    continue
                row, column = int(place[2]), _column_number(place[1])
                if row > height or column > width:
                    height, width = max(height, row), max(width, column)
                    if height * width > MAX_SHEET_CELLS:
                        raise SheetTooLarge(place[1].decode() + place[2].decode())
                # A formula whose result is empty text is marked t="str", and is a true blank.
                if _ERROR.search(attributes) or (no_result and b"str" not in attributes):
                    survey.mark(row - 1, column - 1, BROKEN)
                elif self._paddings and (padding := self._padding(attributes)):
                    survey.mark(row - 1, column - 1, padding)
        return survey

    def holds_values(self, sheet: str) -> bool:
        return any(map(_VALUE.search, self._pieces(sheet)))

    def _padding(self, attributes: bytes) -> int | None:
        style = _STYLE.search(attributes)
        return self._paddings.get(style[1]) if style else None

    def _pieces(self, sheet: str) -> Iterator[bytes]:
        """The sheet's XML, cut between rows."""
        target = self._parts[sheet]
        rest = b""
        with self._archive.open(target[1:] if target[0] == "/" else f"xl/{target}") as stream:
            while piece := stream.read(_PIECE_BYTES):
                whole, end, rest = (rest + piece).rpartition(b"row>")
                yield whole + end
                if len(rest) > MAX_INDEX_BYTES:
                    raise ValueError("a row never ends")

    def _padded_styles(self) -> dict[bytes, int]:
        styles = self._index("xl/styles.xml")
        widths = {
            form.get("numFmtId"): min(len(code), MAX_NAME_LENGTH)
            for form in styles.iterfind("{*}numFmts/{*}numFmt")
            if re.fullmatch("00+", code := form.get("formatCode", ""))
        }
        return {
            b"%d" % number: widths[style.get("numFmtId")]
            for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
            if style.get("numFmtId") in widths
        }

    def _index(self, part: str) -> Element:
        if self._archive.getinfo(part).file_size > MAX_INDEX_BYTES:
            raise ValueError(f"{part} is over {MAX_INDEX_BYTES >> 20} MiB")
        root: Element = fromstring(self._archive.read(part))
        return root


@lru_cache(maxsize=1 << 14)
def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + letter - ord("A") + 1
    return number
