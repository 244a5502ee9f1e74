"""Typed cells in a workbook. Nothing here can write a formula."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any

from backoffice.files.reports.text import cell_text
from ledger.domain.clock import PARIS

# Excel's own limits.
SIGNIFICANT_DIGITS = 15
CELL_CHARACTERS = 32_767
MAX_PLACES = 30

CUT_SHORT = " [cut short: the CSV report has it all]"


class Cells:
    """Writes each value as the kind of cell that its type calls for."""

    def __init__(self, workbook: Any) -> None:
        self._workbook = workbook
        self._formats: dict[str, Any] = {}

    def write(self, sheet: Any, row: int, column: int, value: object) -> None:
        match value:
            case None:
                pass
            case str():
                self._write_text(sheet, row, column, value)
            case bool():
                sheet.write_boolean(row, column, value)
            case int() | Decimal() if _fits_a_cell(value):
                sheet.write_number(row, column, value, self._format(_number_format(value)))
            case datetime():
                # A cell has no time zone, and would round a day's last instant into the next.
                paris = value.astimezone(PARIS).replace(tzinfo=None, microsecond=0)
                sheet.write_datetime(row, column, paris, self._format("yyyy-mm-dd hh:mm:ss"))
            case date():
                sheet.write_datetime(row, column, value, self._format("yyyy-mm-dd"))
            case _:
                self._write_text(sheet, row, column, cell_text(value))

    def _write_text(self, sheet: Any, row: int, column: int, text: str) -> None:
        if len(text) > CELL_CHARACTERS:
            text = text[: CELL_CHARACTERS - len(CUT_SHORT)] + CUT_SHORT
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter takes such text for its own markup and copies it into the sheet unescaped.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:], self._format("@"))
        elif text:
            sheet.write_string(row, column, text, self._format("@"))

    def _format(self, number_format: str) -> Any:
        if number_format not in self._formats:
            self._formats[number_format] = self._workbook.add_format({"num_format": number_format})
        return self._formats[number_format]


def _fits_a_cell(number: int | Decimal) -> bool:
    """Whether Excel would keep every digit. If not, the number is written as text."""
    return not any(Decimal(number).as_tuple().digits[SIGNIFICANT_DIGITS:])


def _number_format(number: int | Decimal) -> str:
    """Shows a number with its own places: 120, 90.91, 0.90909091."""
    places = 0 if isinstance(number, int) else -int(number.as_tuple().exponent)
    return "#,##0" if places <= 0 else "#,##0." + "0" * min(places, MAX_PLACES)
