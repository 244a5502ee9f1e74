import json

from backoffice import Books
from tests.clerk import posledger


def test_the_demo_shows_four_events_a_correction_and_three_kinds_of_break(tmp_path):
    tour = json.loads(posledger("demo", "--folder", tmp_path, "--format", "json").stdout)
    after = [
        (a["after"]["strike"], a["after"]["long"], a["after"]["lot_size"])
        for a in tour["adjustments"]
    ]
    assert after == [("40", 30, 100), ("11.48", 1000, 174), ("145.45", 7, 110), ("30", 40, 100)]
    assert tour["adjustments"][1]["equalisation"][0]["amount"] == "230.00"
    assert [trade["trade_id"] for trade in tour["stranded_trades"]] == ["T7"]
    causes = {found["cause"] for found in tour["breaks"]}
    assert causes == {"wrong_account", "notice_not_applied", "trade"}
    with Books(tmp_path / "ledger.db") as books:
        assert books.verify().ok


def test_the_demo_fits_a_screen_and_leaves_the_users_ledger_alone(tmp_path, monkeypatch):
    own = tmp_path / "ledger.db"
    own.write_bytes(b"the user's own")
    monkeypatch.setenv("POSLEDGER_DB", str(own))
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    shown = posledger("demo", cwd=tmp_path)
    assert shown.returncode == 0
    assert len(shown.stdout.splitlines()) <= 40
    assert "--db ledger.db reconcile" in shown.stdout
    refused = posledger("demo", "--folder", tmp_path)
    assert (refused.returncode, "overwrites nothing" in refused.stderr) == (2, True)
    assert own.read_bytes() == b"the user's own"
