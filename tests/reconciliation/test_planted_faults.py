"""One fault of each cause, planted in a generated book."""

import random

import pytest

from tests.clerk import file_of
from tests.reconciliation.support import GROSS, reconcile

DAY = "2022-06-17"
ISINS = ["FR0000121261", "FR0000120073", "FR0000120271", "FR0000131104"]


def fill(clerk, rng):
    """Options O0 to O3, each on a share of its own."""
    listed = (f"O{n},option,{isin},100" for n, isin in enumerate(ISINS))
    clerk.books.import_contracts(file_of("contract,kind,isin,lot_size", *listed))
    rows = [
        f"T{n},A{rng.randrange(6)},2022-06-{rng.randint(1, 15):02},O{rng.randrange(4)},"
        f"{rng.choice([202209, 202212])},{rng.choice('CP')},{rng.randrange(100, 200, 20)},"
        f"{rng.choice(['buy', 'sell'])},{rng.randint(1, 90)},1,{rng.choice(['', '', 'open'])}"
        for n in range(900)
    ]
    clerk.trades(*rows, extra=",open_close")


def lines(clerk, contract):
    held = clerk.books.positions(as_of=DAY, contract=contract)
    return {(p.account, p.series): [p.long, p.short, p.lot_size] for p in held}


def rows_of(statement):
    for (account, series), figures in statement.items():
        yield ",".join([account, *series.split(), *map(str, figures)])


@pytest.mark.parametrize("seed", range(4))
def test_each_planted_fault_is_found_and_named(clerk, seed):
    rng, header = random.Random(seed), f"{GROSS},lot_size"
    fill(clerk, rng)
    statement = lines(clerk, "O0")
    clerk.add("N0", "2022-06-16", "O0", "0.25", "position_multiplier = 4")
    clerk.add("N1", "2022-06-16", "O1", "0.8", kind="bonus")
    statement |= lines(clerk, "O1")
    clerk.correct("N1", "2022-06-16", "O1", "0.81", kind="bonus")
    statement |= {
        (account, f"{series[:-3]}{int(series[-3:]) // 5}"): [long * 5, short * 5, lot]
        for (account, series), (long, short, lot) in lines(clerk, "O2").items()
    }
    plain = lines(clerk, "O3")
    places = rng.sample(sorted({series: (a, series) for a, series in plain}.values()), 4)
    moved, late, relotted, wild = places
    plain["ELSEWHERE", moved[1]] = plain.pop(moved)
    plain[relotted][2] = 101
    plain[wild][0] += 1000
    clerk.trades(f"LATE,{late[0]},{DAY},{late[1].replace(' ', ',')},buy,97,1")

    clean = reconcile(clerk.books, DAY, *rows_of(lines(clerk, None)), header=header)
    assert (clean.matched, clean.breaks) == (len(lines(clerk, None)), [])

    run = reconcile(clerk.books, DAY, *rows_of(statement | plain), header=header)
    assert {(row.contract, row.cause) for row in run.breaks if row.contract != "O3"} == {
        ("O0", "notice_not_applied"),
        ("O1", "superseded_notice"),
        ("O2", "notice_missing"),
    }
    assert {(row.account, row.series): row.cause for row in run.breaks if row.contract == "O3"} == {
        moved: "wrong_account",
        ("ELSEWHERE", moved[1]): "wrong_account",
        late: "trade",
        relotted: "lot_size",
        wild: "unexplained",
    }
    assert "LATE" in next(row.detail for row in run.breaks if row.cause == "trade")
