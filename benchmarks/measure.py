"""Clocks, memory, and a result's line in the table."""

import multiprocessing
import resource
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")


class Disagreement(Exception):
    """Two sides gave different answers to one question, so their times mean nothing."""


def agree(what: str, ours: object, theirs: object) -> None:
    if not ours or ours != theirs:
        raise Disagreement(f"{what}: {str(ours)[:200]} against {str(theirs)[:200]}")


def timed(work: Callable[..., T], *arguments: Any, **keywords: Any) -> tuple[float, T]:
    start = perf_counter()
    result = work(*arguments, **keywords)
    return perf_counter() - start, result


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def apart(job: Callable[..., float], *arguments: Any) -> Cost:
    """Runs a job, which times itself, in a new process so that its peak memory is its own."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, job, *arguments).result()


def _with_peak(job: Callable[..., float], *arguments: Any) -> Cost:
    seconds = job(*arguments)
    status = Path("/proc/self/status")
    if not status.exists():
        return Cost(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6)
    # On Linux, getrusage would count the parent's peak too.
    peak = next(line for line in status.read_text().splitlines() if line.startswith("VmHWM"))
    return Cost(seconds, int(peak.split()[1]) * 1024 / 1e6)


def typical(costs: Iterable[Cost]) -> Cost:
    """The median time, and the greatest peak."""
    seconds, megabytes = zip(*costs, strict=True)
    return Cost(median(seconds), max(megabytes))


def spelt(seconds: float) -> str:
    return f"{seconds:.1f} s" if seconds >= 2 else f"{seconds * 1000:,.{seconds < 0.1:d}f} ms"


@dataclass(frozen=True, slots=True)
class Line:
    work: str
    ours: str
    against: str = ""
    result: str = ""
    target: str = ""
    met: bool | None = None

    def __str__(self) -> str:
        verdict = {True: ": met", False: ": **missed**", None: ""}[self.met]
        cells = self.work, self.ours, self.against, self.result, self.target + verdict
        return f"| {' | '.join(cells)} |"


HEADING = "| Work | Ours | Against | Result | Target |\n|---|--:|---|--:|---|"


def faster(work: str, ours: float, peer: str, theirs: float, at_least: float | None) -> Line:
    ratio = theirs / ours
    told = (
        work,
        spelt(ours),
        f"{peer}, {spelt(theirs)}",
        f"{ratio:.{3 if ratio >= 10 else 2}g}× as fast",
    )
    return Line(*told, f"≥ {at_least:g}×", ratio >= at_least) if at_least else Line(*told)


def within(work: str, ours: float, base: str, theirs: float, at_most: float | None) -> Line:
    ratio = ours / theirs
    told = work, spelt(ours), f"{base}, {spelt(theirs)}", f"{ratio:.3g}× the time"
    return Line(*told, f"≤ {at_most:g}×", ratio <= at_most) if at_most else Line(*told)
