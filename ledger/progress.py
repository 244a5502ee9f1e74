"""How long work reports itself, and keeps the garbage collector out of its way."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

# Called with what is being done, how much of it is done, and the total if that is known.
Progress: TypeAlias = Callable[[str, int, int | None], None]


def quietly(_task: str, _done: int, _total: int | None) -> None:
    """Reports nothing."""


@contextmanager
def in_bulk() -> Iterator[None]:
    """Bulk work makes millions of objects and no cycles, so searching them for cycles is waste."""
    was_enabled = gc.isenabled()
    # Only the thread that will turn it on again may turn it off.
    if was_enabled:
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
