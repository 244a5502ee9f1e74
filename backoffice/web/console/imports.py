"""Uploading trades and other tables."""

from typing import cast, get_args

from fastapi import Request, Response

from backoffice.web.access.visitors import WritersBooks
from backoffice.web.books import ImportKind
from backoffice.web.console.bar import Asked
from backoffice.web.console.page import Page, ProvenForm, console_router
from ledger.domain.errors import Refused

router = console_router()

KINDS = {kind: kind.capitalize() for kind in get_args(ImportKind)}


@router.get("/import")
def import_form(request: Request, asked: Asked) -> Response:
    page = Page(request, asked)
    sent = {"kind": "trades" if page.bearings.contracts else "contracts"}
    return page.render("import.html", kinds=KINDS, sent=sent, receipt=None)


@router.post("/import")
def import_files(request: Request, asked: Asked, form: ProvenForm, books: WritersBooks) -> Response:
    page, sent = Page(request, asked), form.fields
    try:
        if sent.get("kind") not in KINDS:
            raise Refused("Choose what the files hold.")
        kind, options = cast(ImportKind, sent["kind"]), form.read_options(sent)
        receipt = books.import_upload(kind, form.some_files(), options, "dry_run" in sent)
    except Refused as refused:
        return page.render("import.html", refused, kinds=KINDS, sent=sent, receipt=None)
    return page.render("import.html", kinds=KINDS, sent=sent, receipt=receipt)
