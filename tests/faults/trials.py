"""One write, struck by a fault on a fresh copy of the ledger, and what must hold afterwards."""

import random
import shutil
import signal
import time
from collections import Counter
from contextlib import closing, contextmanager
from itertools import cycle

from sqlalchemy import func, select

from backoffice import Books
from ledger.store.database import Database
from ledger.store.schema import commits, events
from tests.faults import workload
from tests.store.process import COMMIT, Process, run


class Files:
    """Copies of a ledger in SQLite."""

    def __init__(self, folder):
        self._folder = folder
        self.original = str(folder / "original.db")

    @contextmanager
    def copy(self):
        (folder := self._folder / "copy").mkdir()
        try:
            yield str(shutil.copy(self.original, folder / "ledger.db"))
        finally:
            shutil.rmtree(folder)


class Databases:
    """Copies of a ledger in PostgreSQL."""

    def __init__(self, server):
        self.server = server
        self._name = server.new_database()
        self.original = server.url(self._name)

    @contextmanager
    def copy(self):
        name = f"{self._name}_copy"
        self.server.execute(f"CREATE DATABASE {name} TEMPLATE {self._name}")
        try:
            yield self.server.url(name)
        finally:
            self.server.execute(f"DROP DATABASE {name} WITH (FORCE)")


def state_of(db):
    """Every event, every commit's extent and the positions: all but the recording times."""
    with closing(Database(db)) as database, database.reading() as connection:
        last = select(events.c.hash).order_by(events.c.sequence.desc()).limit(1)
        journal = connection.scalar(select(func.count(events.c.hash))), connection.scalar(last)
        extents = sorted(connection.execute(select(*commits.c[:2])))
    with Books(db) as books:
        assert books.verify().problems == []
        return journal, extents, [*books.positions(as_of="2022-07-01")]


class Write:
    """A command, and what it does when nothing goes wrong."""

    def __init__(self, ledgers, arguments):
        self.ledgers = ledgers
        self.arguments = arguments
        with ledgers.copy() as db:
            self._before = state_of(db)
            started = time.monotonic()
            outcome = run(db, *arguments)
            self.seconds = time.monotonic() - started
            assert outcome.status == 0, outcome.stderr
            self.steps = outcome.steps
            self._after = state_of(db)

    def check(self, db, outcome):
        """Returns what the fault left: "whole", "absent", or "unchanged" for a rebuild."""
        state = state_of(db)
        assert state in (self._before, self._after), "a part of the write was kept"
        if outcome.status == 0 or '"sequence"' in outcome.stdout:
            assert state == self._after, "an acknowledged write was lost"
        again = run(db, *self.arguments)
        assert again.status == 0, again.stderr
        assert state_of(db) == self._after, "running it again did not finish the job, or doubled it"
        if self._before == self._after:
            return "unchanged"
        return "whole" if state == self._after else "absent"

    def strike(self, draw):
        """Kills it a moment after a random step. The commit, being brief, is favoured."""
        step = COMMIT if draw.random() < 0.3 else draw.randint(1, self.steps)
        with self.ledgers.copy() as db:
            process = Process(db, *self.arguments, hold_at=step).held().resume()
            time.sleep(draw.uniform(0, 2 * self.seconds / self.steps))
            process.signal(signal.SIGKILL)
            outcome = process.outcome()
            return outcome, self.check(db, outcome)


def writes_on(ledgers, folder, seed=0):
    workload.fill(ledgers.original, seed)
    return {name: Write(ledgers, args) for name, args in workload.writes(folder, seed).items()}


def kill(writes, kills, seed):
    """Counts by write and by what was left. A process that had already ended is not counted."""
    draw, counts = random.Random(seed), Counter()
    names = cycle(writes)
    while counts.total() < kills:
        name = next(names)
        for _ in range(100):
            outcome, left = writes[name].strike(draw)
            if outcome.status == -signal.SIGKILL:
                counts[name, left] += 1
                break
        else:
            raise AssertionError(f"the {name} always ended before it was killed")
    return counts
