"""The routes that ask."""

from typing import Annotated

from fastapi import Query, Request, Response
from pydantic import Field

from backoffice.files.reports import Report, Table
from backoffice.reports import diff_report
from backoffice.web.access.visitors import VisitorsBooks
from backoffice.web.api.parameters import Filters, Formatted, Point, Rows
from backoffice.web.api.responses import api_router, as_asked, rows, rows_of
from ledger.domain.positions import Position
from projections.queries.cash import Cash, CashTotal
from projections.queries.diff import Diff
from projections.queries.edsp import Dividend, Edsp
from projections.queries.exceptions import ExceptionItem
from projections.queries.explain import Step
from projections.queries.open_interest import DailyOpenInterest, Grouping, OpenInterest
from projections.queries.orders import AdjustedOrder, Order

router = api_router("Queries")


class Range(Rows):
    first: str | None = Field(None, alias="from")
    """The range's first day."""
    last: str | None = Field(None, alias="to")
    """The range's last day."""


class InterestRows(Range):
    by: Grouping = "series"


class OrderRows(Rows):
    adjusted: str | None = None
    """A notice's id: the orders that it cancelled, in the new terms."""


class CashRows(Range):
    totals: bool = False
    """Only the totals by account and currency."""


class Story(Rows):
    account: str
    contract: str
    right: str | None = None
    strike: str | None = None
    """As it is now, or as it was."""


class Changes(Formatted, Filters):
    since: str
    """The earlier knowledge: a sequence or a time."""


class Settlement(Formatted, Point):
    contract: str
    expiry: str


@router.get("/positions", **rows_of(Position))
def positions(request: Request, asked: Annotated[Rows, Query()], books: VisitorsBooks) -> Response:
    """What each account held, after corporate actions."""
    return rows(request, "Positions", books.positions(**asked.query), asked)


@router.get("/open-interest", **rows_of(OpenInterest | DailyOpenInterest))
def open_interest(
    request: Request, asked: Annotated[InterestRows, Query()], books: VisitorsBooks
) -> Response:
    """The sum of the long positions, on one day or over a range."""
    answer = books.open_interest(
        by=asked.by, from_date=asked.first, to_date=asked.last, **asked.query
    )
    return rows(request, "Open interest", answer, asked)


@router.get("/orders", **rows_of(Order | AdjustedOrder))
def orders(
    request: Request, asked: Annotated[OrderRows, Query()], books: VisitorsBooks
) -> Response:
    """Orders: working, filled, cancelled or expired."""
    if asked.adjusted is None:
        return rows(request, "Orders", books.orders(**asked.query), asked)
    adjusted = books.adjusted_orders(asked.adjusted, **asked.query)
    return rows(request, "Adjusted orders", adjusted, asked)


@router.get("/cash", **rows_of(Cash | CashTotal))
def cash(request: Request, asked: Annotated[CashRows, Query()], books: VisitorsBooks) -> Response:
    """Equalisation payments and variation margin. A positive amount is received."""
    ask = books.cash_totals if asked.totals else books.cash
    answer = ask(from_date=asked.first, to_date=asked.last, **asked.query)
    return rows(request, "Cash", answer, asked)


@router.get("/edsp", response_model=Edsp)
def edsp(asked: Annotated[Settlement, Query()], books: VisitorsBooks) -> Response:
    """A dividend future's final settlement price, with the dividends that make it."""
    found = books.edsp(asked.contract, asked.expiry, as_of=asked.as_of, known_at=asked.known_at)
    summary = {"edsp": found.edsp, "final": found.final, "sequence": found.sequence}
    table = Table("Dividends", Dividend, found.dividends)
    title = f"EDSP of {found.contract} {found.expiry}"
    return as_asked(found, Report(title, [table], summary), asked)


@router.get("/diff", response_model=Diff)
def diff(asked: Annotated[Changes, Query()], books: VisitorsBooks) -> Response:
    """What a day's positions, cash and orders were as known at `since`, against `known_at`."""
    found = books.diff(since=asked.since, **asked.query)
    return as_asked(found, diff_report(found), asked)


@router.get("/explain", **rows_of(Step))
def explain(request: Request, asked: Annotated[Story, Query()], books: VisitorsBooks) -> Response:
    """A position's story: each trade, notice and correction."""
    steps = books.explain(right=asked.right, strike=asked.strike, **asked.query)
    return rows(request, "Story", steps, asked)


@router.get("/exceptions", **rows_of(ExceptionItem))
def exceptions(request: Request, asked: Annotated[Rows, Query()], books: VisitorsBooks) -> Response:
    """What looks wrong in the light of other facts, and what to do about it."""
    return rows(request, "Exceptions", books.exceptions(**asked.query), asked)
