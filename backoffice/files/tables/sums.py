"""The running sums of a statement's quantities, which tell a total that has no label."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from backoffice.files.tables.limits import MAX_NUMBER_DIGITS

_COLUMNS = ("long", "short", "net")
# A quantity is whole, so a mark before three digits is for thousands.
_MARKS = re.compile(r"[.,]0{1,2}\s*$|[\s.,'’]")
_WHOLE = re.compile(rf"[+-]?[0-9]{{1,{MAX_NUMBER_DIGITS}}}")


class Sums:
    def __init__(self, positions: Mapping[str, int]) -> None:
        self._sums = {positions[name]: 0 for name in _COLUMNS if name in positions}

    def add(self, columns: Sequence[Sequence[str]], start: int, end: int) -> None:
        for at in self._sums:
            self._sums[at] += sum(map(_whole, columns[at][start:end]))

    def agree_with(self, cells: Sequence[str]) -> bool:
        sums = self._sums
        return any(sums.values()) and all(_whole(cells[at]) == sums[at] for at in sums)


@lru_cache(maxsize=1 << 12)
def _whole(cell: str) -> int:
    """0 for what is not plainly a quantity. The sums then disagree, which is the safe side."""
    digits = _MARKS.sub("", cell)
    return int(digits) if _WHOLE.fullmatch(digits) else 0
