"""Puts the routes, the workers and the lab together."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI
from fastapi_offline import FastAPIOffline

from labserver import __version__
from labserver.api import errors, jobs
from labserver.jobs.worker import Worker
from labserver.lab import Lab


def create_app(lab: Lab) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        workers = [Worker(lab, rack=True), Worker(lab, rack=False)]
        for worker in workers:
            worker.start()
        yield
        for worker in workers:
            worker.stop()

    app: FastAPI = FastAPIOffline(title="labserver", version=__version__, lifespan=lifespan)
    app.state.lab = lab
    app.include_router(jobs.router)
    errors.install(app)

    @app.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    return app
