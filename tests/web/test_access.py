"""Tokens, sessions, and the checks on where a request comes from."""

import json
import sqlite3
from contextlib import closing

import pytest
from starlette.exceptions import HTTPException

from backoffice.web.access import gate
from backoffice.web.access.throttle import FAILURES_A_MINUTE, Throttle
from backoffice.web.access.visitors import SESSION_COOKIE
from backoffice.web.books import ServedBooks
from backoffice.web.settings import Settings
from ledger.domain.clock import HOUR, now
from ledger.store import tokens
from tests.clerk import CONTRACTS, TRADES, file_of, posledger
from tests.web.support import DAY, SECRETS, Client, make_token, sent, serving

POSITIONS = "/api/v1/positions"
TRADE = file_of(f"{TRADES},member", "T9,HOUSE,2022-06-14,ML1,202209,C,120,buy,1,2,M1")


def revoke(db, name):
    with ServedBooks(db) as books:
        books.tokens.revoke(name)


def test_the_first_token_closes_a_running_server_and_revoking_it_does_not_open_one(site):
    assert site.client.get(POSITIONS).status_code == 200
    with Client(site.address, make_token(site.db, "alice")) as alice:
        assert site.client.get(POSITIONS).status_code == 401
        assert alice.get(POSITIONS).status_code == 200
        revoke(site.db, "alice")
        assert alice.get(POSITIONS).status_code == 401
    with serving(site.db) as restarted, Client(restarted) as stranger:
        assert stranger.get(POSITIONS).status_code == 401


def test_a_session_works_on_another_worker_and_ends_on_revocation(db):
    secret = make_token(db, "alice")
    with serving(db) as one, serving(db) as other, Client(one) as browser:
        cookie = browser.sign_in(secret).headers["set-cookie"]
        assert "HttpOnly" in cookie
        assert "SameSite=lax" in cookie
        assert secret not in cookie
        assert browser.get(f"{other}/import").status_code == 200
        revoke(db, "alice")
        make_token(db, "alice")
        assert browser.get(f"{other}/import").status_code == 303


def test_a_session_expires_and_cannot_be_prolonged(sqlite_db, monkeypatch):
    with ServedBooks(sqlite_db) as books:
        session = books.tokens.start_session(books.tokens.create("alice", "viewer"))
        assert books.tokens.with_session(session).name == "alice"
        key, ends, signature = session.split(".")
        assert books.tokens.with_secret(key) is None
        later = now() + 13 * HOUR
        monkeypatch.setattr(tokens, "now", lambda: later)
        assert books.tokens.with_session(session) is None
        assert books.tokens.with_session(f"{key}.{int(ends) + 9 * HOUR}.{signature}") is None


def test_what_is_stored_opens_nothing(sqlite_db):
    secret = make_token(sqlite_db, "alice")
    with closing(sqlite3.connect(sqlite_db)) as connection:
        stored = [*map(str, connection.execute("SELECT * FROM tokens").fetchone())]
    assert secret not in "".join(stored)
    with ServedBooks(sqlite_db) as books:
        assert [books.tokens.with_secret(value) for value in stored] == [None] * len(stored)


def test_the_journal_records_whose_token_wrote(site):
    with Client(site.address, make_token(site.db, "alice")) as alice:
        alice.post("/api/v1/import/trades", files=sent(TRADE))
    assert site.books.log()[-1].actor == "alice"


def test_signing_out_drops_the_session(site):
    site.client.sign_in(make_token(site.db, "alice"))
    site.client.submit("/logout")
    assert SESSION_COOKIE not in site.client.cookies


@pytest.mark.parametrize("back", ["//example.invalid", "/\\example.invalid", "https://x.invalid"])
def test_the_login_leads_only_to_our_own_pages(reader, back):
    assert reader.get("/login", params={"next": back}).headers["location"] == "/"


def test_a_cookie_alone_writes_nothing(site):
    site.client.sign_in(make_token(site.db, "alice"))
    form = {"data": {"kind": "trades", "proof": "0" * 32}, "files": sent(TRADE)}
    assert site.client.post("/import", **form).status_code == 403
    assert site.client.post("/api/v1/import/trades", files=sent(TRADE)).status_code == 401
    assert site.books.log()[-1].actor != "alice"


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]"}, 200),
        ({"Host": "example.invalid"}, 400),
        ({"Host": "localhost.example.invalid"}, 400),
        ({"Host": "localhost/x?"}, 400),
        ({"Origin": "http://example.invalid"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "no-cors"}, 403),
        ({"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Mode": "navigate"}, 200),
    ],
)
def test_host_and_origin_are_checked(reader, headers, status):
    for path in ("/positions", POSITIONS):
        response = reader.get(path, headers=headers)
        assert response.status_code == status
        assert "default-src 'none'" in response.headers["content-security-policy"]


def test_a_server_on_every_address_answers_to_addresses_and_to_the_names_given():
    settings = Settings(host="0.0.0.0", allow_hosts=("ledger.invalid",))
    names = ["192.0.2.1", "ledger.invalid", "other.invalid"]
    assert [*map(settings.answers_to, names)] == [True, True, False]
    assert not Settings().answers_to("192.0.2.1")


def test_wrong_tokens_are_limited(site):
    secret = make_token(site.db, "alice")
    statuses = [site.client.sign_in("wrong").status_code for _ in range(FAILURES_A_MINUTE + 1)]
    assert statuses == [403] * FAILURES_A_MINUTE + [429]
    assert site.client.sign_in(secret).status_code == 429
    with Client(site.address, "wrong") as stale, Client(site.address, secret) as neighbour:
        assert stale.get(POSITIONS).status_code == 429
        assert neighbour.get(POSITIONS).status_code == 200


def test_the_limit_is_by_address_and_lifts_after_a_minute():
    clock = [100.0]
    throttle = Throttle(lambda: clock[0])
    for _ in range(FAILURES_A_MINUTE):
        throttle.count_failure("one")
    throttle.check("other")
    with pytest.raises(HTTPException):
        throttle.check("one")
    clock[0] += 60
    throttle.check("one")


def test_an_upload_is_limited_whether_or_not_it_says_its_size(reader, monkeypatch):
    monkeypatch.setattr(gate, "MAX_BODY_BYTES", 1000)
    for content in (b"x" * 1001, iter([b"x" * 600] * 2)):
        assert reader.post("/api/v1/import/trades", content=content).status_code == 413


def test_a_limited_token_writes_only_for_its_members(site):
    before = site.books.log().sequence
    header = f"{TRADES},member,action,type,to_member,to_account"
    transfer = "T4,HOUSE,2022-06-15,ML1,202209,C,120,buy,2,,M1"
    with Client(site.address, make_token(site.db, "m1", members=["M1"])) as m1:
        for row in (
            "T9,HOUSE,2022-06-14,ML1,202209,C,120,buy,1,2,M2,,,,",
            "T9,HOUSE,2022-06-14,ML1,202209,C,120,buy,1,,M1,,transfer,M2,HOUSE",
            # This transfer went to the other member, whose position would move too.
            f"{transfer},cancel,,,",
            f"{transfer},amend,transfer,M1,OTHER",
            f"{transfer},new,transfer,M1,OTHER",
        ):
            response = m1.post("/api/v1/import/trades", files=sent(file_of(header, row)))
            assert response.status_code in (403, 422), row
            assert not SECRETS.search(response.text)
        shared = m1.post("/api/v1/import/contracts", files=sent(file_of(*CONTRACTS)))
        assert shared.status_code == 403
        totals = m1.get("/api/v1/open-interest", params={"as_of": DAY, "by": "contract"}).json()
    assert [row["open_interest"] for row in totals] == [32, 12]
    assert site.books.log().sequence == before


def test_tokens_are_made_listed_and_revoked_from_the_command_line(sqlite_db):
    def token(*arguments):
        return posledger("--db", sqlite_db, "token", *arguments)

    secret = token("create", "risk", "--role", "viewer", "--member", "M1").stdout.strip()
    with ServedBooks(sqlite_db) as books:
        assert books.tokens.with_secret(secret).members == ("M1",)
    assert token("create", "risk", "--role", "operator").returncode == 2
    assert "admits nobody" in token("revoke", "risk").stderr
    [listed] = json.loads(token("list", "--format", "json").stdout)
    assert (listed["name"], listed["role"], bool(listed["revoked_at"])) == ("risk", "viewer", True)
