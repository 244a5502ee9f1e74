"""Results of several tables, as reports."""

from backoffice.files.reports import Report, Table
from projections.queries.diff import CashChange, Diff, OrderChange, PositionChange, StrandedTrade


def diff_report(diff: Diff) -> Report:
    tables = [
        Table("Positions", PositionChange, diff.positions),
        Table("Cash", CashChange, diff.cash),
        Table("Orders", OrderChange, diff.orders),
        Table("Stranded trades", StrandedTrade, diff.stranded_trades),
    ]
    summary = {"as_of": diff.as_of, "since": diff.since, "sequence": diff.sequence}
    return Report("Changes", tables, summary)
