"""The geometry of the charts. Templates draw it as SVG."""

import math
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from ledger.domain.numbers import plain

_ROOM_FOR_A_LABEL = 64


@dataclass(frozen=True, slots=True)
class Frame:
    """The plotting area, with a scale from zero to a round number."""

    width: int
    height: int
    highest: int
    left: int = 52
    top: int = 26

    @property
    def right(self) -> int:
        return self.width - 20

    @property
    def bottom(self) -> int:
        return self.height - 24

    @property
    def ticks(self) -> range:
        rough = max(1.0, self.highest / (4 if self.height > 200 else 2))
        power = 10 ** int(math.log10(rough))
        step = next(power * n for n in (1, 2, 3, 5, 10) if power * n >= rough)
        return range(0, max(self.highest, 1) + step, step)

    def y(self, value: int) -> float:
        return round(self.bottom - (self.bottom - self.top) * value / self.ticks[-1], 1)

    def x(self, share: float) -> float:
        return round(self.left + (self.right - self.left) * share, 1)

    def one_label_in(self, count: int) -> int:
        return max(1, math.ceil(count * _ROOM_FOR_A_LABEL / (self.right - self.left)))


@dataclass(frozen=True, slots=True)
class History:
    """Closing levels as steps. Each day has a slot, and a notice stands at the start of its own."""

    frame: Frame
    days: Sequence[date]
    levels: Mapping[date, int]
    other: Mapping[date, int]
    """The same days by the other measure, drawn faintly where it differs."""

    def start(self, day: date) -> float:
        return self.frame.x(bisect_left(self.days, day) / len(self.days))

    def end(self, day: date) -> float:
        return self.start(day + timedelta(1))

    def line(self, levels: Mapping[date, int]) -> str:
        y = self.frame.y
        steps = (f"V{y(levels.get(day, 0))}H{self.end(day)}" for day in self.days)
        return f"M{self.frame.left} {y(levels.get(self.days[0], 0))}{''.join(steps)}"

    @property
    def labelled_days(self) -> Sequence[date]:
        """Counted from the end, so that the last day has its label."""
        return self.days[:: -self.frame.one_label_in(len(self.days) * 3 // 2)]


@dataclass(frozen=True, slots=True)
class Bars:
    """A strike's calls and puts, side by side."""

    label: str
    is_labelled: bool
    middle: float
    width: float
    calls: int
    puts: int


def strike_bars(frame: Frame, held: Mapping[Decimal, Mapping[str, int]]) -> list[Bars]:
    slot, every = (frame.right - frame.left) / len(held), frame.one_label_in(len(held) * 3 // 4)
    return [
        Bars(
            plain(strike),
            n % every == 0,
            frame.x((n + 0.5) / len(held)),
            round(min(slot * 0.38, 28), 1),
            held[strike].get("C", 0),
            held[strike].get("P", 0),
        )
        for n, strike in enumerate(sorted(held))
    ]
