from datetime import date
from decimal import Decimal
from typing import NamedTuple

import pytest
from pydantic import BaseModel

from backoffice.files.reports import jsonable
from tests.reports.rows import Holding


def test_rows_become_objects_of_plain_values():
    assert jsonable({"rows": [Holding(right=None)]}) == {
        "rows": [
            {
                "account": "007",
                "expiry": "202209",
                "right": None,
                "strike": "30.50",
                "net": -4,
                "flex": False,
                "day": "2022-06-16",
                "at": "2022-06-16T12:00:00+02:00",
                "trades": ["T-1", "T-2"],
            }
        ]
    }


@pytest.mark.parametrize(("number", "text"), [("1E+2", "100"), ("1E-8", "0.00000001")])
def test_a_decimal_never_has_an_exponent(number, text):
    assert jsonable(Decimal(number)) == text


def test_models_and_named_tuples_keep_their_names():
    class Terms(BaseModel):
        strikes: dict[Decimal, Decimal]

    class Dividend(NamedTuple):
        ex_date: date

    assert jsonable(Terms(strikes={Decimal("1E+2"): Decimal("25.0")})) == {
        "strikes": {"100": "25.0"}
    }
    assert jsonable(Dividend(date(2022, 5, 17))) == {"ex_date": "2022-05-17"}


def test_an_unknown_type_is_not_guessed_at():
    with pytest.raises(TypeError, match="bytes"):
        jsonable(b"1")
