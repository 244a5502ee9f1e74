"""A limit on wrong tokens."""

import threading
import time
from collections import Counter
from collections.abc import Callable

from starlette.exceptions import HTTPException

FAILURES_A_MINUTE = 10


class Throttle:
    """Counts by address, and forgets each minute, which also bounds its memory."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failures: Counter[str] = Counter()
        self._until = 0.0

    def check(self, address: str) -> None:
        with self._lock:
            wait = self._until - self._clock()
            if wait > 0 and self._failures[address] >= FAILURES_A_MINUTE:
                message = "Too many wrong tokens came from this address. Wait a minute."
                raise HTTPException(429, message, {"Retry-After": str(int(wait) + 1)})

    def count_failure(self, address: str) -> None:
        with self._lock:
            if self._clock() >= self._until:
                self._failures.clear()
                self._until = self._clock() + 60
            self._failures[address] += 1
