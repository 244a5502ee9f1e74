"""The console: pages rendered on the server, with no script and nothing fetched from outside."""

from backoffice.web.console import (
    imports,
    journal,
    listings,
    login,
    notice_review,
    notices,
    open_interest,
    overview,
    reconciliation,
)
from backoffice.web.console.refusals import refusal
from backoffice.web.console.rendering import SECURITY_HEADERS

__all__ = ["ROUTERS", "SECURITY_HEADERS", "refusal"]

ROUTERS = tuple(
    module.router
    for module in (
        overview,
        listings,
        open_interest,
        notices,
        notice_review,
        reconciliation,
        imports,
        journal,
        login,
    )
)
