"""Headings that only look like ours, and unread columns that change what a row means."""

import json

import pytest

from backoffice.files.tables import read_orders, read_statement
from tests.tables.support import CELLS, HEADER, ROW, TRADE, lines, read, refusal, table


def statement(headings, *rows):
    return lines(f"account,contract,expiry,{headings}", *(f"A,AI6,202206,{row}" for row in rows))


def nets(content, **options):
    return [row.net for row in read(content, read_statement, **options)]


@pytest.mark.parametrize("unit", ["(EUR)", "[usd]", "€", "($)", "%"])
def test_money_is_never_the_quantity(unit):
    assert nets(statement(f"Net Qty,Net {unit}", "10,2500")) == [10]
    assert nets(statement(f"Long Qty,Short Qty,Long {unit},Short {unit}", "10,0,2500,0")) == [10]
    assert "has no column" in refusal(statement(f"Net {unit}", "2500"), read_statement)


def test_a_bare_net_beside_a_net_quantity_is_a_doubt():
    assert "could each be net" in refusal(statement("Net Qty,Net", "10,2500"), read_statement)


def test_a_price_and_a_strike_may_name_their_currency():
    header = HEADER.replace("price", "Price €").replace("strike", "Strike (EUR)")
    assert read(lines(header, ROW)) == read(lines(f"{HEADER},Price (USD)", f"{ROW},3")) == [TRADE]


@pytest.mark.parametrize("heading", ["Long/Short Indicator", "L/S Ind", "Buy/Sell Flag"])
def test_other_names_for_the_side(heading):
    assert nets(statement(f"{heading},Qty", "L,4", "S,10")) == [4, -10]


@pytest.mark.parametrize(("long", "short"), [("L", "S"), ("Bought", "Sold"), ("+", "-")])
def test_an_unread_side_beside_unsigned_quantities(long, short):
    content = statement("Way,Qty", f"{long},4", f"{short},10", "Flat,0")
    assert "row 3, column Way: says" in refusal(content, read_statement)
    assert nets(content, ignore=["way"]) == [4, 10, 0]


def test_a_column_with_no_heading_goes_by_its_number():
    content = statement(",Qty", "S,10")
    assert 'ignore = ["#4"]' in refusal(content, read_statement)
    assert nets(content, ignore=["#4"]) == [10]


def test_an_unread_column_that_changes_no_sign():
    assert nets(statement("Way,Qty", "L,4", "S,-10")) == [4, -10]
    assert nets(statement("Size,Qty", "M,4", "S,10")) == [4, 10]


@pytest.mark.parametrize(
    ("heading", "live", "dead"),
    [
        ("Status", "Cleared", "Cancelled"),
        ("Trade State", "", "BUSTED_BY_EXCHANGE"),
        ("Event", "rebooks cancelled T0", " rejected"),
        ("Statut", "Validé", "Annulé"),
        ("Cancelled?", "N", "Y"),
    ],
)
def test_a_dead_trade_is_not_booked(heading, live, dead):
    content = table({heading: live}, {heading: dead})
    assert f"row 3, column {heading}: says" in refusal(content)
    assert len(read(content, ignore=[heading])) == 2


def test_a_cancel_row_may_say_that_it_is_cancelled():
    rows = read(table({}, {"Status": "Cancelled", "action": "cancel"}))
    assert [row.action for row in rows] == ["new", "cancel"]


@pytest.mark.parametrize("extra", [{"status": "busted"}, {"isCancelled": True}])
def test_a_dead_trade_in_json(extra):
    content = lines(json.dumps(CELLS | {"tags": [1]}), json.dumps(CELLS | extra))
    assert "row 2, column" in refusal(content)


def test_a_dead_order_is_not_entered():
    content = lines(
        "order_id,account,at,contract,expiry,side,quantity,limit_price,Status",
        "O1,A,2022-06-01,AI6,202206,B,3,1.50,Rejected",
    )
    assert "booked as live" in refusal(content, read_orders)
