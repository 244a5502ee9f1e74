import json
import sys
from dataclasses import asdict
from decimal import Decimal

import pyarrow.parquet as pq
import pytest

from ledger.domain.errors import Refused
from tests.reports.rows import TWO_TABLES, Holding, holdings, written


def table_of(report):
    return pq.read_table(written(report, "parquet"))


def test_values_come_back_with_their_types():
    table = table_of(holdings(Holding(), sequence=7))
    assert table.to_pylist() == [asdict(Holding()) | {"trades": ["T-1", "T-2"]}]
    assert json.loads(table.schema.metadata[b"summary"]) == {"sequence": 7}


def test_an_empty_table_has_the_same_schema():
    assert table_of(holdings()).schema == table_of(holdings(Holding())).schema


def test_decimals_are_exact_however_wide():
    strikes = [Decimal("9" * 20), Decimal("1E-20"), None]
    table = table_of(holdings(*(Holding(strike=strike) for strike in strikes)))
    assert table["strike"].to_pylist() == strikes


def test_several_tables_share_their_columns():
    assert table_of(TWO_TABLES).select(["section", "net", "currency"]).to_pydict() == {
        "section": ["positions", "cash"],
        "net": [-4, Decimal("-0.23")],
        "currency": [None, "EUR"],
    }


def test_without_pyarrow_the_refusal_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(Refused, match=r"position-ledger\[parquet\]"):
        written(holdings(), "parquet")
