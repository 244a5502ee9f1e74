"""The long jobs. Each runs in a process of its own, and returns the seconds that it took."""

from contextlib import closing
from datetime import date
from pathlib import Path

from backoffice import Books, InputFile
from benchmarks.measure import agree, timed
from benchmarks.workload import DAYS, HEADER, Workload
from ledger import Ledger
from ledger.aggregates.account import ACCOUNTS, Account
from ledger.domain.clock import end_of
from ledger.progress import in_bulk


def _prepared(workload: Workload, db: str) -> Books:
    books = Books(db)
    books.import_contracts(workload.contracts)
    for notice in workload.notices:
        books.notice_add(notice)
    return books


def import_year(workload: Workload, db: str) -> float:
    """One file, with the notices already in, until the commit is durable and projected."""
    with _prepared(workload, db) as books:
        seconds, receipt = timed(books.import_trades, workload.trades)
    agree("trades recorded", receipt.recorded, workload.size)
    return seconds


def import_days(workload: Workload, db: str) -> float:
    """The same rows, as 250 files."""
    seconds, size = 0.0, -(-workload.size // len(DAYS))
    with _prepared(workload, db) as books, workload.trades.open() as rows:
        next(rows)
        while day := "".join(row for _, row in zip(range(size), rows, strict=False)):
            seconds += timed(books.import_trades, InputFile("day.csv", (HEADER + day).encode()))[0]
    return seconds


def rebuild(db: str) -> float:
    with Books(db) as books:
        return timed(books.rebuild)[0]


def verify(db: str) -> float:
    with Books(db) as books:
        seconds, verification = timed(books.verify)
    agree("verify", True, verification.ok)
    return seconds


def backup(db: str) -> float:
    path = Path(db).with_suffix(".jsonl")
    with Books(db) as books:
        seconds, _ = timed(books.backup, path)
    path.unlink()
    return seconds


def replay_all(db: str, as_of: date) -> float:
    """Each account from its events to its adjusted positions: like stock's, as a dictionary."""

    def replay(ledger: Ledger) -> None:
        for stream in ledger.journal.streams(ACCOUNTS):
            with in_bulk():
                ledger.load(Account(stream)).positions(ledger.rules().rulebook, end_of(as_of))

    with closing(Ledger(db)) as ledger:
        return timed(replay, ledger)[0]
