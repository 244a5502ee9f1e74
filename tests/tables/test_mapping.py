"""A saved mapping describes a clearer's own file."""

from dataclasses import asdict

import pytest

from backoffice.files.source import InputFile
from backoffice.files.tables import ReadOptions
from ledger.domain.errors import Refused
from tests.tables.support import TRADE, lines, read, refusal, table

MAPPING = """
date_order = "dmy"
decimal = ","
delimiter = "tab"
ignore = ["Status"]
columns = { trade_id = "Réf", quantity = "Price", price = "Prime", type = "", long = "Achats" }
constants = { member = "M1", expiry = 202209 }
values.side = { 1 = "buy", 2 = "sell" }
"""


def load(text):
    return ReadOptions.from_mapping(InputFile("clearer.toml", text.encode()))


def test_a_mapping_renames_fills_in_translates_and_leaves_out():
    content = lines(
        "Réf;account;date;contract;right;strike;side;Price;Prime;Type;Status",
        "T1;A;01/06/2022 10:00;ML1;C;120;1;5;2,000;Option;Void",
    ).replace(";", "\t")
    assert read(content, **asdict(load(MAPPING))) == [TRADE._replace(member="M1")]


def test_a_mapped_column_must_be_there():
    assert "member ('Firm')" in refusal(table({}), columns={"member": "Firm"})


def test_a_constant_never_overrules_a_column():
    assert "gives account a constant" in refusal(table({}), constants={"account": "B"})


def test_a_heading_is_one_column():
    assert "as both" in refusal(table({}), columns={"account": "X", "member": "x"})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("decimal = ", "as TOML"),
        ('decimals = ","', "'decimals' is not a setting"),
        ('decimal = ";"', "not a decimal mark"),
        ('date_order = "ymd"', "not a date order"),
        ('delimiter = ",,"', "not a delimiter"),
        ('encoding = "base64"', "not an encoding"),
        ('columns = "Qty"', "columns must be a table"),
        ('columns.qty = "Qty"', "'qty' is not one of our columns"),
        ('ignore = "Status"', "ignore must be a list"),
        ("values.side.B = true", "values.side.B must be text"),
    ],
)
def test_a_bad_mapping(text, cause):
    with pytest.raises(Refused, match=f"clearer.toml: .*{cause}"):
        load(text)
