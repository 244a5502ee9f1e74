"""The model's cash. Each function maps (account, series, notice id) to (amount, status)."""

from datetime import date

from tests.model.model import Notice, end, eve, is_open, last_day, rounded, start, through

PENDING = None, "pending"


def equalisation(model, day):
    due, earlier = {}, []
    for notice in model.before(through(start(day))):
        if notice.effective == day and not notice.multiplier:
            for (account, series), (long, short) in model.holdings(notice.cut).items():
                if series[2] and series[0] in notice.contracts:
                    each, status = _for_one_contract(model, notice, series, earlier)
                    if status:
                        amount = None if each is None else each * (long - short)
                        due[account, series, notice.id] = amount, status
        earlier.append(notice)
    return due


def _for_one_contract(model, notice, series, earlier):
    if (notice.id, series) in model.published:
        return model.published[notice.id, series], "published"
    if not notice.adjusts(*series[:3]):
        return None, None
    old, _ = model.terms(*series[:2], notice.cut)
    if old is None:
        return None, "unknown"
    new, priced_on = notice.new_lot(*series[:3], old), eve(notice.effective)
    price = model.prices.get((priced_on, series))
    # The eve's prices are for the series as they were before any other event since.
    outdated = any(
        n.effective > priced_on and n.adjusts(code, series[1], True)
        for n in earlier
        for code in n.contracts
        if n.codes.get(code, code) == series[0]
    )
    if price is None or outdated or new != rounded(old / notice.ratio):
        return PENDING
    return rounded(price * (old - new * notice.ratio), "0.01"), "estimated"


def variation_margin(model, day):
    """Futures are taken to trade on business days only."""
    if not is_open(day):
        return {}
    prices = {
        (eve(notice.effective), future): price
        for notice in model.before(through(end(date.max)))
        for future, price in notice.prices.items()
    } | model.prices
    carried = {k: s for k, s in model.holdings((start(day), 1)).items() if not k[1][2]}
    legs = {key: [] for key in carried}
    for trade in model.trades.values():
        priced_today = trade.at.date() == day and trade.price is not None
        priced_today = priced_today and trade.type != "opening"
        if priced_today and not trade.series[2] and day <= last_day(trade.series[1]):
            for account, quantity in _changes(trade):
                legs.setdefault((account, trade.series), []).append((quantity, trade.price))
    references, traded = _last_settled(model, prices, day)
    due = {}
    for (account, future), own in legs.items():
        long, short = carried.get((account, future), (0, 0))
        price, (lot, _) = prices.get((day, future)), model.terms(*future[:2], through(end(day)))
        settled_on, reference = references.get(future, (None, None))
        status = "computed"
        if lot is None:
            due[account, future, None] = None, "unknown"
            continue
        if long != short:
            if reference is None or traded[account, future] > settled_on:
                price = None
            elif settled_on < eve(day):
                status = "estimated"
            own.append((long - short, reference))
        due[account, future, None] = (
            PENDING if price is None else (sum(n * lot * (price - p) for n, p in own), status)
        )
    return due


def _changes(trade):
    signed = trade.quantity if trade.side == "buy" else -trade.quantity
    if trade.type == "transfer":
        return [(trade.account, -signed), (trade.to, signed)]
    return [(trade.account, signed)]


def _last_settled(model, prices, day):
    """At the start of a day: each future's adjusted last price, and each account's last trade."""
    steps = [(end(on), 1, "", (on, s, price)) for (on, s), price in prices.items() if not s[2]]
    steps += [(t.at, 1, t.id, t) for t in model.trades.values()]
    references, traded = {}, {}
    for step in model.before((start(day), 1), steps):
        if isinstance(step, tuple):
            references[step[1]] = step[0], step[2]
        elif isinstance(step, Notice):
            for code in step.contracts:
                for expiry in {s[1] for s in references}:
                    old = code, expiry, None, None
                    if step.adjusts(*old[:3]):
                        on, price = references.get(old, (None, None))
                        price = None if price is None else rounded(price * step.ratio, "0.0001")
                        references[old] = references[step.renamed(old)] = on, price
            for account, series in [key for key in traded if step.adjusts(*key[1][:3])]:
                new, on = (account, step.renamed(series)), traded.pop((account, series))
                traded[new] = max(on, traded.get(new, on))
        elif not step.series[2]:
            for account, _ in _changes(step):
                traded[account, step.series] = step.at.date()
    return references, traded
