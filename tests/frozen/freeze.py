"""Freezes a synthetic journal in a new folder: `python -m tests.frozen.freeze FOLDER`.

For a new format or topic, extend this and add a folder. Never change one that was released.
"""

import json
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from backoffice import Books
from projections import tables, views
from tests.clerk import SERIES, Clerk, file_of
from tests.frozen.questions import ask

# Wording may improve, and these depend on the day of asking.
NOT_FROZEN = {"detail", "note", "age"}
_TRADE = ",member,open_close,order_id,report_id,action,type,to_member,to_account"


def record(books):
    """Returns the sequence before N1 was corrected."""
    clerk = Clerk(books)
    clerk.list_contracts()
    lot = (
        "contract,kind,isin,lot_size,expiry,from_date",
        "AI1,option,FR0000120073,110,202212,2022-01-03",
    )
    books.import_contracts(file_of(*lot))
    clerk.orders(
        "O1,HOUSE,2022-06-01T09:00,ML1,202212,C,120,buy,20,2.5,M1,new,gtc",
        "O2,HOUSE,2022-06-01T09:00,ML1,202212,C,120,buy,5,2.4,M1,new,day",
        "O2,HOUSE,2022-06-01T12:00,,,,,,,,M1,cancel,",
        extra=",member,action,time_in_force",
    )
    clerk.trades(
        "B1,HOUSE,2022-05-31,AI1,202209,P,160,buy,7,,M1,,,,,opening,,",
        "T1,HOUSE,2022-06-01T10:00,ML1,202212,C,120,buy,10,2.5,M1,open,O1,R1,,,,",
        "T2,Société,2022-06-02T10:00,ML1,202212,C,120,sell,4,2.6,M/2,close,,,,,,",
        "T3,HOUSE,2022-06-14T10:00,ML6,202209,,,buy,3,118,M1,,,,,,,",
        "T4,HOUSE,2022-06-03T10:00,AI1,202212,C,140,sell,9,6,M1,,,,,,,",
        "T5,HOUSE,2022-06-03T11:00,ML1,202209,P,100,buy,1,1,M1,,,,,,,",
        "X1,HOUSE,2022-06-08,ML1,202212,C,120,buy,2,,M1,,,,,transfer,M/2,Société",
        "E1,HOUSE,2022-06-09,ML1,202212,C,120,,1,,M1,,,,,exercise,,",
        "A1,Société,2022-06-09,ML1,202212,C,120,,1,,M/2,,,,,assignment,,",
        extra=_TRADE,
    )
    clerk.trades(
        "T1,HOUSE,2022-06-01T10:00,ML1,202212,C,120,buy,12,2.5,M1,open,O1,R2,amend,,,",
        "T5,HOUSE,,,,,,,,,M1,,,R3,cancel,,,",
        extra=_TRADE,
    )
    attachment = "[[expiries]]", 'contract = "AI1"', 'expiry = "202209"', "lot_size = 110"
    strikes = 'strikes = { "160" = "145.45" }'
    clerk.add("N2", "2022-06-06", "AI1", "0.90909091", *attachment, strikes, kind="bonus")
    clerk.add("N3", "2022-08-01", "AI1", "0.5", 'new_codes = { AI1 = "AIX" }')
    books.notice_withdraw("N3", issue_date="2022-07-01")
    clerk.prices(
        "2022-06-03,AI1,202209,P,160,3",
        "2022-06-14,ML6,202209,,,119",
        "2022-06-15,ML6,202209,,,120",
        "2022-06-16,ML6,202209,,,30.5",
    )
    books.import_dividends(file_of("isin,ex_date,amount", "FR0000121261,2022-05-17,4.5"))
    books.import_equalisation(file_of(f"notice,{SERIES},amount", "N2,AI1,202209,P,160,0.03"))
    split = "N1", "2022-06-16", "ML1 ML6 ML8"
    mistaken = clerk.add(*split, "0.5", "position_multiplier = 2").sequence
    clerk.correct(*split, "0.25", "position_multiplier = 4", 'new_isin = "FR001400AJ45"')
    statement = f"member,account,{SERIES},long,short", "M/2,Société,ML1,202212,C,30,8,11"
    books.reconcile(file_of(*statement), as_of="2022-06-16", member="M/2")
    books.comment(books.breaks()[0].id, "Asked the clearing house.")
    return mistaken


def questions(mistaken):
    for day in ("2022-06-03", "2022-06-15", "2022-06-16", "2022-09-17"):
        yield "positions", {"as_of": day}
    yield "positions", {"as_of": "2022-06-16", "known_at": mistaken}
    yield "positions", {"as_of": "2022-06-01T10:00"}
    for query in ("open_interest", "orders", "exceptions", "notice_list"):
        yield query, {"as_of": "2022-06-16"}
    yield "cash", {"from_date": "2022-06-06", "to_date": "2022-06-16"}
    yield "edsp", {"contract": "ML8", "expiry": "202212", "as_of": "2022-12-16"}
    yield "breaks", {}
    yield "log", {}


def without_wording(value):
    if isinstance(value, dict):
        return {key: without_wording(v) for key, v in value.items() if key not in NOT_FROZEN}
    return [*map(without_wording, value)] if isinstance(value, list) else value


def dump_of_journal(path):
    """Without the projections, which a later release makes again in its own way."""
    with closing(sqlite3.connect(path)) as connection:
        for view in views.VIEWS:
            connection.execute(f"DROP VIEW {view}")
        for table in tables.metadata.tables:
            connection.execute(f"DROP TABLE {table}")
        connection.execute("DELETE FROM tracking")
        connection.commit()
        return "".join(f"{statement}\n" for statement in connection.iterdump())


def freeze(folder):
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        with Books(path := Path(scratch, "ledger.db"), actor="Zoë") as books:
            asked = [{"ask": name, "with": terms} for name, terms in questions(record(books))]
            answers = [{**q, "answer": without_wording(ask(books, q))} for q in asked]
            head = books.backup(folder / "backup.jsonl").head
        (folder / "sqlite.sql").write_text(dump_of_journal(path), encoding="utf-8")
    (folder / "answers.json").write_text(json.dumps({"head": head, "questions": answers}, indent=1))


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
