"""A seeded, synthetic year of a large member's trades."""

import random
from collections import defaultdict
from dataclasses import dataclass
from datetime import date
from decimal import ROUND_HALF_UP, Decimal
from itertools import accumulate, islice
from pathlib import Path
from typing import NamedTuple

from stdnum import isin

from ledger.domain.calendar import business_days, expiry_day

ACCOUNTS, UNDERLYINGS, NOTICES = 500, 100, 40
DAYS = [*islice(business_days(date(2022, 1, 3), date(2023, 1, 31)), 250)]
HEADER = "trade_id,member,account,traded_at,contract,expiry,right,strike,side,quantity,price\n"

_LATE, _FUTURES = 0.01, 0.1
_SIZES = (1, 1, 2, 2, 3, 5, 5, 10, 10, 20, 25, 50, 100)


class Event(NamedTuple):
    """A corporate action on one underlying."""

    underlying: int
    effective: date
    ratio: str
    multiplier: int | None

    def as_toml(self) -> str:
        times = f"position_multiplier = {self.multiplier}\n" if self.multiplier else ""
        return (
            f'id = "N{self.underlying}"\ncompany = "Synthetic {self.underlying}"\n'
            f'kind = "{"split" if self.multiplier else "bonus"}"\n'
            f"issue_date = {DAYS[0]}\neffective_date = {self.effective}\n"
            f'contracts = ["{option(self.underlying)}", "{future(self.underlying)}"]\n'
            f"ratio = {self.ratio}\n{times}"
        )


def option(underlying: int) -> str:
    return f"U{underlying:02}O"


def future(underlying: int) -> str:
    return f"U{underlying:02}F"


def owner(rank: int) -> tuple[str, str]:
    """Rank 0 is the largest account."""
    return f"M{rank % 10}", f"A{rank:03}"


def live_expiries(day: date) -> list[str]:
    """Three months, then two quarters."""
    months = [divmod(day.year * 12 + day.month - 1 + n, 12) for n in range(13)]
    live = [e for year, m in months if expiry_day(e := f"{year}{m + 1:02}", 3) >= day]
    return live[:3] + [expiry for expiry in live[3:] if int(expiry[4:]) % 3 == 0][:2]


def _events() -> list[Event]:
    draw = random.Random(40)
    terms = (("0.5", 2), ("0.25", 4), ("0.90909091", None), ("0.95238095", None))
    return [
        Event(underlying, draw.choice(DAYS[10:-10]), *draw.choice(terms))
        for underlying in sorted(draw.sample(range(UNDERLYINGS), NOTICES))
    ]


EVENTS = _events()
ADJUSTED = {code(event.underlying) for event in EVENTS for code in (option, future)}


@dataclass(frozen=True, slots=True)
class Workload:
    """Accounts' sizes fall off as 1 ÷ rank, and underlyings' as 1 ÷ √rank."""

    folder: Path
    size: int

    @property
    def contracts(self) -> Path:
        return self.folder / "contracts.csv"

    @property
    def trades(self) -> Path:
        return self.folder / "trades.csv"

    @property
    def notices(self) -> list[Path]:
        return [self.folder / f"N{event.underlying}.toml" for event in EVENTS]

    def write(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        rows = ["contract,kind,isin,lot_size"]
        for n in range(UNDERLYINGS):
            code = f"XS{n:09}" + isin.calc_check_digit(f"XS{n:09}")
            rows += [f"{option(n)},option,{code},100", f"{future(n)},future,{code},100"]
        self.contracts.write_text("\n".join(rows) + "\n")
        for path, event in zip(self.notices, EVENTS, strict=True):
            path.write_text(event.as_toml())
        self._write_trades()

    def _write_trades(self) -> None:
        draw = random.Random(self.size)
        owners = [",".join(owner(rank)) for rank in range(ACCOUNTS)]
        owner_weights = [*accumulate(1 / (rank + 1) for rank in range(ACCOUNTS))]
        name_weights = [*accumulate((rank + 1) ** -0.5 for rank in range(UNDERLYINGS))]
        strikes = [[str(60 + n + 4 * step) for step in range(10)] for n in range(UNDERLYINGS)]
        late: dict[int, list[str]] = defaultdict(list)
        number = 0
        with self.trades.open("w") as file:
            file.write(HEADER)
            for index, day in enumerate(DAYS):
                for event in EVENTS:
                    if event.effective == day:
                        old = strikes[event.underlying]
                        strikes[event.underlying] = [_adjusted(k, event.ratio) for k in old]
                count = self.size * (index + 1) // len(DAYS) - number
                expiries, lines = live_expiries(day), late.pop(index, [])
                for second, who, n in zip(
                    sorted(draw.choices(range(9 * 3600, 17 * 3600 + 1800), k=count)),
                    draw.choices(owners, cum_weights=owner_weights, k=count),
                    draw.choices(range(UNDERLYINGS), cum_weights=name_weights, k=count),
                    strict=True,
                ):
                    number += 1
                    expiry = draw.choice(expiries)
                    if draw.random() < _FUTURES:
                        series, price = f"{future(n)},{expiry},,", draw.uniform(50, 150)
                    else:
                        terms = f"{draw.choice('CP')},{draw.choice(strikes[n])}"
                        series, price = f"{option(n)},{expiry},{terms}", draw.uniform(0.05, 20)
                    time = f"{day}T{second // 3600:02}:{second // 60 % 60:02}:{second % 60:02}"
                    size = f"{draw.choice(('buy', 'sell'))},{draw.choice(_SIZES)}"
                    arrives = index + draw.randint(1, 5) if draw.random() < _LATE else index
                    line = f"T{number:08},{who},{time},{series},{size},{price:.2f}\n"
                    (lines if arrives == index else late[arrives]).append(line)
                file.writelines(lines)
            for lines in late.values():
                file.writelines(lines)


def _adjusted(strike: str, ratio: str) -> str:
    cents = (Decimal(strike) * Decimal(ratio)).quantize(Decimal("0.01"), ROUND_HALF_UP)
    return f"{cents.normalize():f}"
