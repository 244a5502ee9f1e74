"""The notices in the ledger."""

from fastapi import Request, Response

from backoffice.files.notices import NoticeReading, notice_as_toml
from backoffice.web.console.bar import Asked
from backoffice.web.console.notice_terms import attachment_changes, side_by_side
from backoffice.web.console.page import HOLDING, Page, console_router
from ledger.domain.errors import Refused

router = console_router()


@router.get("/notices")
def notice_list(request: Request, asked: Asked) -> Response:
    page = Page(request, asked)
    notices = page.books.notice_list(contract=asked.contract, known_at=page.bearings.sequence)
    notices.reverse()
    terms = ("kind", "effective_date", "contracts", "ratio", "position_multiplier", "new_isin")
    columns = ("id", "company", *terms, "versions", "status")
    grid = page.grid("Notices", notices, columns, links={"id": lambda row: page.notice(row.id)})
    return page.render("notices.html", grid=grid)


@router.get("/notices/{notice_id}")
def notice(request: Request, notice_id: str, asked: Asked) -> Response:
    return notice_page(Page(request, asked), notice_id)


def notice_page(page: Page, notice_id: str, refused: Refused | None = None) -> Response:
    record = page.books.notice_show(notice_id, known_at=page.bearings.sequence)
    versions = [version.notice for version in record.versions if version.notice]
    orders = page.books.adjusted_orders(notice_id, **page.query)
    columns = ("replaces", *HOLDING, "side", "quantity", "limit_price")
    return page.render(
        "notice.html",
        refused,
        record=record,
        terms=side_by_side(versions),
        figures=attachment_changes(versions),
        text=notice_as_toml(NoticeReading(record.notice, 0, [], [], [])),
        orders=page.grid("Orders to enter again", orders, columns),
    )
