"""From a notice's bytes to its text."""

import re

from backoffice.files.encodings import marked_encoding, unmarked_utf16
from backoffice.files.notices.reading import refusal

_BINARY = re.compile(r"[\x00-\x08]")


def decoded(content: bytes) -> str:
    """The text, with plain line ends and without byte-order marks."""
    try:
        text = content.decode(_encoding(content))
    except UnicodeDecodeError as error:
        raise refusal(
            f"is not valid {error.encoding} at byte {error.start}, so it is damaged or not text. "
            "Save the notice again as UTF-8."
        ) from None
    if control := _BINARY.search(text):
        raise refusal(
            f"holds the control character {control[0]!r}, so it is neither text nor PDF. "
            "Save the notice as text, PDF, TOML or JSON.",
            text.count("\n", 0, control.start()) + 1,
        )
    return re.sub(r"\r\n?", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))


def _encoding(content: bytes) -> str:
    if evident := marked_encoding(content) or unmarked_utf16(content):
        return evident
    # A wrong code page can spoil a company's accents, but never a figure or a code.
    return next(name for name in ("utf-8", "cp1252", "latin-1") if _decodes(content, name))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
