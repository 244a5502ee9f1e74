"""A report as a workbook: a summary, then a sheet for each table."""

import re
import shutil
from collections.abc import Iterator, Mapping
from datetime import datetime
from itertools import count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, BinaryIO

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError

from backoffice.files.reports.report import Report, Table
from backoffice.files.reports.text import cell_text
from backoffice.files.reports.xlsx_cells import Cells

# Excel's own limits. The header takes one of a sheet's rows.
ROWS_PER_SHEET = 1_048_576 - 1
SHEET_NAME_LENGTH = 31

ROWS_MEASURED = 1_000
WIDEST_COLUMN = 80
COLUMN_MARGIN = 4  # room for a filter's button, or for thousands marks
HEADER_STYLE = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#1F3864"}


def write_xlsx(report: Report, stream: BinaryIO) -> None:
    # Rows are spilled to disk as they are written. A folder of our own leaves none behind.
    with TemporaryDirectory(prefix="posledger-", ignore_cleanup_errors=True) as scratch:
        path = Path(scratch, "report.xlsx")
        workbook = Workbook(path, {"constant_memory": True, "tmpdir": scratch})
        workbook.set_properties({"title": report.title})
        cells = Cells(workbook)
        _write_summary(workbook, cells, report)
        for table in report.tables:
            _write_table(workbook, cells, table)
        try:
            workbook.close()
        except FileCreateError as error:
            raise error.args[0] from None  # the OSError that XlsxWriter wrapped
        with path.open("rb") as finished:
            shutil.copyfileobj(finished, stream)


def _write_summary(workbook: Any, cells: Cells, report: Report) -> None:
    sheet = workbook.add_worksheet("Summary")
    sheet.set_column(0, 1, 32)
    sheet.write_string(0, 0, report.title, workbook.add_format({"bold": True, "font_size": 14}))
    row_counts = [(f"Rows in {table.name}", len(table.rows)) for table in report.tables]
    for row, (label, value) in enumerate([*_labelled(report.summary), *row_counts], start=2):
        cells.write(sheet, row, 0, label)
        cells.write(sheet, row, 1, value)


def _labelled(summary: Mapping[str, object]) -> Iterator[tuple[str, object]]:
    """A line for each value, so that a total within a mapping is still a number."""
    for key, value in summary.items():
        label = key[:1].upper() + key[1:].replace("_", " ")
        if isinstance(value, Mapping):
            yield from ((f"{label}: {part}", figure) for part, figure in value.items())
        else:
            yield label, value


def _write_table(workbook: Any, cells: Cells, table: Table) -> None:
    header = workbook.add_format(HEADER_STYLE)
    widths = _column_widths(table)
    rows = table.cells()
    for _ in range(0, max(len(table.rows), 1), ROWS_PER_SHEET):
        sheet = workbook.add_worksheet(_free_sheet_name(workbook, table.name))
        for index, column in enumerate(table.columns):
            sheet.set_column(index, index, widths[index])
            sheet.write_string(0, index, column.name, header)
        row = 0
        for row, values in enumerate(islice(rows, ROWS_PER_SHEET), start=1):
            for index, value in enumerate(values):
                cells.write(sheet, row, index, value)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, row, len(widths) - 1)


def _column_widths(table: Table) -> list[int]:
    """Measured on rows from all through the table, since Excel hides a number that is too wide."""
    sample = table.rows[:: len(table.rows) // ROWS_MEASURED + 1]
    widths = []
    for name, kind in table.columns:
        if kind is datetime:
            texts = ["yyyy-mm-dd hh:mm:ss"]
        else:
            texts = [cell_text(getattr(row, name)) for row in sample]
        widths.append(min(max(map(len, [name, *texts])) + COLUMN_MARGIN, WIDEST_COLUMN))
    return widths


def _free_sheet_name(workbook: Any, wanted: str) -> str:
    """'positions', then 'positions (2)', within Excel's rules for a name."""
    # Excel keeps 'History' for itself.
    taken = {"history", *(sheet.name.lower() for sheet in workbook.worksheets())}
    stem = re.sub(r"[\[\]:*?/\\']", " ", wanted).strip() or "table"
    suffixes = ("" if n == 1 else f" ({n})" for n in count(1))
    names = (stem[: SHEET_NAME_LENGTH - len(suffix)] + suffix for suffix in suffixes)
    return next(name for name in names if name.lower() not in taken)
