"""Answers as the plain values that JSON can hold."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from datetime import date, time
from decimal import Decimal
from typing import Any

from pydantic import BaseModel

_PLAIN = frozenset({str, int, bool, float, type(None)})
_converters: dict[type, Callable[[Any], object]] = {}


def jsonable(value: object) -> object:
    """A decimal becomes a string with its own places, so that no reader makes a float of it."""
    kind = type(value)
    if kind in _PLAIN:
        return value
    # Chosen once for a type, because a report repeats a few types many thousand times.
    if kind not in _converters:
        _converters[kind] = _converter(kind)
    return _converters[kind](value)


def _converter(kind: type) -> Callable[[Any], object]:
    if issubclass(kind, Decimal):
        return "{:f}".format
    if issubclass(kind, date | time):
        return kind.isoformat
    if issubclass(kind, str | int):
        return lambda value: value
    if is_dataclass(kind):
        return _by_attributes([field.name for field in fields(kind)])
    if issubclass(kind, BaseModel):
        return lambda model: jsonable(model.model_dump())
    if issubclass(kind, Mapping):
        return lambda mapping: {str(jsonable(k)): jsonable(v) for k, v in mapping.items()}
    if issubclass(kind, tuple) and hasattr(kind, "_fields"):
        return _by_attributes(kind._fields)
    if issubclass(kind, set | frozenset):
        return lambda items: [jsonable(item) for item in sorted(items)]
    if issubclass(kind, Sequence) and not issubclass(kind, bytes | bytearray):
        return lambda items: [jsonable(item) for item in items]
    raise TypeError(f"{kind.__name__} has no form in JSON")


def _by_attributes(names: Sequence[str]) -> Callable[[Any], object]:
    return lambda row: {name: jsonable(getattr(row, name)) for name in names}
