"""HTTP that outlasts a restart of the server, and raises the server's own errors."""

import json
import logging
import time
from collections.abc import Callable, Iterator
from typing import Any

import httpx
from httpx_sse import EventSource, ServerSentEvent
from pydantic import ValidationError

from labserver.errors import (
    InputError,
    LabserverError,
    Problem,
    ServerError,
)
from labserver.settings import is_loopback
from labserver.specs.service import Refusal
from labserver.specs.statuses import STATUSES

_log = logging.getLogger(__name__)
_ERRORS = {status: kind for kind, (status, _) in STATUSES.items()}
_FIRST_CONTACT_S = 3.0
"""The wait for a server that has never answered, which is more likely a wrong address."""
_RETRY_S = 0.5
_TIMEOUT = httpx.Timeout(120, connect=10)


class Link:
    """A connection that retries. Any request can safely be repeated, a submission by its key."""

    def __init__(
        self,
        url: str,
        token: str | None,
        patience_s: float,
        locate: Callable[[], str] | None = None,
    ) -> None:
        """`locate` gives the address anew, for a server that may come back on another port."""
        address = _parse(url)
        token = _header_text(token, "token")
        self.url, self._patience_s = url, patience_s
        self._locate, self._has_answered = locate, locate is not None
        self._http = httpx.Client(
            base_url=f"{url.rstrip('/')}/api/v1",
            headers={"Authorization": f"Bearer {token}"} if token else None,
            timeout=_TIMEOUT,
            # A loopback address must not go through a proxy, where it means another machine.
            trust_env=not is_loopback(address.host),
        )

    def get(self, path: str, **query: Any) -> httpx.Response:
        return self._send(self._http.build_request("GET", path, params=_given(query)))

    def post(self, path: str, body: bytes = b"", key: str | None = None) -> httpx.Response:
        key = _header_text(key, "idempotency_key")
        headers = _given({"Content-Type": "application/json", "Idempotency-Key": key})
        return self._send(self._http.build_request("POST", path, content=body, headers=headers))

    def patch(self, path: str, document: dict[str, Any]) -> httpx.Response:
        body, headers = json.dumps(document), {"Content-Type": "application/json"}
        return self._send(self._http.build_request("PATCH", path, content=body, headers=headers))

    def delete(self, path: str) -> None:
        self._send(self._http.build_request("DELETE", path))

    def items(self, path: str, **query: Any) -> Iterator[Any]:
        """The items of a list, from all of its pages."""
        while True:
            page = self.get(path, **query).json()
            yield from page["items"]
            if page["next"] is None:
                return
            query["after"] = page["next"]

    def events(self, path: str, **query: Any) -> Iterator[ServerSentEvent]:
        """Server-sent events, without end. A stream that closes is reopened where it left off."""
        headers: dict[str, str] = {}
        while True:
            request = self._http.build_request("GET", path, params=_given(query), headers=headers)
            reply = self._send(request, stream=True)
            try:
                for event in EventSource(reply).iter_sse():
                    if event.id:
                        headers["Last-Event-ID"] = event.id
                    yield event
            except httpx.TransportError as error:
                _log.info("the stream from %s broke: %s", self.url, error)
            finally:
                reply.close()
            time.sleep(_RETRY_S)

    def close(self) -> None:
        self._http.close()

    def _send(self, request: httpx.Request, *, stream: bool = False) -> httpx.Response:
        deadline = None
        while True:
            try:
                reply = self._http.send(request, stream=stream)
                if reply.is_success:
                    self._has_answered = True
                    return reply
                reply.read()
            except httpx.TransportError as error:
                trouble = str(error) or type(error).__name__
                self._has_answered |= isinstance(error, httpx.ReadError | httpx.RemoteProtocolError)
                if self._has_moved(request):
                    continue
            else:
                self._has_answered = True
                refused = _error(reply)
                if not _is_temporary(reply, refused):
                    raise refused
                trouble = str(refused)
            if deadline is None:
                most_s = self._patience_s if self._has_answered else _FIRST_CONTACT_S
                deadline = time.monotonic() + min(self._patience_s, most_s)
                if self._has_answered:
                    _log.warning("waiting for the server at %s: %s", self.url, trouble)
            if time.monotonic() >= deadline:
                raise ServerError(f"cannot reach a labserver at {self.url}: {trouble}")
            time.sleep(_RETRY_S)

    def _has_moved(self, request: httpx.Request) -> bool:
        """Whether the server has a new address. If so, this request and all later ones go there."""
        if self._locate is None or (url := self._locate()) == self.url:
            return False
        self.url, self._http.base_url = url, httpx.URL(f"{url}/api/v1")
        request.url = request.url.copy_with(netloc=self._http.base_url.netloc)
        request.headers["Host"] = request.url.netloc.decode()
        return True


def _parse(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url)
        if address.scheme in ("http", "https") and address.host:
            return address
    except httpx.InvalidURL:
        pass
    raise InputError(f"expected one like http://127.0.0.1:8000, got {url!r}", "url")


def _header_text(text: str | None, field: str) -> str | None:
    """Text for an HTTP header, stripped, since a token read from a file may end in a line break."""
    if text and not ((text := text.strip()).isascii() and text.isprintable()):
        raise InputError("expected printable ASCII", field)
    return text


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}


def _is_temporary(reply: httpx.Response, error: LabserverError) -> bool:
    """Whether an error is temporary: the database is away, or a proxy has lost the server."""
    from_proxy = isinstance(error, ServerError) and reply.status_code in (502, 503, 504)
    return from_proxy or "Retry-After" in reply.headers


def _error(reply: httpx.Response) -> LabserverError:
    try:
        refusal = Refusal.model_validate_json(reply.content)
    except ValidationError:
        return ServerError(f"{reply.url} answered {reply.status_code} {reply.reason_phrase}")
    kind = _ERRORS.get(reply.status_code, ServerError)
    if issubclass(kind, InputError) and refusal.problems:
        return kind.of(Problem(each.field, each.message) for each in refusal.problems)
    return kind(refusal.detail)
