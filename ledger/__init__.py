"""The write side, and the truth: events, aggregates and the journal."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.application import Ledger

__all__ = ["Ledger"]


def __getattr__(name: str) -> object:
    # Loaded on first use, so that the domain can be imported without SQLAlchemy.
    if name == "Ledger":
        from ledger.application import Ledger

        return Ledger
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
