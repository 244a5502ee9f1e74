"""The demo on one screen. Every figure is asked of its ledger."""

import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from backoffice.books import Books
from backoffice.cli.output import print_table
from backoffice.cli.terminal import grid, say
from backoffice.demo.build import Demo
from backoffice.files.reports import Table
from ledger.domain.calendar import business_day_before
from ledger.domain.positions import Position
from projections.queries.cash import Cash
from projections.queries.diff import PositionChange, StrandedTrade
from projections.reconciliation.results import Break


@dataclass(frozen=True, slots=True)
class Adjusted:
    event: str
    effective_date: date
    before: Position
    after: Position
    equalisation: list[Cash]


@dataclass(frozen=True, slots=True)
class Tour:
    folder: str
    as_of: date
    adjustments: list[Adjusted]
    mistyped_at: int
    correction: list[PositionChange]
    stranded_trades: list[StrandedTrade]
    breaks: list[Break]


def tour_of(demo: Demo) -> Tour:
    with Books(demo.db) as books:
        adjustments = []
        for notice in books.notice_list():
            day, contract = notice.effective_date, notice.contracts[0]
            (before,), (after,) = (
                books.positions(member="M1", account="HOUSE", contract=contract, as_of=when)
                for when in (business_day_before(day), day)
            )
            paid = books.cash(member="M1", account="HOUSE", contract=contract, as_of=day)
            adjustments.append(
                Adjusted(f"{notice.company} {notice.kind}", day, before, after, paid)
            )
        diff = books.diff(since=demo.mistyped_at, as_of=demo.as_of, member="M1")
    changes = diff.positions, diff.stranded_trades, demo.reconciliation.breaks
    return Tour(str(demo.folder), demo.as_of, adjustments, demo.mistyped_at, *changes)


def print_tour(tour: Tour) -> None:
    say(
        "Synthetic trades, under four real corporate actions. M1/HOUSE, the day before and after:",
        "",
    )
    rows = [
        (
            a.event,
            str(a.effective_date),
            f"{a.before.series} → {a.after.strike}",
            _changed(a.before.long, a.after.long),
            _changed(a.before.lot_size, a.after.lot_size),
            " ".join(f"{cash.amount} {cash.currency}" for cash in a.equalisation),
        )
        for a in tour.adjustments
    ]
    grid(["event", "effective", "series", "long", "lot", "equalisation"], rows, figures={3, 4, 5})
    say("", "Michelin's split was first typed as two for one. Its correction changed:", "")
    hide = ["member", "lot_size_before", "isin_before"]
    print_table(Table("Changes", PositionChange, tour.correction), hide)
    for trade in tour.stranded_trades:
        say(f"Trade {trade.trade_id} is stranded in {trade.series}, a strike of the wrong notice.")
    say(
        "",
        f"The clearing statement of {tour.as_of} then differs in these, and the books say why:",
        "",
    )
    breaks = [
        (
            found.account,
            found.series,
            f"{found.ledger_long}/{found.ledger_short}",
            f"{found.statement_long}/{found.statement_short}",
            found.cause,
        )
        for found in tour.breaks
    ]
    grid(["account", "series", "our long/short", "theirs", "cause"], breaks, figures={2, 3})
    say(
        "",
        "The ledger and its input files are yours to try:",
        f"  cd {shlex.quote(tour.folder)}",
        f"  {_command()} explain --account HOUSE --contract ML1 --as-of {tour.as_of}",
        f"  {_command()} reconcile statement.csv",
    )


def _changed(before: int, after: int) -> str:
    return str(before) if before == after else f"{before} → {after}"


def _command() -> str:
    """As the user must type it, and so that it opens no ledger but the demo's."""
    own = Path(sys.executable).with_name("posledger")
    name = "posledger" if shutil.which("posledger") or not own.exists() else shlex.quote(str(own))
    return f"{name} --db ledger.db" if os.environ.get("POSLEDGER_DB") else name
