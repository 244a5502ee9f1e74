"""Telling FIX from a table, tag=value from FIXML, and one encoding from another."""

import re
from typing import Literal

from backoffice.files.encodings import marked_encoding, unmarked_utf16

HEAD_BYTES = 64 << 10

BEGIN_STRING = re.compile(r"8(?<![0-9]8)=FIXT?\.[0-9]\.[0-9] ?(?P<separator>\x01|\||\^A|<SOH>|␁)")

_FIXML_ELEMENT = re.compile(r"<(?:[\w.-]{1,40}:)?(?:FIXML|TrdCaptRpt|PosRpt)[\s/>]")
_DECLARED_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](iso-8859-(?:[1-9]|15)|windows-125[0-8])["']""", re.I
)
_COLUMN_NAME = re.compile(r"""\s*"?[^\W\d][\w /()#.'’-]{0,40}"?\s*""")
_FEWEST_COLUMNS = 4
_OTHER_FORMATS = ("PK\x03\x04", "%PDF", "{")


def is_fix(head: bytes) -> bool:
    """Whether a file is FIX or FIXML, from its first 64 KiB."""
    return syntax_of(head) is not None


def syntax_of(head: bytes) -> Literal["tag=value", "FIXML"] | None:
    text = head.decode(encoding_of(head), errors="replace")
    starts = filter(None, (BEGIN_STRING.search(text), _FIXML_ELEMENT.search(text)))
    first = min(starts, key=lambda match: match.start(), default=None)
    if first is None or text.lstrip().startswith(_OTHER_FORMATS):
        return None
    # A table may keep each trade's message in a column. A log has no header above its messages.
    if any(map(_is_table_header, re.split(r"[\r\n]", text[: first.start()])[:-1])):
        return None
    return "tag=value" if first.re is BEGIN_STRING else "FIXML"


def encoding_of(head: bytes) -> str:
    if evident := marked_encoding(head) or unmarked_utf16(head):
        return evident
    declared = _DECLARED_CODE_PAGE.match(head)
    return declared[1].decode() if declared else "utf-8-sig"


def _is_table_header(line: str) -> bool:
    names = [cell for cell in re.split(r"[,;\t|]", line) if _COLUMN_NAME.fullmatch(cell)]
    return len(names) >= _FEWEST_COLUMNS
