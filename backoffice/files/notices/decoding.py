"""From a notice's bytes to its text."""

import codecs
import re

from backoffice.files.notices.reading import refusal

# UTF-32 comes first, because its little-endian mark begins with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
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
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # A notice is nearly all ASCII, so in UTF-16 every other byte is zero.
    if content[1::2].count(0) > len(content) // 4:
        return "utf-16-le"
    if content[0::2].count(0) > len(content) // 4:
        return "utf-16-be"
    # A wrong code page can spoil a company's accents, but never a figure or a code.
    return next(name for name in ("utf-8", "cp1252", "latin-1") if _decodes(content, name))


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
