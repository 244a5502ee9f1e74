"""Starting the server, and a server without a ledger."""

import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import httpx
import pytest
import uvicorn

from backoffice import Books, Refused
from backoffice.web import serve
from tests.clerk import CONTRACTS, file_of
from tests.web.support import DAY, Client, fill, links_in, make_token, sent, serving


@pytest.fixture
def never_listens(monkeypatch):
    monkeypatch.setattr(uvicorn, "run", lambda *_, **__: pytest.fail("the server started"))


@pytest.mark.parametrize("exposure", [{"host": "0.0.0.0"}, {"allow_hosts": ["ledger.invalid"]}])
def test_a_server_for_other_machines_needs_a_token(sqlite_db, never_listens, monkeypatch, exposure):
    monkeypatch.setattr(socket, "create_server", lambda *_, **__: pytest.fail("a port was opened"))
    with pytest.raises(Refused, match="needs a token"):
        serve(sqlite_db, **exposure)


def test_a_busy_port_is_refused(sqlite_db, never_listens):
    with socket.create_server(("127.0.0.1", 0)) as taken, pytest.raises(Refused, match="--port"):
        serve(sqlite_db, port=taken.getsockname()[1])


def test_the_command_serves_with_several_workers_and_stops_on_ctrl_c(postgres_db):
    with Books(postgres_db) as books:
        fill(books)
    secret = make_token(postgres_db, "alice")
    command = [sys.executable, "-m", "backoffice", "--db", postgres_db, "serve"]
    command += ["--port", "0", "--workers", "2"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://[\d.:]+", server.stderr.readline())[0]
            with Client(address, secret) as client:
                while server.poll() is None and not is_up(client):
                    time.sleep(0.1)
                assert len(client.get("/api/v1/positions", params={"as_of": DAY}).json()) == 6
        finally:
            server.send_signal(signal.SIGINT)
        assert "Traceback" not in server.communicate(timeout=60)[1]


def is_up(client):
    try:
        return client.get("/healthz").is_success
    except httpx.TransportError:
        return False


def test_a_new_user_is_shown_the_way_and_an_upload_creates_the_ledger(db):
    with serving(db) as address, Client(address) as client:
        first = client.get("/")
        assert "The ledger is empty" in first.text
        assert {client.get(link).status_code for link in links_in(first)} == {200}
        assert client.get("/healthz").status_code == 200
        assert client.get("/api/v1/positions").status_code == 404
        assert not Path(db).exists()
        done = client.submit("/import", {"kind": "contracts"}, files=sent(file_of(*CONTRACTS)))
        assert "Recorded 5 rows" in done.text
        assert "Upload trades" in client.get("/").text
        assert {client.get(link).status_code for link in links_in(first)} == {200}


def test_a_database_that_fails_is_a_503_that_does_not_name_it(tmp_path):
    (db := tmp_path / "private.db").write_text("This is not a database. " * 100)
    with serving(db) as address, Client(address) as client:
        for path in ("/healthz", "/", "/login", "/api/v1/positions"):
            response = client.get(path)
            assert (response.status_code, "private" in response.text) == (503, False)


def test_the_console_can_open_on_a_date(reader):
    with serving(reader.db, as_of=DAY) as address, Client(address) as client:
        assert client.get("/").headers["location"] == f"/?as_of={DAY}"
        assert client.get("/?as_of=").status_code == 200
