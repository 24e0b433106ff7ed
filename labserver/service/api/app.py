"""Puts the routes together. The jobs that they queue are run by workers, elsewhere."""

from fastapi import APIRouter, Depends, FastAPI
from fastapi_offline import FastAPIOffline

from labserver import __version__
from labserver.lab import Lab
from labserver.service import dashboard
from labserver.service.api import (
    access,
    calibrations,
    errors,
    events,
    examples,
    jobs,
    machines,
    monitoring,
    openapi,
    setup,
    views,
)


def create_app(lab: Lab, *, needs_token: bool = False) -> FastAPI:
    app: FastAPI = FastAPIOffline(
        title="labserver",
        version=__version__,
        description=openapi.DESCRIPTION,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
        responses=errors.documented(403, 503),
    )
    app.state.lab, app.state.needs_token = lab, needs_token
    api = APIRouter(
        prefix="/api/v1", dependencies=[Depends(access.reader)], responses=errors.documented(401)
    )
    for module in (jobs, events, views, examples, calibrations, setup, machines):
        api.include_router(module.router)
    app.include_router(api)
    app.add_middleware(access.SameSiteOnly, check_host=not needs_token)
    monitoring.install(app, lab)
    dashboard.install(app, needs_token=needs_token)
    errors.install(app)
    openapi.install(app)
    return app
