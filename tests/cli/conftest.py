"""The command line, run in this process on a ledger in the working folder."""

import json
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from backoffice.cli import app
from tests.clerk import CONTRACTS, ORDERS, SERIES, TRADES, notice_file


class Shell:
    def run(self, command, status=0):
        result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    def json(self, command, status=0):
        return json.loads(self.run(f"{command} --format json", status).stdout)

    def file(self, name, *lines):
        Path(name).write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")
        return name

    def load(self, kind, *lines):
        return self.json(f"import {kind} {self.file(f'{kind}.csv', *lines)}")

    def notice(self, *terms, **more):
        with notice_file(*terms, **more).open() as stream:
            return self.file("notice.toml", stream.read().decode())


@pytest.fixture
def shell(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")
    return Shell()


@pytest.fixture
def filled(shell):
    """A ledger of which every query has something to say as of 16 June 2022."""
    shell.load("contracts", *CONTRACTS)
    shell.load(
        "trades",
        TRADES,
        "1,A,2022-06-01,ML1,202209,C,120.00,buy,10,4",
        "2,A,2022-06-15,ML6,202209,,,sell,2,118",
        "3,B,2022-06-16,ML1,202209,C,120,buy,1,4",
    )
    shell.load("orders", ORDERS, "O1,A,2022-06-01T10:00,ML1,202209,C,120,buy,10,5")
    shell.load("prices", f"date,{SERIES},price", "2022-06-15,ML1,202209,C,120,2.00")
    shell.load("dividends", "isin,ex_date,amount", "FR0000121261,2022-05-17,4.50")
    merger = shell.notice("N1", "2022-06-16", "ML1 ML6 ML8", "0.57405281", kind="merger")
    shell.run(f"notice add {merger}")
    return shell
