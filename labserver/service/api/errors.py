"""The one place where exceptions become HTTP statuses."""

import logging
from collections.abc import Mapping, Sequence
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from sqlalchemy.exc import DBAPIError
from starlette.exceptions import HTTPException

from labserver.errors import (
    InputError,
    LabserverError,
    Problem,
    TokenError,
)
from labserver.lab.store.database import OUTAGES
from labserver.lab.store.log import storable
from labserver.lab.store.space import is_full, trouble
from labserver.specs.service import FieldProblem, Refusal
from labserver.specs.statuses import STATUSES
from labserver.specs.validation import reworded

_log = logging.getLogger(__name__)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    meanings = dict(STATUSES.values())
    return {status: {"model": Refusal, "description": meanings[status]} for status in statuses}


def refusal(error: LabserverError) -> Response:
    status = next((STATUSES[kind][0] for kind in type(error).__mro__ if kind in STATUSES), 500)
    problems = error.problems if isinstance(error, InputError) else []
    headers = {"WWW-Authenticate": "Bearer"} if isinstance(error, TokenError) else None
    return _reply(status, str(error), problems, headers)


def install(app: FastAPI) -> None:
    @app.exception_handler(LabserverError)
    async def refuse(_: Request, error: LabserverError) -> Response:
        return refusal(error)

    @app.exception_handler(RequestValidationError)
    async def refuse_parameter(_: Request, error: RequestValidationError) -> Response:
        problems = (Problem(str(each["loc"][1]), reworded(each)) for each in error.errors())
        return refusal(InputError.of(problems))

    @app.exception_handler(HTTPException)
    async def refuse_route(_: Request, error: HTTPException) -> Response:
        return _reply(error.status_code, error.detail, (), error.headers)

    @app.exception_handler(Exception)
    async def apologise(_: Request, error: Exception) -> Response:
        return _reply(500, f"an unexpected {type(error).__name__}; the server's log has more")

    async def ask_for_patience(_: Request, error: DBAPIError) -> Response:
        _log.warning(trouble(error))
        if is_full(error):
            return _reply(503, "the database's disk is full, or cannot be written")
        return _reply(503, "the database is unavailable", (), {"Retry-After": "2"})

    for outage in OUTAGES:
        app.exception_handler(outage)(ask_for_patience)


def _reply(
    status: int,
    detail: str,
    problems: Sequence[Problem] = (),
    headers: Mapping[str, str] | None = None,
) -> Response:
    fields = [FieldProblem(field=storable(p.field), message=storable(p.message)) for p in problems]
    body = Refusal(detail=storable(detail), problems=fields)
    return Response(body.model_dump_json(), status, headers, "application/json")
