"""A report as a single table, for the formats that hold only one."""

from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from backoffice.files.reports.report import Column, Report
from backoffice.files.reports.text import cell_text

SECTION = Column("section", str)


def flattened(report: Report) -> tuple[tuple[Column, ...], Iterator[list[Any]]]:
    """Several tables become the union of their columns, after one that names each row's table."""
    if len(report.tables) == 1:
        return report.tables[0].columns, report.tables[0].cells()
    types: dict[str, type] = {}
    for table in report.tables:
        for name, kind in table.columns:
            types[name] = _common_type(types.get(name, kind), kind)
    columns = [Column(name, kind) for name, kind in types.items()]
    return (SECTION, *columns), _sections(report, columns)


def _common_type(one: type, other: type) -> type:
    if one is other:
        return one
    return Decimal if {one, other} == {int, Decimal} else str


def _sections(report: Report, columns: list[Column]) -> Iterator[list[Any]]:
    for table in report.tables:
        own_types = dict(table.columns)
        for row in table.rows:
            cells: list[Any] = [table.name]
            for name, kind in columns:
                value = getattr(row, name) if name in own_types else None
                if value is not None and own_types[name] is not kind:
                    value = Decimal(value) if kind is Decimal else cell_text(value)
                cells.append(value)
            yield cells
