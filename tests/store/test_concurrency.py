"""Several processes on one ledger."""

from itertools import pairwise
from signal import SIGKILL

import pytest

from tests.clerk import CONTRACTS, file_of
from tests.faults.workload import saved, trade_rows, trades_file
from tests.store.process import COMMIT, Process, run
from tests.store.sql import fetch


def together(db, *commands):
    """Lets them go at once, each from its first statement."""
    processes = [Process(db, *command, hold_at=1) for command in commands]
    for process in [process.held() for process in processes]:
        process.resume()
    return [process.outcome().json for process in processes]


def test_two_processes_that_create_one_database_both_succeed(db, books, tmp_path):
    file = saved(tmp_path, file_of(*CONTRACTS))
    receipts = together(db, *[("import", "contracts", file)] * 4)
    assert sorted(receipt["recorded"] for receipt in receipts) == [0, 0, 0, 5]
    assert books.verify().ok


def test_two_processes_that_import_one_file_book_it_once(clerk, db, tmp_path):
    receipts = together(db, *[("import", "trades", trades_file(tmp_path, "T", 300))] * 2)
    assert sorted((r["recorded"], r["duplicates"]) for r in receipts) == [(0, 300), (300, 0)]
    assert clerk.books.verify().sequence == 305


def test_a_follower_of_many_writers_sees_every_event_once_and_in_order(clerk, db, tmp_path):
    files = [trades_file(tmp_path, f"W{n}-", 100) for n in range(5)]
    writers = [Process(db, "import", "trades", file) for file in files]
    seen, writing = [0], True
    while writing:
        writing = any(writer.is_alive() for writer in writers)
        seen += [event.sequence for event in clerk.books.events(after=seen[-1])]
    assert [writer.outcome().json["recorded"] for writer in writers] == [100] * 5
    assert seen == [*range(506)]
    assert all(a.recorded_at < b.recorded_at for a, b in pairwise(clerk.books.log()))
    assert clerk.books.verify().ok


def test_a_quick_writer_does_not_overtake_a_slow_commit(clerk, db, tmp_path):
    slow = Process(db, "import", "trades", trades_file(tmp_path, "S", 50), hold_at=COMMIT).held()
    file = trades_file(tmp_path, "Q", 1)
    waiting = Process(db, "import", "trades", file)
    impatient = run(db, "import", "trades", file, env={"POSLEDGER_LOCK_TIMEOUT": "0.5"})
    assert impatient.status == 2
    assert "Another writer has held" in impatient.stderr
    assert fetch(db, "SELECT max(sequence) FROM events") == [(5,)]
    assert slow.resume().outcome().json["sequence"] == 55
    assert waiting.outcome().json["sequence"] == 56


def test_a_write_that_is_undone_leaves_no_gap(clerk, db, tmp_path):
    doomed = Process(db, "import", "trades", trades_file(tmp_path, "D", 50), hold_at=COMMIT).held()
    waiting = Process(db, "import", "trades", trades_file(tmp_path, "W", 3))
    doomed.signal(SIGKILL)
    assert doomed.outcome().status == -SIGKILL
    assert waiting.outcome().json["sequence"] == 8
    assert clerk.books.verify().ok


@pytest.mark.parametrize("command", ["import", "rebuild"])
def test_a_query_neither_waits_for_a_write_nor_sees_a_part_of_it(clerk, db, tmp_path, command):
    clerk.trades(*trade_rows("OLD", 100))
    clerk.split()
    before = clerk.held("2022-07-01")
    file = trades_file(tmp_path, "NEW", 100)
    arguments = ("import", "trades", file) if command == "import" else ("rebuild",)
    steps = run(db, *arguments, *["--dry-run"] * (command == "import")).steps
    for step in (steps // 3, 2 * steps // 3, COMMIT):
        writer = Process(db, *arguments, hold_at=step).held()
        assert clerk.held("2022-07-01") == before
        assert clerk.books.verify().ok
        if step != COMMIT:
            writer.signal(SIGKILL)
            writer.outcome()
    assert writer.resume().outcome().status == 0
    assert (clerk.held("2022-07-01") != before) == (command == "import")


def test_a_query_under_way_keeps_its_state_while_a_write_commits(clerk, db):
    clerk.trades(*trade_rows("OLD", 100))
    query = "positions", "--as-of", "2022-07-01"
    before = run(db, *query)
    reader = Process(db, *query, hold_at=before.steps).held()
    clerk.split()
    clerk.books.rebuild()
    assert reader.resume().outcome().json == before.json != run(db, *query).json
