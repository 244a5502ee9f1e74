"""Reads a corporate action notice from Euronext's text or PDF, or from TOML or JSON."""

from backoffice.files.notices.reader import read_notice
from backoffice.files.notices.reading import CheckedCell, NoticeReading, Verdict
from backoffice.files.notices.writer import notice_as_toml

__all__ = ["CheckedCell", "NoticeReading", "Verdict", "notice_as_toml", "read_notice"]
