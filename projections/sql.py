"""Pieces of the SQL that is written by hand. Only integers are ever put into its text."""

from collections.abc import Iterable, Iterator
from datetime import date
from functools import cache
from itertools import islice
from typing import Any, TypeVar

from sqlalchemy import Connection

T = TypeVar("T")


def fetch(connection: Connection, sql: str) -> list[Any]:
    with connection.exec_driver_sql(sql) as result:
        return [*result.cursor.fetchall()]


def among(column: str, ids: Iterable[int]) -> str:
    listed = ",".join(map(str, map(int, ids)))
    return f"{column} IN ({listed})" if listed else "1 = 0"


def values(rows: Iterable[tuple[int, ...]]) -> str:
    return "VALUES " + ",".join(f"({','.join(map(str, map(int, row)))})" for row in rows)


def known(table: str, sequence: int) -> str:
    until = f"{table}.known_to"
    return f"{table}.known_from <= {sequence:d} AND ({until} IS NULL OR {until} > {sequence:d})"


def total(column: str) -> str:
    """PostgreSQL would sum integers to a decimal."""
    return f"CAST(sum({column}) AS BIGINT)"


@cache
def day_number(day: date) -> int:
    return day.year * 10_000 + day.month * 100 + day.day


@cache
def numbered_day(number: int) -> date:
    return date(number // 10_000, number // 100 % 100, number % 100)


def batched(items: Iterable[T], size: int) -> Iterator[list[T]]:
    items = iter(items)
    while batch := [*islice(items, size)]:
        yield batch
