"""Asks the books and the model the same questions."""

from collections import defaultdict

from tests.model import market, model_cash
from tests.model.model import DAY, end, is_open


def account_of(row):
    return row.member, row.account


def series_of(row):
    return row.contract, row.expiry, row.right, row.strike


def some_filters(random):
    member, account = random.choice(market.ACCOUNTS)
    filters = {
        "member": member,
        "account": account,
        "contract": random.choice(["OP1", "FU1", "OPX", "FUX"]),
        "expiry": random.choice(market.EXPIRIES),
    }
    return {name: value for name, value in filters.items() if random.random() < 0.25}


def _matching(rows, filters):
    def matches(account, series, *_):
        values = zip(("member", "account", "contract", "expiry"), account + series, strict=False)
        return all(filters.get(name, value) == value for name, value in values)

    return {key: row for key, row in rows.items() if matches(*key)}


def _agree(got, expected, count):
    """The model leaves out terms that no rule gives, and so the cash that depends on them."""
    assert len(got) == count
    assert got.keys() == expected.keys()
    for key, row in expected.items():
        if row[-1] != "unknown":
            known = row.index(None) if row[-1] is None else len(row)
            assert got[key][:known] == row[:known], key


def _positions(rows):
    return {(account_of(r), series_of(r)): (r.long, r.short, r.lot_size, r.isin) for r in rows}


def on_positions(books, model, moment, known_at, filters):
    rows = books.positions(as_of=moment, known_at=known_at, **filters)
    _agree(_positions(rows), _matching(model.positions(moment), filters), len(rows))


def on_replay(ledger, model, moment, known_at):
    rows = [
        row
        for member, account in ledger.accounts()
        for row in ledger.positions(account, member=member, as_of=moment, known_at=known_at)
    ]
    _agree(_positions(rows), model.positions(moment), len(rows))


def _interest(model, moment, filters, width):
    sums = defaultdict(lambda: [0, 0, 0])
    for (_, series), (long, short, lot, _) in _matching(model.positions(moment), filters).items():
        total = sums[series[:width]]
        shares = None if None in (lot, total[2]) else total[2] + long * lot
        total[:] = total[0] + long, total[1] + short, shares
    return {key: tuple(total) for key, total in sums.items()}


def _agree_on_interest(rows, model, moment, filters, by):
    width = {"series": 4, "expiry": 2, "contract": 1}[by]
    got = {series_of(r)[:width]: (r.open_interest, r.short, r.shares) for r in rows}
    _agree(got, _interest(model, moment, filters, width), len(rows))


def on_open_interest(books, model, moment, known_at, filters, by):
    rows = books.open_interest(by=by, as_of=moment, known_at=known_at, **filters)
    _agree_on_interest(rows, model, moment, filters, by)


def _days(first, last):
    return [first + n * DAY for n in range((last - first).days + 1)]


def on_a_range_of_open_interest(books, model, moment, known_at, filters, by, first):
    rows = books.open_interest(by=by, from_date=first, as_of=moment, known_at=known_at, **filters)
    for day in _days(first, moment.date()):
        if (own := [row for row in rows if row.date == day]) or is_open(day):
            _agree_on_interest(own, model, min(moment, end(day)), filters, by)


def on_orders(books, model, moment, known_at):
    rows = books.orders(as_of=moment, known_at=known_at)
    got = {row.order_id: (row.status, row.filled, row.cancelled_by) for row in rows}
    assert got == model.order_states(moment)


def on_cash(books, model, first, last, known_at, filters):
    rows = books.cash(from_date=first, to_date=last, known_at=known_at, **filters)
    for day in _days(first, last):
        own = [row for row in rows if row.date == day]
        got = {(account_of(r), series_of(r), r.notice): (r.amount, r.status) for r in own}
        expected = model_cash.equalisation(model, day) | model_cash.variation_margin(model, day)
        _agree(got, _matching(expected, filters), len(own))
