"""Running text that can be searched across line ends, yet knows its line numbers."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from backoffice.files.notices.lines import Line
from backoffice.files.notices.reading import refusal

MAX_PROSE_LENGTH = 100_000


class Passage(NamedTuple):
    text: str
    line: int


class Prose:
    def __init__(self, lines: Sequence[Line]) -> None:
        self._lines = [line for line in lines if line.text]
        self._starts = [0, *accumulate(len(line.text) + 1 for line in self._lines)]
        self.text = " ".join(line.text for line in self._lines)
        if len(self.text) > MAX_PROSE_LENGTH:
            raise refusal(
                f"has over {MAX_PROSE_LENGTH:,} characters before any attachment, too many for "
                "a notice. Check the file."
            )

    def find(self, pattern: str) -> re.Match[str] | None:
        """The first match, in any case."""
        return re.search(pattern, self.text, re.IGNORECASE)

    def find_all(self, pattern: str) -> Iterator[re.Match[str]]:
        return re.finditer(pattern, self.text, re.IGNORECASE)

    def line_of(self, match: re.Match[str]) -> int:
        return self.line_at(match.start())

    def line_at(self, offset: int) -> int:
        return self._lines[bisect_right(self._starts, offset) - 1].number

    def sentences(self) -> Iterator[Passage]:
        for match in self.find_all(r"\S.*?(?:\.(?= |$)|$)"):
            yield Passage(match[0], self.line_of(match))
