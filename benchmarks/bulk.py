"""Writing, replaying and growing: the comparisons that take minutes."""

import uuid
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import make_url

from backoffice import Books
from benchmarks import jobs, peers
from benchmarks.measure import Cost, Line, agree, apart, faster, spelt, typical, within
from benchmarks.workload import ADJUSTED, DAYS, Workload, live_expiries, owner
from ledger import Ledger

_CHECKED_RANKS = (0, 1, 10)


def fresh(workload: Workload, name: str) -> str:
    for path in workload.folder.glob(f"{name}.db*"):
        path.unlink()
    return kept(workload, name)


def kept(workload: Workload, name: str) -> str:
    return str(workload.folder / f"{name}.db")


def in_turn(repeats: int, *sides: Callable[[], Cost]) -> list[Cost]:
    """The sides take turns, so that a machine's changing mood falls on all alike."""
    rounds = [[side() for side in sides] for _ in range(repeats)]
    return [typical(costs) for costs in zip(*rounds, strict=True)]


def against_stock(workload: Workload, repeats: int) -> Iterator[Line]:
    ours, stock, floor = in_turn(
        repeats,
        lambda: apart(jobs.import_year, workload, fresh(workload, "ours")),
        lambda: apart(peers.stock_write, workload.trades, fresh(workload, "stock")),
        lambda: apart(peers.floor_write, workload.trades, fresh(workload, "floor")),
    )
    ours_db, stock_db = kept(workload, "ours"), kept(workload, "stock")
    _check_against_stock(ours_db, stock_db)
    yield faster("Import, SQLite", ours.seconds, "stock", stock.seconds, 2)
    yield within("The same", ours.seconds, "the floor", floor.seconds, None)
    size, stocks = (
        f"{Path(db).stat().st_size / workload.size:.0f} B" for db in (ours_db, stock_db)
    )
    yield Line("Bytes for each trade, SQLite", size, f"stock, {stocks}")
    ours, stock = in_turn(
        repeats,
        lambda: apart(jobs.replay_all, ours_db, DAYS[-1]),
        lambda: apart(peers.stock_replay_all, stock_db),
    )
    yield faster("Replay of all aggregates", ours.seconds, "stock", stock.seconds, 4)


def on_postgres(workload: Workload, repeats: int, server: str) -> Iterator[Line]:
    rounds = []
    for _ in range(repeats):
        with _database(server) as ours_db, _database(server) as stock_db:
            ours = apart(jobs.import_year, workload, ours_db)
            rounds.append((ours, apart(peers.stock_write, workload.trades, stock_db)))
            _check_against_stock(ours_db, stock_db)
            size, stocks = (f"{_size(db) / workload.size:.0f} B" for db in (ours_db, stock_db))
    ours, stock = map(typical, zip(*rounds, strict=True))
    yield faster("Import, PostgreSQL", ours.seconds, "stock", stock.seconds, 2)
    yield Line("Bytes for each trade, PostgreSQL", size, f"stock, {stocks}")


def growth(small: Workload, large: Workload, repeats: int) -> Iterator[Line]:
    def importing(workload: Workload) -> Callable[[], Cost]:
        return lambda: apart(jobs.import_year, workload, fresh(workload, "ours"))

    def rebuilding(workload: Workload) -> Callable[[], Cost]:
        return lambda: apart(jobs.rebuild, kept(workload, "ours"))

    costs = {}
    for work, job in (("Import", importing), ("Rebuild", rebuilding)):
        few, costs[work] = in_turn(repeats, job(small), job(large))
        yield within(f"{work} at 10× the trades", costs[work].seconds, "a tenth", few.seconds, 12)
    costs["Verify"] = apart(jobs.verify, kept(large, "ours"))
    costs["Backup"] = apart(jobs.backup, kept(large, "ours"))
    limit = 500 if large.size <= 1_000_000 else 1000
    for work, (seconds, peak) in costs.items():
        told = f"{work}, peak memory", spelt(seconds), "", f"{peak:.0f} MB"
        yield Line(*told, f"< {limit} MB", peak < limit)


def _check_against_stock(ours_db: str, stock_db: str) -> None:
    """Stock adjusts nothing, so the two can agree only where there was no notice."""
    live = live_expiries(DAYS[-1])
    with (
        Books(ours_db) as books,
        closing(Ledger(ours_db)) as ledger,
        closing(peers.stock_application(stock_db)) as stock,
    ):
        for member, account in map(owner, _CHECKED_RANKS):
            projected = books.positions(account=account, as_of=DAYS[-1])
            agree("replay", ledger.positions(account, member=member, as_of=DAYS[-1]), projected)
            theirs = {
                series: net
                for series, net in peers.stock_replay(stock, account).items()
                if net and series.split()[0] not in ADJUSTED and series.split()[1] in live
            }
            agree(
                "stock", {p.series: p.net for p in projected if p.contract not in ADJUSTED}, theirs
            )


@contextmanager
def _database(server: str) -> Iterator[str]:
    name = f"bench_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        connection.execute("CHECKPOINT")
        try:
            yield make_url(server).set(database=name).render_as_string(hide_password=False)
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


def _size(db: str) -> int:
    with psycopg.connect(db) as connection:
        row: Any = connection.execute("SELECT pg_database_size(current_database())").fetchone()
        return int(row[0])
