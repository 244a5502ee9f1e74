"""The page for a request that could not be answered."""

from urllib.parse import quote, urlencode

from fastapi import Request, Response
from fastapi.responses import RedirectResponse

from backoffice.web.books import Bearings
from backoffice.web.console.bar import BAR, Bar
from backoffice.web.console.page import Page
from backoffice.web.console.rendering import render
from backoffice.web.failures import EMPTY_LEDGER, Failure


def refusal(request: Request, failure: Failure) -> Response:
    if failure.status == 401:
        back = f"{quote(request.scope['path'])}?{request.query_params}".removesuffix("?")
        query = urlencode({"next": back if request.method == "GET" else "/"})
        return RedirectResponse(f"/login?{query}", 303)
    if not hasattr(request.state, "visitor"):
        response = render(request, "turned_away.html", {"failure": failure}, failure.status)
    elif failure is EMPTY_LEDGER:
        response = _with_the_bar(request, "welcome.html", None)
    else:
        response = _with_the_bar(request, "refused.html", failure)
    response.headers.update(failure.headers)
    return response


def _with_the_bar(request: Request, template: str, failure: Failure | None) -> Response:
    """The bar keeps what was typed, for mending. The books, which may be the fault, are let be."""
    typed = {name: request.query_params.get(name, "").replace("\0", "") for name in BAR}
    page = Page(request, Bar.model_validate(typed))
    page.bearings = Bearings()
    context = {"page": page, "failure": failure}
    return render(request, template, context, failure.status if failure else 200)
