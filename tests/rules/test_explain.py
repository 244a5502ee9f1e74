"""A position's story."""

import pytest

from backoffice import Refused
from tests.rules.support import BONUS


def story(books, **query):
    return books.explain(**{"account": "A", "contract": "ML1", "as_of": "2022-07-01", **query})


def test_a_story_runs_across_renamed_series_with_each_steps_arithmetic_and_source(clerk):
    booked = clerk.trades(
        "1,A,2022-06-01,ML1,202209,C,120,buy,10,4",
        "2,A,2022-06-20,ML1,202209,C,30,sell,5,1",
        "3,A,2022-06-01,ML1,202209,P,80,buy,1,1",
    )
    clerk.add("N1", "2022-06-16", "ML1", "0.5", "position_multiplier = 2")
    clerk.correct("N1", "2022-06-16", "ML1", "0.25", "position_multiplier = 4")
    clerk.add("N2", "2022-07-01", "ML1", BONUS, 'new_codes = { ML1 = "MLX" }', kind="bonus")
    steps = story(clerk.books, contract="MLX", strike="27.27")
    assert [(s.step, s.id, s.series, s.long, s.lot_size, s.source) for s in steps] == [
        ("trade", "1", "ML1 202209 C 120", 10, 100, "input.csv"),
        ("corrected", "N1", "ML1 202209 C 120", 10, 100, "N1.toml"),
        ("notice", "N1", "ML1 202209 C 30", 40, 100, "N1.toml"),
        ("trade", "2", "ML1 202209 C 30", 35, 100, "input.csv"),
        ("notice", "N2", "MLX 202209 C 27.27", 35, 110, "N2.toml"),
    ]
    assert "ratio 0.5 → 0.25" in steps[1].detail
    assert "strike 120 × 0.25 = 30; long 10 × 4 = 40" in steps[2].detail
    assert "lot 100 ÷ 0.90909091 = 110; code ML1 → MLX" in steps[4].detail
    commit = clerk.books.log(known_at=booked.sequence)[-1]
    assert (steps[0].sequence, steps[0].actor) == (commit.first_sequence, "tester")
    assert steps[0].recorded_at == commit.recorded_at
    assert story(clerk.books, right="C", strike=120) == steps  # by a name that it once had


def test_a_story_tells_of_amendments_cancellations_and_withdrawals(clerk):
    one, two = (f"{n},A,2022-06-0{n},ML1,202209,C,120,buy," for n in (1, 2))
    clerk.trades(one + "10,4", two + "3,4")
    clerk.trades(one + "12,4,amend", "2,A,,,,,,,,,cancel", extra=",action")
    clerk.split()
    clerk.books.notice_withdraw("N1")
    assert [(step.step, step.id, step.long) for step in story(clerk.books)] == [
        ("superseded", "1", 0),
        ("trade", "1", 12),
        ("superseded", "2", 12),
        ("cancelled", "2", 12),
        ("withdrawn", "N1", 12),
    ]


def test_a_story_ends_with_the_expiry_and_a_later_trade_is_in_no_position(clerk):
    clerk.trades(
        "1,A,2022-06-01,ML1,202206,C,120,buy,10,4", "2,A,2022-06-20,ML1,202206,C,120,buy,1,4"
    )
    assert [step.step for step in story(clerk.books, as_of="2022-06-17")] == ["trade"]
    steps = story(clerk.books)
    assert [(step.step, step.at.day, step.long) for step in steps] == [
        ("trade", 1, 10),
        ("expired", 17, 0),
        ("trade", 20, 0),
    ]
    assert "after the expiry" in steps[-1].detail


def test_a_story_needs_an_account_and_a_contract(clerk):
    with pytest.raises(Refused, match="--account and --contract"):
        clerk.books.explain(account="A")
