import json

import pytest

from backoffice import Refused
from backoffice.files.reports import jsonable
from tests.reconciliation.support import ADJUSTED, GROSS, UNADJUSTED, reconcile, small_book

OFF_BY_ONE = "A,ML1,202209,C,120,11,0", *UNADJUSTED[1:]


def test_a_break_keeps_its_id_age_and_comments_through_a_split_and_then_closes(clerk):
    books = clerk.books
    small_book(clerk)
    clerk.split()
    (first,) = reconcile(books, "2022-06-13", *OFF_BY_ONE).breaks
    assert books.comment(first.id.lower(), "Asked") == books.comment(first.id, "Asked")
    (later,) = reconcile(books, "2022-06-16", "A,ML1,202209,C,30,44,0", *ADJUSTED[1:]).breaks
    assert (later.id, later.age, later.first_seen) == (first.id, 3, first.first_seen)
    assert [comment.partition(" ")[2] for comment in later.comments] == ["tester: Asked"]
    assert books.breaks(min_age=3) == [later]
    assert books.breaks(min_age=4) == books.breaks(cause="trade") == books.breaks(account="B") == []
    assert reconcile(books, "2022-06-17", *ADJUSTED).closed == (first.id,)
    assert books.breaks() == []


def test_a_run_is_shown_again_unchanged_and_never_piles_up(clerk):
    books = clerk.books
    small_book(clerk)
    run = reconcile(books, "2022-06-16", *ADJUSTED)
    again = reconcile(books, "2022-06-16", *ADJUSTED)
    assert (again.run, again.repeated, len(books.reconciliations())) == (1, True, 1)
    clerk.split()
    assert len(reconcile(books, "2022-06-16", *ADJUSTED).closed) == 6
    books.rebuild()
    assert books.reconciliation(1) == run
    assert [(r.run, r.matched, r.breaks) for r in books.reconciliations()] == [(1, 0, 6), (2, 3, 0)]


def test_only_a_later_run_that_covers_a_break_closes_it(clerk):
    books = clerk.books
    small_book(clerk)
    reconcile(books, "2022-06-14", *OFF_BY_ONE)
    assert "Run 1 is of a later" in reconcile(books, "2022-06-13", *UNADJUSTED).warnings[0]
    reconcile(books, "2022-06-15", *UNADJUSTED, account="B")
    reconcile(books, "2022-06-15", *UNADJUSTED, dry_run=True)
    last = [(r.account, r.run, r.matched, r.open_breaks) for r in books.last_reconciliations()]
    assert last == [("A", 1, 1, 1), ("B", 3, 1, 0)]
    reconcile(books, "2022-06-15", *UNADJUSTED, contract="ML1")
    assert books.breaks() == []


def test_a_dry_run_does_not_ask_to_write(clerk, monkeypatch):
    small_book(clerk)
    monkeypatch.delattr("ledger.store.database.Database.writing")
    run = reconcile(clerk.books, "2022-06-14", *OFF_BY_ONE, dry_run=True)
    assert (run.run, [row.id for row in run.breaks]) == (None, [None])


def test_a_limited_access_learns_nothing_of_another_member(clerk):
    books, header = clerk.books, f"member,{GROSS}"
    clerk.trades(
        "1,A,2022-06-01,ML6,202209,,,buy,1,1,MINE",
        "2,SECRET,2022-06-01,AI6,202209,,,buy,1,1,THEIRS",
        extra=",member",
    )
    rows = (
        "MINE,A,ML6,202212,,,0,0",
        "THEIRS,SECRET,ML6,202209,,,1,0",
        "THEIRS,SECRET,AI6,202209,,,1,0",
    )
    whole = reconcile(books, "2022-06-10", *rows, header=header)
    assert {row.cause for row in whole.breaks} == {"wrong_account"}
    reconcile(books, "2022-06-10", *rows[1:], header=header)
    mine = books.acting_as("guest", ["MINE"])
    run = mine.reconciliation(1)
    seen = run, mine.reconciliations(), mine.breaks(), mine.last_reconciliations(), mine.events()
    assert not any(word in json.dumps(jsonable(seen)) for word in ("THEIRS", "SECRET"))
    assert (run.matched, len(run.breaks), run.file, len(seen[1])) == (0, 1, None, 1)
    for forbidden in (
        lambda: mine.reconciliation(2),
        lambda: mine.comment(whole.breaks[1].id, "Hello"),
        lambda: reconcile(mine, "2022-06-10", *rows, header=header),
        lambda: reconcile(mine, "2022-06-10", "SECRET,AI6,202209,,,1,0", member="THEIRS"),
    ):
        with pytest.raises(Refused):
            forbidden()


def test_a_date_mistyped_forward_is_warned_of_with_a_cure_that_works(clerk):
    books = clerk.books
    small_book(clerk)
    reconcile(books, "2022-06-08", *OFF_BY_ONE)
    reconcile(books, "2022-07-06", *UNADJUSTED)
    for day in ("2022-06-08", "2022-06-09", "2022-06-09"):
        (warning,) = reconcile(books, day, *OFF_BY_ONE).warnings
        assert all(words in warning for words in ("2022-07-06", "run 2's file", "--as-of"))
    assert books.breaks() == []
    reconcile(books, "2022-06-07", *UNADJUSTED)
    assert reconcile(books, "2022-06-09", *OFF_BY_ONE).warnings == []
    assert [row.statement_long for row in books.breaks()] == [11]
