"""What needs attention."""

from datetime import timedelta

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from backoffice.files.reports import Table
from backoffice.web.console.bar import Asked
from backoffice.web.console.grids import Grid
from backoffice.web.console.listings import exceptions_grid, with_status
from backoffice.web.console.page import HOLDING, Page, console_router
from backoffice.web.site import site_of
from projections.queries.notices import NoticeSummary

router = console_router()

CASH_DAYS = 30
_ROWS = 8


@router.get("/")
def overview(request: Request, asked: Asked) -> Response:
    page, landing = Page(request, asked), site_of(request).settings.as_of
    if landing and not request.url.query:
        return RedirectResponse(page.here(as_of=landing), 303)
    if not page.bearings.latest:
        return page.render("welcome.html")
    first = asked.day - timedelta(CASH_DAYS - 1)
    pending = with_status(page.books.cash(from_date=first, **page.query), "pending")
    pending.note = f"No amount has been pending since {first}."
    return page.render(
        "overview.html",
        held=page.books.open_interest(by="contract", **page.query),
        exceptions=exceptions_grid(page, _ROWS),
        pending=page.grid(
            "Pending cash", pending, ("date", *HOLDING, "detail"), rows_on_a_page=_ROWS
        ),
        coming=_coming(page),
        first=first,
    )


def _coming(page: Page) -> Grid:
    notices = page.books.notice_list(contract=page.asked.contract, known_at=page.bearings.sequence)
    coming = [n for n in notices if n.status == "live" and n.effective_date >= page.asked.day]
    grid = Grid(
        Table("Coming effective dates", NoticeSummary, coming),
        ("effective_date", "id", "company", "kind", "contracts"),
        links={"id": lambda notice: page.notice(notice.id)},
        note=f"No notice takes effect on or after {page.asked.day}.",
        rows_on_a_page=_ROWS,
    )
    return page.add(grid)
