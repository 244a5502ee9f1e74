"""A notice as numbered lines of cells, free of the markup that converters add."""

import html
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from backoffice.files.notices.reading import refusal

MAX_LINES = 20_000
MAX_LINE_LENGTH = 10_000

_MARKUP = re.compile(r"</?[A-Za-z]{1,6}(?: [^<>\t]{0,200})?/?>|\*+|__+|^ *#+|[\u00ad\u200b-\u200f]")
_ENTITY = re.compile(r"&#?\w{1,8};")
# What a PDF parser gives for a glyph that its font does not name, such as a bullet.
_UNNAMED_GLYPH = re.compile(r"\(cid:[0-9]+\)")
_LINE_BREAK = re.compile(r"<br ?/?>")
_DASH = re.compile(r"[\u2010-\u2015\u2212]")


class Span(NamedTuple):
    """Where a word stands across the page, in widths of a character."""

    left: float
    right: float


@dataclass(frozen=True, slots=True)
class Line:
    """A line that is not divided into cells has its words instead, and the place of each."""

    number: int
    cells: tuple[str, ...]
    spans: tuple[Span, ...] = ()

    @property
    def text(self) -> str:
        return " ".join(cell for cell in self.cells if cell)


def lines_of_text(text: str) -> list[Line]:
    if text.count("\n") > MAX_LINES:
        raise refusal(f"has over {MAX_LINES:,} lines, too many for a notice. Check the file.")
    return [_line(number, line) for number, line in enumerate(text.split("\n"), 1)]


def line_of_cells(number: int, cells: Iterable[str]) -> Line:
    return Line(number, tuple(" ".join(cleaned(cell).split()) for cell in cells))


def cleaned(text: str) -> str:
    text = _MARKUP.sub("", _LINE_BREAK.sub(" ", _UNNAMED_GLYPH.sub("•", text)))
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return _DASH.sub("-", unicodedata.normalize("NFKC", text))


def _line(number: int, text: str) -> Line:
    if len(text) > MAX_LINE_LENGTH:
        raise refusal(
            f"the line has over {MAX_LINE_LENGTH:,} characters, too many for a notice. "
            "Check the file.",
            number,
        )
    if text.lstrip().startswith("|"):
        return line_of_cells(number, text.strip()[1:].removesuffix("|").split("|"))
    if "\t" in text:
        return line_of_cells(number, text.split("\t"))
    words = [*re.finditer(r"\S+", cleaned(text))]
    return Line(number, tuple(w[0] for w in words), tuple(Span(*w.span()) for w in words))
