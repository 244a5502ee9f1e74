"""The application: the routes behind the gate."""

import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import anyio.to_thread
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from backoffice.web import api, console
from backoffice.web.access.gate import Gate
from backoffice.web.failures import failure_of
from backoffice.web.server import SETTINGS_VARIABLE
from backoffice.web.settings import Settings
from backoffice.web.site import Site
from ledger.domain.errors import Refused

# Each thread may hold a connection, and more of them would only queue for the interpreter.
_THREADS = 8


def create_app(settings: Settings) -> FastAPI:
    site = Site.open(settings)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        anyio.to_thread.current_default_thread_limiter().total_tokens = _THREADS
        with site.books:
            yield

    app = FastAPI(
        title="position-ledger",
        version="1",
        description=api.DESCRIPTION,
        # Both of these pages would fetch scripts from another site.
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        lifespan=lifespan,
    )
    app.state.site = site
    for router in (*api.ROUTERS, *console.ROUTERS):
        app.include_router(router)
    for kind in (Refused, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, _refuse)
    app.add_middleware(Gate, refuse=_refuse, headers=console.SECURITY_HEADERS)
    return app


def app_of_worker() -> FastAPI:
    return create_app(Settings.model_validate_json(os.environ[SETTINGS_VARIABLE]))


def _refuse(request: Request, error: Exception) -> Response:
    failure = failure_of(error)
    return api.refusal(failure) if api.serves(request) else console.refusal(request, failure)
