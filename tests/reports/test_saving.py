import errno
import os

import pytest

from backoffice.files.reports import save_report
from ledger.domain.errors import Refused
from tests.reports.rows import Holding, holdings


@pytest.mark.parametrize(
    ("format", "start"), [("csv", b"account"), ("xlsx", b"PK"), ("parquet", b"PAR1")]
)
def test_a_report_replaces_the_old_file(tmp_path, format, start):
    path = tmp_path / "report"
    path.write_text("yesterday")
    save_report(holdings(Holding()), format, path)
    assert path.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [path]


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    path = tmp_path / "report.csv"
    path.write_text("yesterday")
    with pytest.raises(Refused, match="Free some space"):
        save_report(holdings(Holding()), "csv", path)
    assert path.read_text() == "yesterday"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("name", "cure"), [("missing/report.csv", "Create its folder"), (".", "name of a file")]
)
def test_a_bad_path_is_refused_with_its_cure(tmp_path, name, cure):
    with pytest.raises(Refused, match=cure):
        save_report(holdings(), "csv", tmp_path / name)
