"""The one place where exceptions become HTTP statuses."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from labserver.errors import (
    ConflictError,
    InputError,
    LabError,
    LabserverError,
    NotFoundError,
    Problem,
)

_STATUSES = {InputError: 422, NotFoundError: 404, ConflictError: 409, LabError: 503}


def install(app: FastAPI) -> None:
    @app.exception_handler(LabserverError)
    def refuse(_: Request, error: LabserverError) -> JSONResponse:
        status = next(code for kind, code in _STATUSES.items() if isinstance(error, kind))
        problems = error.problems if isinstance(error, InputError) else []
        body = {"detail": str(error), "problems": [problem._asdict() for problem in problems]}
        return JSONResponse(body, status)

    @app.exception_handler(RequestValidationError)
    def refuse_parameter(request: Request, error: RequestValidationError) -> JSONResponse:
        first, *more = (Problem(str(each["loc"][-1]), each["msg"]) for each in error.errors())
        return refuse(request, InputError(first.message, first.field, *more))
