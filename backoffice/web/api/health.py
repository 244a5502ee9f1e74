"""The health check."""

from fastapi import APIRouter, Request

from backoffice.web.api.responses import Refusal
from backoffice.web.site import site_of

router = APIRouter(tags=["Health"], responses={503: {"model": Refusal}})


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz", operation_id="health")
def health(request: Request) -> dict[str, str]:
    """Whether the database answers. Needs no token, and says nothing of the books."""
    site_of(request).books.tokens.ever_made()
    return {"status": "ok"}
