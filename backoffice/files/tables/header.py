"""Which of a file's headings is which of our columns."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from backoffice.files.tables.limits import MAX_CELL_LENGTH, MAX_COLUMNS
from backoffice.files.tables.table import Request

# Only a currency is dropped from a heading. 'Time (UTC)' or 'Qty (000s)' says something else.
_NOISE = re.compile(r"[(\[](eur|usd|gbp|chf|€|\$|£)[)\]]|[\W_]")
_NUMBER_WORD = re.compile(r"(number|num|nr)$")
_LISTED = 20


def heading_key(heading: str) -> str:
    """What is left of a heading without its case, accents, spaces and punctuation."""
    text = unicodedata.normalize("NFKD", heading[:MAX_CELL_LENGTH]).casefold()
    return _NUMBER_WORD.sub("no", _NOISE.sub("", text.replace("#", "no")))


@dataclass(frozen=True, slots=True)
class Header:
    cells: Sequence[str]
    # Where each of our columns may be. More than one place is a doubt for the user to settle.
    places: dict[str, list[int]]

    @property
    def positions(self) -> dict[str, int]:
        return {name: places[0] for name, places in self.places.items()}

    @property
    def headings(self) -> dict[str, str]:
        return {name: " ".join(self.cells[at].split()) for name, at in self.positions.items()}

    @property
    def unread(self) -> list[str]:
        read = set(self.positions.values())
        return [cell for at, cell in enumerate(self.cells) if at not in read and cell.strip()]


class HeaderMatcher:
    def __init__(self, request: Request) -> None:
        self._request = request
        # For each heading: our column, and how strong a claim it has, lowest first.
        self._claims: dict[str, tuple[str, int]] = {}
        mapped = request.options.columns
        for name, others in request.layout.columns.items():
            if name not in mapped:
                self._claims |= {heading_key(other): (name, 1) for other in others.split(",")}
                self._claims[heading_key(name)] = (name, 0)
        self._claims.pop("", None)
        self._mapped = [name for name in request.layout.columns if mapped.get(name)]
        for name in self._mapped:
            key = heading_key(mapped[name]) or mapped[name]
            other, claim = self._claims.get(key, (name, 0))
            if claim < 0:
                raise request.refusal(
                    f"the mapping reads {mapped[name]!r} as both {other} and {name}. Keep one."
                )
            self._claims[key] = (name, -1)

    def match(self, cells: Sequence[str]) -> Header:
        claims: dict[str, dict[int, list[int]]] = {}
        for at, cell in enumerate(cells[:MAX_COLUMNS]):
            if claim := self._claims.get(heading_key(cell) or cell.strip()):
                name, strength = claim
                claims.setdefault(name, {}).setdefault(strength, []).append(at)
        return Header(cells, {name: places[min(places)] for name, places in claims.items()})

    def missing(self, found: Collection[str]) -> list[str]:
        missing = self._request.layout.missing({*found, *self._request.options.constants})
        return missing + [name for name in self._mapped if name not in {*found, *missing}]

    def fits(self, header: Header) -> bool:
        return bool(header.places) and not self.missing(header.places)

    def accept(self, header: Header, row: int | None) -> None:
        """Refuses a header that lacks a column or leaves one in doubt."""
        self.refuse_doubts(header, row)
        self.refuse_gaps(header.places, header.unread, row)

    def refuse_doubts(self, header: Header, row: int | None) -> None:
        if len(header.cells) > MAX_COLUMNS:
            raise self._request.refusal(
                f"has more than {MAX_COLUMNS:,} columns. Delete those that are not needed.", row
            )
        for name, places in header.places.items():
            if len(places) > 1:
                raise self._request.refusal(
                    f"the columns {_listed([header.cells[at] for at in places])} could each be "
                    f"{name}. Rename all but one, or choose one with --mapping FILE.",
                    row,
                )

    def refuse_gaps(self, found: Collection[str], unread: Sequence[str], row: int | None) -> None:
        layout, mapped = self._request.layout, self._request.options.columns
        if not found:
            raise self._request.refusal(
                f"has no header row for {layout.kind}. It needs the columns "
                f"{', '.join(layout.required)}. Add the header, name the file's own headings with "
                "--mapping FILE, or give --delimiter."
            )
        if missing := self.missing(found):
            names = [f"{name} ({mapped[name]!r})" if mapped.get(name) else name for name in missing]
            others = f" Headings not recognised: {_listed(unread)}." if unread else ""
            raise self._request.refusal(
                f"has no column for {', '.join(names)}, needed for {layout.kind}.{others} "
                "Add or rename the columns, or name them with --mapping FILE.",
                row,
            )
        if unread:
            self._request.warn(f"These columns were not read: {_listed(unread)}.")


def _listed(headings: Sequence[str]) -> str:
    shown = ", ".join(repr(heading.strip()[:40]) for heading in headings[:_LISTED])
    return f"{shown} and more" if len(headings) > _LISTED else shown
