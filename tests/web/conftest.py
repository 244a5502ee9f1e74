"""Servers on a filled ledger."""

from types import SimpleNamespace

import pytest

from backoffice import Books
from tests.web.support import Client, fill, serving


@pytest.fixture
def site(sqlite_db):
    """A server of the test's own, with no token yet."""
    with Books(sqlite_db) as books, serving(sqlite_db) as address, Client(address) as client:
        run = fill(books)
        yield SimpleNamespace(db=sqlite_db, books=books, address=address, client=client, run=run)


@pytest.fixture(scope="module")
def reader(tmp_path_factory):
    """A client for tests that write nothing."""
    db = tmp_path_factory.mktemp("web") / "ledger.db"
    with Books(db) as books:
        fill(books)
    with serving(db) as address, Client(address) as client:
        client.db = db
        yield client
