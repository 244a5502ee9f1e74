import gzip
import json
import os
import stat

import pytest

from backoffice import Books, Refused
from ledger.domain.errors import NoLedger
from ledger.store.schema import FORMAT
from tests.clerk import Clerk, posledger
from tests.store.process import run
from tests.store.sql import journal_of


@pytest.fixture
def backup(tmp_path):
    """A header, five contracts and their commit, two trades and theirs, and a trailer."""
    with Books(tmp_path / "source.db", actor="Zoë") as books:
        Clerk(books).list_contracts()
        Clerk(books).trades(
            "T1,Société,2022-06-01,ML1,202212,C,120,buy,10,2.5",
            'T\\2,"B""",2022-06-02,ML1,202212,C,120,sell,4,2.6',
        )
        books.backup(tmp_path / "backup.jsonl")
    return tmp_path / "backup.jsonl"


def test_a_ledger_moves_from_either_database_to_either(filled, db, server, tmp_path):
    targets = {"a.jsonl": str(tmp_path / "new.db"), "b.gz": server.url(server.new_database())}
    for name, target in targets.items():
        written = filled.backup(tmp_path / name)
        with Books(target) as restored:
            assert restored.restore(tmp_path / name) == written
            assert journal_of(target) == journal_of(db)
            assert restored.verify(head=written.head).ok
            for known_at in (11, filled.log()[3].recorded_at, None):
                query = {"as_of": "2022-07-01", "known_at": known_at}
                assert restored.positions(**query) == filled.positions(**query) != []
            booked = Clerk(restored).trades("T9,A,2022-07-01,ML1,202212,C,30,buy,1,2.5")
            assert booked.sequence == written.sequence + 1
    assert gzip.decompress((tmp_path / "b.gz").read_bytes()) == (tmp_path / "a.jsonl").read_bytes()


def test_what_is_written_during_a_backup_is_not_in_it(filled, db, tmp_path):
    before = filled.verify()

    def write_meanwhile(*_):
        Clerk(filled).trades("T9,A,2022-07-01,ML1,202212,C,30,buy,1,2.5")

    with Books(db, progress=write_meanwhile) as books:
        written = books.backup(tmp_path / "backup.jsonl")
    assert (written.sequence, written.head) == (before.sequence, before.head)
    assert filled.log().sequence == before.sequence + 1


def without(lines, *numbers):
    return [line for number, line in enumerate(lines) if number not in numbers]


DAMAGE = {
    "empty": lambda lines: [],
    "no header": lambda lines: lines[1:],
    "no trailer": lambda lines: lines[:-1],
    "cut after a commit": lambda lines: lines[:7],
    "cut within a line": lambda lines: [*lines[:8], lines[8][:40]],
    "an event gone": lambda lines: without(lines, 3),
    "an event twice": lambda lines: lines[:4] + lines[3:],
    "a commit gone": lambda lines: without(lines, 6),
    "the last commit gone": lambda lines: without(lines, 9),
    "the last commit and its events gone": lambda lines: without(lines, 7, 8, 9),
    "an edited fact": lambda lines: [line.replace(b"2.6", b"2.7") for line in lines],
    "an edited author": lambda lines: [line.replace("Zoë".encode(), b"Zoe") for line in lines],
    "bytes that are no text": lambda lines: [line.replace(b"ML1", b"\xff") for line in lines],
    "two backups joined": lambda lines: lines + lines,
    "cut gzip": lambda lines: [gzip.compress(b"".join(lines))[:-20]],
    "gzip with a wrong sum": lambda lines: [gzip.compress(b"".join(lines))[:-8] + bytes(8)],
}


def test_a_damaged_backup_is_refused_and_leaves_nothing(backup, db, books, tmp_path):
    lines, damaged = backup.read_bytes().splitlines(keepends=True), tmp_path / "damaged"
    for case, damage in DAMAGE.items():
        damaged.write_bytes(b"".join(damage(lines)))
        with pytest.raises(Refused, match=r"damaged: (the backup is damaged|it is not a backup)"):
            books.restore(damaged)
        with pytest.raises(NoLedger):
            books.log()
        assert not os.path.lexists(db), case
    assert books.restore(backup).sequence == 7
    assert journal_of(db) == journal_of(str(tmp_path / "source.db"))


def test_no_changed_byte_goes_unnoticed(backup, tmp_path):
    sound = backup.read_bytes()
    with Books(tmp_path / "new.db") as books:
        for n in range(len(sound)):
            backup.write_bytes(sound[:n] + bytes([sound[n] ^ 1]) + sound[n + 1 :])
            with pytest.raises(Refused):
                books.restore(backup)


def test_a_backup_of_a_newer_format_is_refused(backup, tmp_path):
    header, *rest = backup.read_bytes().splitlines()
    newer = json.dumps({**json.loads(header), "format": FORMAT + 1}).encode()
    backup.write_bytes(b"\n".join([newer, *rest]))
    with Books(tmp_path / "new.db") as books, pytest.raises(Refused, match="Upgrade"):
        books.restore(backup)


def test_a_restore_needs_an_empty_database(backup, clerk, db):
    before = journal_of(db)
    with pytest.raises(Refused, match="already holds a journal"):
        clerk.books.restore(backup)
    assert journal_of(db) == before


def test_a_backup_replaces_an_earlier_one_and_no_other_file(backup, sqlite_db, tmp_path):
    notes, link = tmp_path / "notes.txt", tmp_path / "link"
    notes.write_text("keep me")
    link.symlink_to(sqlite_db)
    with Books(sqlite_db) as books:
        Clerk(books).list_contracts()
        taken = sqlite_db, f"{sqlite_db}-wal", link, notes, tmp_path / "source.db", tmp_path
        for path in (*taken, tmp_path / "no folder" / "backup"):
            with pytest.raises(Refused):
                books.backup(path)
        assert books.verify().ok
        assert books.backup(backup).sequence == 5
    assert notes.read_text() == "keep me"
    assert json.loads(backup.read_bytes().splitlines()[-1])["sequence"] == 5
    assert stat.S_IMODE(backup.stat().st_mode) == 0o600


def test_a_backup_that_runs_out_of_room_leaves_the_earlier_one(backup, postgres_db):
    earlier = backup.read_bytes()
    assert run(postgres_db, "restore", backup).status == 0
    outcome = run(postgres_db, "backup", backup, file_size_limit=1000)
    assert (outcome.status, outcome.stderr.count("\n")) == (2, 1)
    assert "has room" in outcome.stderr
    assert backup.read_bytes() == earlier
    assert not [*backup.parent.glob(".posledger-*")]


def test_a_backup_is_restored_from_a_pipe(backup, sqlite_db):
    done = posledger("--db", sqlite_db, "restore", "/dev/stdin", input=backup.read_text())
    assert done.stdout.startswith("Restored 7 events"), done.stderr


def test_a_missing_backup_or_ledger_leaves_no_file(sqlite_db, tmp_path):
    for command in ("backup", "restore"):
        assert run(sqlite_db, command, tmp_path / "backup.jsonl").status == 2
    assert not [*tmp_path.iterdir()]
