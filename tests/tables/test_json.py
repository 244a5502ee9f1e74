"""JSON Lines and JSON arrays."""

import json

import pytest

from tests.tables.support import CELLS, TRADE, lines, read, refusal

OBJECT = json.dumps(CELLS)


def test_lines_are_numbered_as_in_the_file():
    assert read(lines(OBJECT, "", OBJECT)) == [TRADE._replace(row=1), TRADE._replace(row=3)]


@pytest.mark.parametrize("indent", [None, 2])
def test_an_array_longer_than_any_line_may_be(indent):
    rows = read(json.dumps([CELLS] * 7000, indent=indent))
    assert rows == [TRADE._replace(row=row) for row in range(1, 7001)]


def test_an_empty_array_has_no_rows():
    assert read(" [ ]\n") == []


@pytest.mark.parametrize(
    ("number", "price"), [("0.1000000000000000001",) * 2, ("1.020", "1.02"), ("1E+2", "100")]
)
def test_a_number_is_exact_whatever_the_decimal_mark(number, price):
    assert read(OBJECT.replace('"2"', number), decimal=",")[0].price == price


def test_a_number_and_a_text_that_look_alike_are_not_confused():
    content = lines(OBJECT.replace('"2"', "1.125"), OBJECT.replace('"2"', '"1.125"'))
    assert [row.price for row in read(content, decimal=",")] == ["1.125", "1125"]


def test_each_object_has_its_own_keys():
    cancel = {"Trade ID": 7, "account": "A", "Action": "cancel", "member": None, "more": [1]}
    _, last = read(lines(OBJECT, json.dumps(cancel)))
    assert (last.trade_id, last.action, last.member) == ("7", "cancel", "")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines(OBJECT, OBJECT[:-9]), "row 2: is not valid JSON"),
        (lines(OBJECT, "[1]"), "row 2: is not a JSON object"),
        (lines(OBJECT, "[" * 100_000), "nested too deeply"),
        (f"[{OBJECT}, {OBJECT}", "cut short"),
        (f"[{OBJECT}] [{OBJECT}]", "more follows"),
        (OBJECT.replace("}", ', "price": 3}'), "could each be price"),
        (OBJECT.replace('"5"', "true"), "column quantity: is a list"),
        (OBJECT.replace('"120"', "NaN"), "not a number"),
        (OBJECT.replace('"2"', "1e999999999"), "Write it in full"),
        (OBJECT.replace('"T1"', "1.5"), "stored as a number"),
        (OBJECT.replace('"T1"', '"\\ud800"'), "control"),
        (OBJECT.replace("side", "way"), "no column for side"),
    ],
    ids=lambda value: value[-25:],
)
def test_faults(content, cause):
    assert cause in refusal(content)
