"""xlsx workbooks. A row's number is the one in the sheet's margin."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import islice
from zipfile import ZipFile

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    SheetMetadata,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from backoffice.files.tables.grid import Grid, refuse_data_above
from backoffice.files.tables.header import Header, HeaderMatcher
from backoffice.files.tables.limits import MAX_SHEET_CELLS, MAX_TITLE_ROWS, MAX_UNPACKED_BYTES
from backoffice.files.tables.options import Warn
from backoffice.files.tables.other_sheets import (
    OUR_SUMMARY,
    Glimpse,
    is_our_summary,
    opening_row,
    refuse_more_data,
    warn_of_unread,
)
from backoffice.files.tables.sheet_survey import BROKEN, SheetTooLarge, Survey, Surveyor
from backoffice.files.tables.table import Block, Exact, Request, Table, chunks
from ledger.domain.errors import Problems, Refused


def workbook_table(request: Request) -> Table:
    matcher = HeaderMatcher(request)
    with _damage_refused(request), _opened(request) as book:
        best = _best_sheet(request, matcher, book)
        refuse_data_above(request, best.header, islice(best.sheet.rows(), best.row - 1))
        _refuse_merged_rows(request, best)
        warn_of_unread(request, best.sheet.name, book.others(best.sheet.name))
    sheet, header, header_row = best.sheet, best.header, best.row

    def blocks(problems: Problems, warn: Warn) -> Iterator[Block]:
        grid = Grid(request, header, problems, warn)
        with _damage_refused(request):
            for chunk in chunks(islice(sheet.rows(), header_row, None)):
                rows, cells = zip(*chunk, strict=True)
                yield grid.block(rows, list(zip(*cells, strict=True)))

    return Table(header.headings, blocks)


def _best_sheet(request: Request, matcher: HeaderMatcher, book: "_Book") -> "_Found":
    best: _Found | None = None
    seen = []
    for name in _chosen(request, book.cells):
        if not (found := book.sheet(name).find_header(matcher)):
            continue
        if best and matcher.fits(best.header) and matcher.fits(found.header):
            raise request.refusal(
                f"has {request.layout.kind} on the sheets {best.sheet.name!r} and {name!r}. "
                "Choose one with --sheet."
            )
        seen.append(found.glimpse())
        if best is None or found.rank(matcher) > best.rank(matcher):
            best = found
    if best is None:
        raise request.refusal("is empty. Export it again, with its header row.")
    matcher.accept(best.header, best.row)
    read = best.glimpse()
    for other in seen:
        if other.name != read.name:
            refuse_more_data(request, matcher, read, other)
    return best


@dataclass(frozen=True, slots=True)
class _Sheet:
    name: str
    cells: CalamineSheet
    survey: Survey

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        if self.cells.start is None:
            return
        # The library gives the blank rows above the first cell, but not the columns to its left.
        margin = [""] * self.cells.start[1]
        for index, values in enumerate(self.cells.iter_rows()):
            row = [*margin, *values]
            cells = list(map(_text, row))
            for column, marks in self.survey.marks.items():
                if index < len(marks) and marks[index] and column < len(cells):
                    cells[column] = _as_shown(row[column], marks[index])
            yield index + 1, cells

    def top(self) -> list[list[str]]:
        return [cells for _, cells in islice(self.rows(), MAX_TITLE_ROWS + 1)]

    def find_header(self, matcher: HeaderMatcher) -> "_Found | None":
        top = enumerate(self.top(), 1)
        found = [_Found(self, matcher.match(cells), row) for row, cells in top]
        fitting = next((one for one in found if matcher.fits(one.header)), None)
        return fitting or max(found, key=lambda one: one.rank(matcher), default=None)


@dataclass(frozen=True, slots=True)
class _Found:
    sheet: _Sheet
    header: Header
    row: int

    def rank(self, matcher: HeaderMatcher) -> tuple[bool, int]:
        return matcher.fits(self.header), len(self.header.places)

    def glimpse(self) -> Glimpse:
        return Glimpse(self.sheet.name, self.header, opening_row(self.sheet.top()))


@dataclass(frozen=True, slots=True)
class _Book:
    cells: CalamineWorkbook
    surveyor: Surveyor

    def sheet(self, name: str) -> _Sheet:
        survey = self.surveyor.survey(name)
        return _Sheet(name, self.cells.get_sheet_by_name(name), survey)

    def others(self, read: str) -> list[str]:
        """The other sheets that hold anything, hidden ones too."""
        names = [sheet.name for sheet in _worksheets(self.cells) if sheet.name != read]
        return [n for n in names if self.surveyor.holds_values(n) and not self._is_our_summary(n)]

    def _is_our_summary(self, name: str) -> bool:
        try:
            return name == OUR_SUMMARY and is_our_summary(self.sheet(name).top())
        except SheetTooLarge:
            return False


def _refuse_merged_rows(request: Request, found: _Found) -> None:
    """A cell merged down a column seems to fill every row, but only the first holds its value."""
    read = found.header.positions.values()
    for (top, left), (bottom, right) in found.sheet.cells.merged_cell_ranges or ():
        if bottom > top >= found.row and left == right and left in read:
            raise request.refusal(
                f"has a cell under {found.header.cells[left]!r} that is merged with those below "
                "it. Unmerge them, and fill in each row.",
                top + 1,
            )


@contextmanager
def _opened(request: Request) -> Iterator[_Book]:
    with request.file.open() as stream, ZipFile(stream) as archive:
        if "xl/workbook.xml" not in archive.namelist():
            raise request.refusal(
                "is a zip archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV."
            )
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise request.refusal(
                f"unpacks to more than {MAX_UNPACKED_BYTES >> 20:,} MiB. Save it as CSV."
            )
        surveyor = Surveyor(archive)
        with request.file.open() as packed, CalamineWorkbook.from_filelike(packed) as book:
            yield _Book(book, surveyor)


def _worksheets(book: CalamineWorkbook) -> list[SheetMetadata]:
    return [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _chosen(request: Request, book: CalamineWorkbook) -> list[str]:
    """The sheet that the user chose, or else the visible ones."""
    sheets = _worksheets(book)
    if (wanted := request.options.sheet) is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if chosen := [sheet.name for sheet in sheets if sheet.name.casefold() == wanted.casefold()]:
        return chosen
    names = ", ".join(repr(sheet.name) for sheet in sheets)
    raise request.refusal(f"has no sheet {wanted!r}. Give --sheet one of {names}.")


@contextmanager
def _damage_refused(request: Request) -> Iterator[None]:
    try:
        yield
    except SheetTooLarge as error:
        raise request.refusal(
            f"has a sheet that reaches cell {error}, and so spans more than {MAX_SHEET_CELLS:,} "
            "cells. Delete stray cells, or save it as CSV."
        ) from None
    except (Refused, KeyboardInterrupt, SystemExit, GeneratorExit):
        raise
    # Zip, XML and the library each fail in their own ways, and a Rust panic is no `Exception`.
    except BaseException as error:
        raise request.refusal(
            f"is a damaged workbook ({str(error)[:100]}). Save it again, as xlsx or CSV."
        ) from error


def _text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and not isinstance(value, bool):
        # A spreadsheet keeps 15 digits. Any beyond them are the noise of binary fractions.
        digits = f"{value:.15g}"
        return digits if digits.lstrip("-").isdigit() else Exact(digits)
    if isinstance(value, datetime) and value.time() == time.min:
        value = value.date()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def _as_shown(value: object, mark: int) -> str:
    if mark == BROKEN:
        return "#ERROR!"
    text = _text(value)
    return text.zfill(mark) if text.isdigit() and not isinstance(value, str) else text
