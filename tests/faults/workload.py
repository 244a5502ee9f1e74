"""A small ledger, and the writes that faults are aimed at."""

import random
from datetime import datetime, timedelta

from backoffice import Books
from tests.clerk import TRADES, Clerk, file_of, notice_file

SERIES = (
    "ML1,202212,C,120",
    "ML1,202212,P,100",
    "ML1,202209,C,140",
    "ML6,202209,,",
    "AI1,202212,C,160",
)


def trade_rows(prefix, count, seed=0):
    """Seeded, in no order, and on both sides of the split of 16 June 2022."""
    draw, start = random.Random(f"{prefix} {seed}"), datetime(2022, 6, 1)
    return [
        f"{prefix}{n},A{draw.randrange(8)},{start + timedelta(minutes=draw.randrange(40_000))},"
        f"{draw.choice(SERIES)},{draw.choice(['buy', 'sell'])},{draw.randint(1, 50)},2.5"
        for n in range(count)
    ]


def saved(folder, file):
    path = folder / file.name
    with file.open() as stream:
        path.write_bytes(stream.read())
    return path


def trades_file(folder, prefix, count, seed=0):
    return saved(folder, file_of(TRADES, *trade_rows(prefix, count, seed), name=f"{prefix}.csv"))


def fill(db, seed=0):
    with Books(db, actor="tester") as books:
        clerk = Clerk(books)
        clerk.list_contracts()
        clerk.trades(*trade_rows("OLD", 300, seed))
        clerk.split()


def writes(folder, seed=0):
    """Each command's arguments, for a ledger that `fill` made."""
    files = [trades_file(folder, prefix, 200, seed) for prefix in ("FIRST", "SECOND")]
    notice = notice_file("N1", "2022-06-14", "ML1 ML6 ML8", "0.5", "position_multiplier = 2")
    return {
        "import": ("import", "trades", *files),
        "correction": ("notice", "correct", saved(folder, notice)),
        "rebuild": ("rebuild",),
    }
