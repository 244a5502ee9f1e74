"""Proof that a form was filled in on our own page: it repeats a cookie that no other can read."""

import hmac
import re
import secrets

from fastapi import Request, Response

from backoffice.web.uploads import Upload, read_form
from ledger.domain.errors import Forbidden

PROOF_COOKIE = "posledger_proof"


def proof_for(request: Request) -> str:
    proof = request.cookies.get(PROOF_COOKIE, "")
    return proof if re.fullmatch(r"[0-9a-f]{32}", proof) else secrets.token_hex(16)


def set_cookie(request: Request, response: Response, name: str, value: str) -> None:
    # Lax, not Strict, so that a link from a colleague opens without signing in again.
    secure = request.url.scheme == "https"
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=secure)


async def proven_form(request: Request) -> Upload:
    form = await read_form(request)
    given = form.fields.get("proof", "").encode(errors="replace")
    if not hmac.compare_digest(given, proof_for(request).encode()):
        raise Forbidden("This form has expired. Open its page again, and send it from there.")
    return form
