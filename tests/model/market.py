"""A small, crowded market: random facts that collide often, and their spelling as files."""

import json
from datetime import date, datetime, time
from decimal import Decimal

from tests.clerk import ORDERS, SERIES, TRADES, file_of, notice_file
from tests.model.model import DAY, Notice, Order, Trade, end, eve, is_open, rounded

OLD, OTHER = "FR0000121261", "FR0000120073"
CONTRACTS = {
    "OP1": ("option", OLD, 100),
    "FU1": ("future", OLD, 100),
    "OP2": ("option", OTHER, 10),
}
NEW_CODES = {"OP1": "OPX", "FU1": "FUX", "OPX": "OPY"}
ACCOUNTS = [("", "A"), ("", "B"), ("M1", "HOUSE"), ("M2", "HOUSE")]
# Around Easter 2022, when April's series expired on a Thursday.
DAYS = [date(2022, 4, 11) + n * DAY for n in range(12)]
BUSINESS_DAYS = [*filter(is_open, DAYS)]
TIMES = [time.min, time.min, time(9, 30), time(17, 0), time(23, 59, 59)]
EXPIRIES = ["202204", "202206", "202206", "202206", "202209", "20220420"]
# Each is what a ratio makes of another, and the last two round together.
STRIKES = [*map(Decimal, ["100", "100", "50", "25", "90.91", "10.01", "10.02"])]
RATIOS = [("0.5", 2), ("0.25", 4), ("0.90909091", None), ("0.57405281", None), ("2", None)]


def a_moment(random):
    day = random.choice(DAYS)
    return end(day) if random.random() < 0.5 else datetime.combine(day, random.choice(TIMES))


def a_price(random):
    return Decimal(random.randint(1, 99_999)) / 1000


def a_series(random, codes):
    code = random.choice(sorted(codes))
    if code.startswith("FU"):
        return code, random.choice(EXPIRIES[:3]), None, None
    return code, random.choice(EXPIRIES), random.choice("CCCP"), random.choice(STRIKES)


def a_trade(random, id, account, series, orders=(), types=None):
    order = random.choice([None, None, *(o for o in orders if o.account == account)])
    if order:
        series, types = order.series, ["trade"]
    at = datetime.combine(random.choice(DAYS if series[2] else BUSINESS_DAYS), random.choice(TIMES))
    types = types or ["trade"] * 4 + ["opening", "transfer", "exercise", "assignment"]
    type = random.choice([t for t in types if series[2] or t not in ("exercise", "assignment")])
    terms = {"side": random.choice(["buy", "sell"]), "price": a_price(random)}
    if type == "trade":
        terms["open_close"] = random.choice(["", "", "open", "close"])
        terms["order"] = order.id if order else ""
    elif type in ("exercise", "assignment"):
        terms = {"side": "", "price": None}
    elif random.random() < 0.5:
        terms["price"] = None
    if type == "transfer":
        terms["to"] = random.choice([other for other in ACCOUNTS if other != account])
    return Trade(id, account, at, series, quantity=random.randint(1, 9), type=type, **terms)


def an_order(random, id, codes):
    at = datetime.combine(random.choice(DAYS), random.choice(TIMES))
    lasts = random.choice(["gtc", "gtc", "day"])
    series = a_series(random, codes)
    return Order(id, random.choice(ACCOUNTS), at, series, random.randint(5, 20), lasts)


def a_notice(random, id):
    effective = random.choice([*BUSINESS_DAYS[1:6], date(2022, 4, 19), date(2022, 4, 16)])
    issued = eve(effective) + random.randint(-2, 2) * DAY
    named = [code for code in [*CONTRACTS, "OPX", "FUX"] if random.random() < 0.6] or ["OP1"]
    ratio, multiplier = random.choice(RATIOS)
    ratio = Decimal(ratio)
    codes = {
        old: new
        for old, new in NEW_CODES.items()
        if old in named and new not in named and random.random() < 0.5
    }
    table, untouched, prices = {}, [], {}
    for code in named:
        lot, luck = 10 if code == "OP2" else 100, random.random()
        lot = lot if multiplier else int(rounded(lot / ratio))
        if luck < 0.1:
            untouched.append(code)
        elif luck < 0.4 and code.startswith("FU"):
            table[code, "202206"] = lot, {}
            prices[code, "202206", None, None] = a_price(random)
        elif luck < 0.4:
            for expiry in random.sample(["202204", "202206", "202209"], random.randint(1, 2)):
                strike = random.choice(STRIKES)
                published = rounded(strike * ratio, "0.01") + random.choice([0, 0, 1])
                table[code, expiry] = lot + random.choice([0, 0, 1]), {strike: published}
    isin = random.choice([None, None, "FR001400AJ45", "NL00150001Q9"])
    terms = ratio, multiplier, isin, codes, table, tuple(untouched), prices
    return Notice(id, issued, effective, tuple(named), *terms)


def _line(*cells):
    return ",".join("" if cell is None else str(cell) for cell in cells)


def contracts_file(contracts, lots=()):
    rows = [_line(code, *terms, "", "") for code, terms in contracts.items()]
    rows += [_line(code, *CONTRACTS[code][:2], lot, *when) for (code, *when), lot in lots]
    return file_of("contract,kind,isin,lot_size,expiry,from_date", *rows)


def trade_line(trade, action="new", report_id=""):
    member, account = trade.account
    terms = trade.at.isoformat(), *trade.series, trade.side, trade.quantity, trade.price
    more = trade.open_close, trade.order, trade.type, *trade.to
    if action == "cancel":
        terms, more = [""] * len(terms), [""] * len(more)
    return _line(trade.id, account, *terms, member, action, report_id, *more)


def trades_file(lines):
    more = "member,action,report_id,open_close,order_id,type,to_member,to_account"
    return file_of(f"{TRADES},{more}", *lines)


def orders_file(orders, pulled=()):
    rows = [
        _line(o.id, o.account[1], o.at, *o.series, "buy", o.quantity, 1, o.account[0], "new")
        + f",{o.time_in_force}"
        for o in orders
    ]
    rows += [_line(o.id, o.account[1], at, *[""] * 7, o.account[0], "cancel,") for o, at in pulled]
    return file_of(f"{ORDERS},member,action,time_in_force", *rows)


def prices_file(prices):
    rows = (_line(day, *series, price) for (day, series), price in prices.items())
    return file_of(f"date,{SERIES},price", *rows)


def equalisation_file(amounts):
    rows = (_line(id, *series, amount) for (id, series), amount in amounts.items())
    return file_of(f"notice,{SERIES},amount", *rows)


def file_of_notice(notice):
    lines = [f"position_multiplier = {notice.multiplier}"] if notice.multiplier else []
    lines += [f'new_isin = "{notice.isin}"'] if notice.isin else []
    lines += [f"new_codes = {_inline(notice.codes)}"]
    for code in notice.untouched:
        lines += ["[[expiries]]", f'contract = "{code}"', "unadjusted = true"]
    for (code, expiry), (lot, strikes) in notice.table.items():
        lines += ["[[expiries]]", f'contract = "{code}"', f'expiry = "{expiry}"']
        lines += [f"lot_size = {lot}", f"strikes = {_inline(strikes)}"]
        if price := notice.prices.get((code, expiry, None, None)):
            lines.append(f"settlement_price = {price}")
    terms = notice.effective, " ".join(notice.contracts), notice.ratio
    return notice_file(notice.id, *terms, *lines, issued=notice.issued)


def _inline(table):
    pairs = (f"{json.dumps(str(key))} = {json.dumps(str(value))}" for key, value in table.items())
    return "{" + ", ".join(pairs) + "}"
