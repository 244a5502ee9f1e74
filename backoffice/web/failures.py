"""Whatever stops a request, in one shape."""

import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from ledger.domain.errors import (
    PROBLEMS_SHOWN,
    Forbidden,
    NoLedger,
    NotFound,
    Problem,
    Refused,
    Stale,
    Unavailable,
)

_STATUSES = {NotFound: 404, Forbidden: 403, Stale: 409}
_SENTENCES = {
    "Not Found": "There is nothing at this address. Check its spelling.",
    "Method Not Allowed": "This address does not take that method.",
}

log = logging.getLogger("uvicorn.error")


@dataclass(frozen=True, slots=True)
class Failure:
    status: int
    problems: list[Problem]
    count: int = 1
    headers: Mapping[str, str] = field(default_factory=dict)


EMPTY_LEDGER = Failure(404, [Problem("The ledger is empty. Import its contracts first.")])


def failure_of(error: Exception) -> Failure:
    match error:
        case NoLedger():
            return EMPTY_LEDGER
        case Unavailable():
            # The cause names the database, which is the operator's business alone.
            log.error("%s", error)
            message = "The database cannot be used just now: the server's log says why. Try again."
            return Failure(503, [Problem(message)], headers={"Retry-After": "5"})
        case Refused():
            return Failure(_STATUSES.get(type(error), 422), error.problems, error.count)
        case RequestValidationError():
            errors = error.errors()
            return Failure(422, [*map(_problem, errors[:PROBLEMS_SHOWN])], len(errors))
        case HTTPException():
            problem = Problem(_SENTENCES.get(error.detail, error.detail))
            return Failure(error.status_code, [problem], headers=error.headers or {})
    return Failure(400, [Problem("The request was cut short. Send it again.")])


def _problem(error: Mapping[str, Any]) -> Problem:
    name = next((part for part in reversed(error["loc"]) if isinstance(part, str)), "body")
    if error["type"] == "extra_forbidden":
        return Problem(f"{name!r} is not taken here. Check its spelling.", column=name)
    return Problem(f"{name}: {error['msg']}.", column=name)
