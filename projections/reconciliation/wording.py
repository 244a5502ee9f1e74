"""Pieces of sentences."""

from collections.abc import Iterable

_SHOWN = 8


def listed(items: Iterable[str], last: str = "and") -> str:
    """Such as 'A, B and C'. A long list is cut short, and says by how much."""
    words = [*items]
    if len(words) > _SHOWN + 1:
        words[_SHOWN:] = [f"{len(words) - _SHOWN:,} others"]
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)
