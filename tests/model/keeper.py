"""Makes random writes to the books, and the same to the model."""

from copy import deepcopy
from dataclasses import replace
from datetime import timedelta

from tests.model import market
from tests.model.model import Model, end, eve, through

CONSENT = {"accept_mismatches": True, "second_event": True}


class Keeper:
    def __init__(self, books):
        self.books = books
        self.model = Model()
        self.history = []
        """Each commit's last sequence, with the model as it then was."""
        self.codes = set()
        self._booked = {}
        self._sent = []
        self._versions = {}
        self._count = 0
        self.list_contracts({code: market.CONTRACTS[code] for code in ("OP1", "FU1")})

    def _id(self, prefix):
        self._count += 1
        return f"{prefix}{self._count}"

    def _done(self, receipt):
        if not self.history or receipt.sequence > self.history[-1][0]:
            self.history.append((receipt.sequence, deepcopy(self.model)))

    def list_contracts(self, contracts, lots=()):
        self.model.contracts |= contracts
        self.model.lots |= dict(lots)
        self.codes |= contracts.keys()
        self._done(self.books.import_contracts(market.contracts_file(contracts, lots)))

    def _series(self, random):
        """Often one that is held, under the name that it has on some day."""
        held = [series for _, series in self.model.holdings(through(market.a_moment(random)))]
        if held and random.random() < 0.5:
            return random.choice(held)
        return market.a_series(random, self.codes)

    def list_a_contract(self, random):
        code = random.choice(sorted(market.CONTRACTS))
        kind, isin, lot = market.CONTRACTS[code]
        self.list_contracts({code: (kind, isin, random.choice([lot, lot, 110]))})

    def set_a_lot(self, random):
        since = random.choice([None, random.choice(market.DAYS)])
        code = random.choice(sorted(self.model.contracts.keys() & market.CONTRACTS.keys()))
        self.list_contracts(
            {}, [((code, random.choice(market.EXPIRIES), since), random.choice([100, 121]))]
        )

    def send_trades(self, random):
        lines, repeats = [], 0
        for _ in range(random.randint(1, 12)):
            luck = random.random()
            if luck < 0.15 and self._sent:
                lines.append(random.choice(self._sent))
                repeats += 1
                continue
            id, account, action = self._id("T"), random.choice(market.ACCOUNTS), "new"
            if luck < 0.45 and self._booked:
                id, account = random.choice([*self._booked.items()])
                action = random.choice(["amend", "amend", "cancel"])
            orders = self.model.orders.values()
            trade = market.a_trade(random, id, account, self._series(random), orders)
            if trade.type == "transfer" and account[0] and not trade.to[0]:
                trade = replace(trade, type="opening", to=("", ""))  # a blank means the same member
            self._booked[id], self.model.trades[id] = account, trade
            if action == "cancel":
                del self.model.trades[id]
            lines.append(market.trade_line(trade, action, "" if action == "new" else self._id("R")))
            self._sent.append(lines[-1])
        receipt = self.books.import_trades(market.trades_file(lines))
        assert (receipt.recorded, receipt.duplicates) == (len(lines) - repeats, repeats)
        self._done(receipt)
        return receipt

    def send_orders(self, random):
        new = [market.an_order(random, self._id("O"), self.codes) for _ in range(3)]
        self.model.orders |= {order.id: order for order in new}
        order = random.choice([*self.model.orders.values()])
        at = order.at + timedelta(hours=random.randint(0, 100))
        self.model.pulled[order.id] = min(at, self.model.pulled.get(order.id, at))
        receipt = self.books.import_orders(market.orders_file(new, [(order, at)]))
        self._done(receipt)
        return receipt

    def send_prices(self, random):
        futures = [(code, "202206", None, None) for code in sorted(self.codes) if "FU" in code]
        prices = {
            (day, series): market.a_price(random)
            for series in [*futures, *(self._series(random) for _ in range(8))]
            for day in market.BUSINESS_DAYS
            if random.random() < 0.6
        }
        self.model.prices |= prices
        self._done(self.books.import_prices(market.prices_file(prices)))

    def send_equalisation(self, random):
        for notice in self.model.notices.values():
            held = self.model.holdings(through(end(eve(notice.effective))))
            if options := [series for _, series in held if series[2]]:
                amounts = {(notice.id, random.choice(options)): market.a_price(random) - 50}
                self.model.published |= amounts
                self._done(self.books.import_equalisation(market.equalisation_file(amounts)))

    def _put(self, notice, send, **more):
        if notice in self._versions.get(notice.id, ()):
            return None
        self._versions.setdefault(notice.id, []).append(notice)
        self.model.put_notice(notice.id, notice.issued, notice)
        self.codes |= {new for old, new in notice.codes.items() if old in self.codes}
        receipt = send(market.file_of_notice(notice), **CONSENT, **more)
        self._done(receipt)
        return receipt

    def add_a_notice(self, random):
        if len(self.model.notices) < 4:
            return self._put(market.a_notice(random, self._id("N")), self.books.notice_add)
        return self.withdraw_a_notice(random)

    def correct_a_notice(self, random):
        if not self._versions:
            return self.add_a_notice(random)
        notice = market.a_notice(random, random.choice([*self._versions]))
        return self._put(notice, self.books.notice_correct)

    def withdraw_a_notice(self, random):
        if not self.model.notices:
            return self.add_a_notice(random)
        id, issued = random.choice([*self.model.notices]), random.choice(market.DAYS)
        self.model.put_notice(id, issued, None)
        receipt = self.books.notice_withdraw(id, issue_date=issued)
        self._done(receipt)
        return receipt

    def send_a_notice_again(self, random):
        for versions in self._versions.values():
            receipt = self.books.notice_add(
                market.file_of_notice(random.choice(versions)), **CONSENT
            )
            assert (receipt.recorded, receipt.sequence) == (0, self.history[-1][0])

    def rehearse(self, random):
        """Dry runs, which must leave nothing behind, not even in a cache."""
        notice = market.file_of_notice(market.a_notice(random, "DRY"))
        self.books.notice_add(notice, dry_run=True, **CONSENT)
        trade = market.a_trade(random, "DRY", ("M3", "NEW"), self._series(random), types=["trade"])
        self.books.import_trades(market.trades_file([market.trade_line(trade)]), dry_run=True)

    def write(self, random):
        """Any write. Returns its receipt if it is one that can raise an exception."""
        return random.choice(WRITES)(self, random)


WRITES = [
    *[Keeper.send_trades] * 5,
    *[Keeper.add_a_notice, Keeper.correct_a_notice, Keeper.send_prices] * 2,
    Keeper.withdraw_a_notice,
    Keeper.send_a_notice_again,
    Keeper.send_orders,
    Keeper.send_equalisation,
    Keeper.list_a_contract,
    Keeper.set_a_lot,
    Keeper.rehearse,
]
