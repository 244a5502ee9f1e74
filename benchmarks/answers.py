"""Queries and small writes, in process: the comparisons that take milliseconds."""

import random
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from itertools import islice
from statistics import median

from backoffice import Books, InputFile
from backoffice.files.tables import read_statement
from benchmarks import jobs, peers
from benchmarks.bulk import fresh, kept
from benchmarks.measure import Line, agree, apart, faster, spelt, timed, within
from benchmarks.workload import (
    ADJUSTED,
    DAYS,
    EVENTS,
    HEADER,
    Workload,
    future,
    live_expiries,
    option,
    owner,
)
from ledger import Ledger
from ledger.domain.errors import Problems

_STATEMENT_ROWS = 100_000


def past_answers(workload: Workload, repeats: int) -> Iterator[Line]:
    """On a ledger filled day by day, so that there are states of knowledge to choose from."""
    db, draw = fresh(workload, "daily"), random.Random(1)
    yield Line("Import as 250 daily files", spelt(apart(jobs.import_days, workload, db).seconds))
    member, largest = owner(0)
    with Books(db) as books:
        commits = [commit.sequence for commit in books.log()][-len(DAYS) :]
        ours = []
        for n in range(7 * repeats):
            day = draw.randrange(20, len(commits))
            as_of, known_at = DAYS[day], draw.choice(commits[day:])
            seconds, rows = timed(books.positions, account=largest, as_of=as_of, known_at=known_at)
            ours.append(seconds)
            if n < repeats:
                with closing(Ledger(db)) as ledger:
                    replay = ledger.positions(
                        largest, member=member, as_of=as_of, known_at=known_at
                    )
                agree("a past answer", rows, replay)
        with closing(peers.stock_application(kept(workload, "stock"))) as stock:
            theirs = [timed(peers.stock_replay, stock, largest)[0] for _ in range(repeats)]
        work = "The largest account, at a random (as of, known at)"
        yield faster(work, median(ours), "stock's replay", median(theirs), 20)
        yield _open_interest(books, peers.Duck(workload.trades), draw, repeats)


def _open_interest(books: Books, duck: peers.Duck, draw: random.Random, repeats: int) -> Line:
    ours, theirs = [], []
    for day in draw.sample(DAYS[20:], 7 * repeats):
        seconds, rows = timed(books.open_interest, as_of=day)
        ours.append(seconds)
        seconds, sums = timed(duck.open_interest, day, live_expiries(day)[0])
        theirs.append(seconds)
        flat = [(r.contract, r.expiry, r.right, r.strike, r.open_interest, r.short) for r in rows]
        agree(
            "open interest", *({r for r in side if r[0] not in ADJUSTED} for side in (flat, sums))
        )
    return faster("Open interest of the whole book", median(ours), "DuckDB", median(theirs), 1)


def correction(workload: Workload, repeats: int) -> Iterator[Line]:
    """Notices of busy and quiet underlyings alike, each with its impact and then a query."""
    db, times = kept(workload, "ours"), []
    rebuild = median(apart(jobs.rebuild, db).seconds for _ in range(repeats))
    with Books(db) as books:
        for event in EVENTS[::4]:
            contract = option(event.underlying)
            before = books.open_interest(contract=contract, as_of=event.effective)
            wrong = event._replace(ratio="0.2", multiplier=5)
            for terms in (wrong, event):
                file = InputFile("notice.toml", terms.as_toml().encode())
                writing, _ = timed(books.notice_correct, file)
                reading, rows = timed(books.open_interest, contract=contract, as_of=event.effective)
                times.append(writing + reading)
                agree(
                    "the correction shows", True, not before or (rows == before) == (terms is event)
                )
    yield within("Correcting a notice", median(times), "a rebuild", rebuild, 0.05)
    yield within("The slowest of those", max(times), "a rebuild", rebuild, None)


def long_history(small: Workload, large: Workload, repeats: int) -> Iterator[Line]:
    """In the largest account and the busiest underlying, where history weighs most."""
    member, account = owner(0)
    series = f"{future(0)},{live_expiries(DAYS[-1])[1]},,"

    def book(books: Books, n: int, days_late: int) -> None:
        row = f"X{days_late}-{n},{member},{account},{DAYS[-1 - days_late]}T18:00,{series},buy,1,99"
        agree(
            "one trade",
            books.import_trades(InputFile("one.csv", f"{HEADER}{row}\n".encode())).recorded,
            1,
        )

    def ask(books: Books, n: int, contract: str | None) -> None:
        books.positions(account=account, contract=contract, as_of=DAYS[-1 - n])

    with Books(kept(small, "ours")) as few, Books(kept(large, "ours")) as many:
        for work, do, how, target in (
            ("One new trade", book, 0, 2),
            ("One trade, five days late", book, 5, 2),
            ("One account's positions in one future", ask, future(0), 2),
            ("All its positions, of which there are more", ask, None, None),
        ):
            rounds = [[timed(do, b, n, how)[0] for b in (few, many)] for n in range(7 * repeats)]
            base, ours = map(median, zip(*rounds, strict=True))
            yield within(f"{work}, 10× the history", ours, "a tenth", base, target)


def reconciliation(workload: Workload, repeats: int) -> Iterator[Line]:
    """The first whole members that make 100,000 rows, with one row in a hundred altered."""
    day, draw = DAYS[len(DAYS) // 2], random.Random(2)
    with Books(kept(workload, "ours")) as books:
        held = books.positions(as_of=day)
        members = {p.member for p in islice(held, _STATEMENT_ROWS)}
        held[:] = [p for p in held if p.member in members]
        altered = {*draw.sample(range(len(held)), len(held) // 100 or 1)}
        lines = ["member,account,contract,expiry,right,strike,long,short\n"] + [
            f"{p.member},{p.account},{p.contract},{p.expiry},{p.right or ''},{p.strike or ''},"
            f"{p.long + (n in altered) * draw.randint(1, 5)},{p.short}\n"
            for n, p in enumerate(held)
        ]
        file, size = InputFile("statement.csv", "".join(lines).encode()), len(held)
        del held

        def read_and_query() -> None:
            agree("rows read", len([*read_statement(file, Problems())]), size)
            for member in members:
                books.positions(member=member, as_of=day)

        ours, base = [], []
        for n in range(repeats):
            base.append(timed(read_and_query)[0])
            # A blank line makes it another file, so that each run is recorded.
            again = InputFile(file.name, "".join(lines).encode() + b"\n" * n)
            seconds, run = timed(books.reconcile, again, as_of=day)
            ours.append(seconds)
            agree("breaks", len(run.breaks), len(altered))
    work = f"Reconciling {size:,} rows with 1% breaks"
    yield within(work, median(ours), "reading and querying", median(base), 3)


def start_up() -> Iterator[Line]:
    command = [sys.executable, "-X", "importtime", "-m", "backoffice", "--help"]
    seconds, done = timed(subprocess.run, command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    agree("the imports were seen", True, "typer" in loaded)
    heavy = sorted(loaded & {"sqlalchemy", "fastapi", "starlette", "uvicorn", "jinja2"})
    told = "`posledger --help`", spelt(seconds), "", ", ".join(heavy) or "neither"
    yield Line(*told, "no SQLAlchemy, no web stack", not heavy)
