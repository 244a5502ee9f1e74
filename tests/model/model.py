"""The rules of the books in the plainest form. It must import nothing from the product.

Times are naive Paris times. A series is (contract, expiry, right, strike), and an account is
(member, account).
"""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from decimal import ROUND_HALF_UP, Decimal

DAY = timedelta(days=1)
HOLIDAYS = {date(2022, 4, 15), date(2022, 4, 18)}


def rounded(number, step="1"):
    return Decimal(number).quantize(Decimal(step), ROUND_HALF_UP)


def start(day):
    return datetime.combine(day, time.min)


def end(day):
    return datetime.combine(day, time.max)


def through(moment):
    """A cut just after a moment. Within one, notices rank 0 and other facts 1, then ids decide."""
    return moment, 2


def is_open(day):
    return day.weekday() < 5 and day not in HOLIDAYS


def eve(day):
    return day - DAY if is_open(day - DAY) else eve(day - DAY)


def last_day(expiry):
    if len(expiry) == 8:
        return date.fromisoformat(expiry)
    days = (date(int(expiry[:4]), int(expiry[4:]), n) for n in range(15, 22))
    return eve(next(day for day in days if day.weekday() == 4) + DAY)


@dataclass(frozen=True)
class Trade:
    id: str
    account: tuple
    at: datetime
    series: tuple
    side: str
    quantity: int
    price: Decimal
    type: str = "trade"
    open_close: str = ""
    to: tuple = ("", "")
    order: str = ""


@dataclass(frozen=True)
class Order:
    id: str
    account: tuple
    at: datetime
    series: tuple
    quantity: int
    time_in_force: str


@dataclass(frozen=True)
class Notice:
    id: str
    issued: date
    effective: date
    contracts: tuple
    ratio: Decimal
    multiplier: int | None = None
    isin: str | None = None
    codes: dict = field(default_factory=dict)
    table: dict = field(default_factory=dict)
    """(contract, expiry) -> (lot, {strike: new strike})"""
    untouched: tuple = ()
    """Contracts that the exchange left alone."""
    prices: dict = field(default_factory=dict)
    """Future -> its printed settlement price."""

    @property
    def cut(self):
        return start(self.effective), 0, self.id

    def printed(self, contract):
        return {expiry: row for (code, expiry), row in self.table.items() if code == contract}

    def adjusts(self, contract, expiry, is_option):
        printed = self.printed(contract)
        listed_later = is_option and printed and expiry not in printed
        named = contract in self.contracts and contract not in self.untouched
        return named and bool(self.multiplier or not listed_later)

    def renamed(self, series):
        contract, expiry, right, strike = series
        if right:
            _, strikes = self.printed(contract).get(expiry, (None, {}))
            strike = strikes.get(strike, rounded(strike * self.ratio, "0.01"))
        return self.codes.get(contract, contract), expiry, right, strike

    def new_lot(self, contract, expiry, is_option, lot):
        printed = self.printed(contract)
        if expiry in printed:
            return printed[expiry][0]
        if printed and not is_option:
            return next(iter(printed.values()))[0]
        return lot if self.multiplier else int(rounded(lot / self.ratio))


@dataclass
class Model:
    """What is known at one moment."""

    contracts: dict = field(default_factory=dict)  # code -> (kind, ISIN, standard lot)
    lots: dict = field(default_factory=dict)  # (code, expiry, from date or None) -> lot
    trades: dict = field(default_factory=dict)
    notices: dict = field(default_factory=dict)
    prices: dict = field(default_factory=dict)  # (day, series) -> price
    published: dict = field(default_factory=dict)  # (notice id, series) -> amount
    orders: dict = field(default_factory=dict)
    pulled: dict = field(default_factory=dict)  # order id -> when the member cancelled it
    sweeps: list = field(default_factory=list)  # (day, notice id, contracts)

    def put_notice(self, id, issued, notice):
        """Adds, corrects or, given no notice, withdraws."""
        self.sweeps = [s for s in self.sweeps if s[1] != id or s[0] < issued]
        self.notices.pop(id, None)
        if notice:
            self.notices[id] = notice
            self.sweeps.append((eve(notice.effective), id, notice.contracts))

    def before(self, cut, steps=()):
        """The notices and these steps that sort before the cut, in order."""
        steps = [*steps, *((*notice.cut, notice) for notice in self.notices.values())]
        return [step[3] for step in sorted(steps, key=lambda s: s[:3]) if step[:3] < cut]

    def terms(self, contract, expiry, cut):
        """The lot and the ISIN. None for a code that nothing has given terms by then."""
        listed = {
            code: [kind == "option", isin, self.lots.get((code, expiry, None), lot)]
            for code, (kind, isin, lot) in self.contracts.items()
        }
        rows = [
            (start(day), 1, code, (code, lot))
            for (code, month, day), lot in self.lots.items()
            if day and month == expiry
        ]
        for step in self.before(cut, rows):
            if not isinstance(step, Notice):
                listed[step[0]][2] = step[1]
                continue
            for code in step.contracts:
                new = step.codes.get(code, code)
                if code not in listed:
                    listed.pop(new, None)
                    continue
                is_option, isin, lot = listed[code]
                isin = listed[code][1] = step.isin or isin
                if step.adjusts(code, expiry, is_option):
                    if code in self.contracts:
                        listed[code][2] = self.contracts[code][2]
                    else:
                        del listed[code]
                    listed[new] = [is_option, isin, step.new_lot(code, expiry, is_option, lot)]
                elif new in listed:
                    listed[new][1] = isin
        return (listed[contract][2], listed[contract][1]) if contract in listed else (None, None)

    def holdings(self, cut):
        """(account, series) -> [long, short]"""
        held = defaultdict(lambda: [0, 0])
        for step in self.before(cut, ((t.at, 1, t.id, t) for t in self.trades.values())):
            if isinstance(step, Trade):
                _book(held, step)
                continue
            earlier, held = held, defaultdict(lambda: [0, 0])
            for (account, series), sides in earlier.items():
                times = 1
                if step.adjusts(*series[:3]):
                    series, times = step.renamed(series), step.multiplier or 1
                for side in (0, 1):
                    held[account, series][side] += sides[side] * times
        return {
            key: sides
            for key, sides in held.items()
            if any(sides) and cut[0].date() <= last_day(key[1][1])
        }

    def positions(self, moment):
        """(account, series) -> (long, short, lot, ISIN)"""
        return {
            (account, series): (*sides, *self.terms(*series[:2], through(moment)))
            for (account, series), sides in self.holdings(through(moment)).items()
        }

    def order_states(self, moment):
        """Order id -> (status, filled, cancelled by)"""
        states = {}
        for order in self.orders.values():
            if order.at > moment:
                continue
            fills = [t for t in self.trades.values() if t.order == order.id and t.at <= moment]
            filled = sum(t.quantity for t in fills if t.account == order.account)
            lasts = last_day(order.series[1])
            if order.time_in_force == "day":
                lasts = min(lasts, order.at.date())
            endings = [(end(lasts), 1, "expired", "")]
            if order.id in self.pulled:
                endings.append((self.pulled[order.id], 0, "cancelled", ""))
            endings += [
                (end(day), 2, "cancelled", id)
                for day, id, contracts in self.sweeps
                if order.series[0] in contracts and order.at <= end(day)
            ]
            when, _, status, by = min(endings)
            if filled >= order.quantity:
                status, by = "filled", ""
            elif when > moment:
                status, by = "working", ""
            states[order.id] = status, filled, by or None
        return states


def _book(held, trade):
    sides, size = held[trade.account, trade.series], trade.quantity
    own = 0 if trade.side == "buy" else 1
    if trade.type in ("exercise", "assignment"):
        side = 0 if trade.type == "exercise" else 1
        sides[side] = max(0, sides[side] - size)
    elif trade.type == "opening" or trade.open_close == "open":
        sides[own] += size
    else:
        if trade.type == "transfer":
            held[trade.to, trade.series][own] += size
            own = 1 - own
        closed = min(size, sides[1 - own])
        sides[1 - own] -= closed
        sides[own] += size - closed
