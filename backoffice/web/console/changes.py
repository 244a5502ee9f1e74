"""A diff's tables."""

from backoffice.reports import diff_report
from backoffice.web.console.grids import Grid
from backoffice.web.console.page import HOLDING, Page
from projections.queries.diff import Diff


def diff_grids(page: Page, diff: Diff) -> list[Grid]:
    """Those that have rows."""
    isin = ["isin"] if any(row.isin_before != row.isin_after for row in diff.positions) else []
    columns = (
        (*HOLDING, "long", "short", "lot_size", *isin),
        ("date", *HOLDING, "kind", "amount", "difference", "currency", "status"),
        ("order_id", *HOLDING, "status", "filled", "cancelled_by"),
        ("trade_id", "traded_at", *HOLDING, "quantity", "notice"),
    )
    tables = zip(diff_report(diff).tables, columns, strict=True)
    return [page.add(Grid(table, shown)) for table, shown in tables if table.rows]
