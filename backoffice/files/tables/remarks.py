"""How totals and notes are worded."""

import re
from collections.abc import Sequence

_TOTAL = (
    r"(?:(?:grand |sub|sous)?[ -]?tota(?:l|ls|ux|al|le)|sum|(?:zwischen|gesamt)?summe|gesamt"
    r"|(?:gesamt)?ergebnis)"
)
# Excel's subtotals put the word last: '007 Total'.
_TOTAL_LABEL = re.compile(rf"^[\s*=<-]*{_TOTAL}(?:[\s:*=>]|$)|\s{_TOTAL}[\s:*=>]*$", re.IGNORECASE)
_REMARK = re.compile(
    rf"[\s*=<-]*({_TOTAL}|count|end of|eof|fin d[eu]|page|generated|printed|exported|created"
    r"|[ée]dit[ée] le|imprim[ée] le|g[ée]n[ée]r[ée] le|report|source|notes?"
    r"|(number of )?(rows|records)|\(?[0-9]+ (rows?|records?|trades|positions|lines))\b|\s*#\s",
    re.IGNORECASE,
)
_SENTENCE_WORDS = 4
_LONGEST_LABEL = 300


def is_total(cell: str) -> bool:
    return len(cell) <= _LONGEST_LABEL and _TOTAL_LABEL.search(cell) is not None


def is_remark(cell: str) -> bool:
    return _REMARK.match(cell) is not None


def is_sentence(cells: Sequence[str]) -> bool:
    """Whether the cells are prose, perhaps split at its commas."""
    words = " ".join(cells).split()
    plain = sum(word.strip(".,:!()").isalpha() for word in words)
    return (
        plain >= max(_SENTENCE_WORDS, len(words) * 3 / 4)
        and words[-1].endswith((".", "!"))
        and all(any(map(str.isalpha, cell)) for cell in cells)
    )
