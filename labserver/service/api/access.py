"""Who may do what."""

from typing import Annotated
from urllib.parse import urlsplit

from fastapi import Depends, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from labserver.errors import AccessError, TokenError
from labserver.service.api.errors import refusal
from labserver.service.api.parameters import TheLab
from labserver.settings import is_loopback
from labserver.specs.service import Caller, Role

_BEARER = HTTPBearer(
    auto_error=False, description="From `labserver tokens create`. Optional on loopback."
)
_REPLY_HEADERS = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "SAMEORIGIN"}


async def reader(
    request: Request,
    lab: TheLab,
    token: Annotated[HTTPAuthorizationCredentials | None, Depends(_BEARER)],
) -> Caller:
    if token:
        return await run_in_threadpool(lab.store.tokens.identify, token.credentials)
    if request.app.state.needs_token:
        raise TokenError("this server needs a token: send it as a Bearer, or set LABSERVER_TOKEN")
    return Caller(name=None, role=Role.OPERATOR)


Reader = Annotated[Caller, Depends(reader)]


async def _operator(caller: Reader) -> Caller:
    if caller.role is not Role.OPERATOR:
        raise AccessError(f"the token {caller.name} is read-only")
    return caller


Operator = Annotated[Caller, Depends(_operator)]


class SameSiteOnly:
    """Keeps other sites' pages, open in a browser in the lab, away from the rack.

    A browser names such a page in Origin. If the page's own name has been pointed at this machine,
    that name is in Host; this matters only where no token is needed.
    """

    def __init__(self, app: ASGIApp, *, check_host: bool) -> None:
        self._app, self._check_host = app, check_host

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_REPLY_HEADERS)
            await send(message)

        objection = scope["type"] == "http" and self._objection(Headers(scope=scope))
        app = refusal(AccessError(objection)) if objection else self._app
        await app(scope, receive, send_guarded)

    def _objection(self, headers: Headers) -> str | None:
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        if self._check_host and not _names_loopback(host):
            return "foreign Host header: without tokens, only localhost is served"
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            return "foreign Origin header: pages of other sites are refused"
        return None


def _names_loopback(host: str) -> bool:
    try:
        return "@" not in host and is_loopback(urlsplit(f"//{host}").hostname or "")
    except ValueError:
        return False
