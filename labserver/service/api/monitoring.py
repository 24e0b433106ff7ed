"""/health, and /metrics for Prometheus."""

import threading
import time
from collections.abc import Iterator

from cachetools import TTLCache, cached
from fastapi import Depends, FastAPI, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from labserver import __version__
from labserver.lab import Lab
from labserver.lab.status import rack_status
from labserver.service.api.access import reader
from labserver.service.api.errors import documented
from labserver.specs.service import Health, RackState

_TRIAL_WRITE_EVERY_S = 1
"""Anyone may ask for /health, and must not keep the database from the workers by doing so."""


def install(app: FastAPI, lab: Lab) -> None:
    registry = CollectorRegistry()
    registry.register(_LabCollector(lab))
    ProcessCollector(registry=registry)
    seconds = Histogram(
        "labserver_request_seconds",
        "Time until a reply begins.",
        ("operation", "status"),
        registry=registry,
    )
    app.add_middleware(_Timed, seconds=seconds)

    @cached(TTLCache(1, _TRIAL_WRITE_EVERY_S), lock=threading.Lock())
    def write_obstacle() -> str | None:
        return lab.store.writability.obstacle()

    @app.get("/health", tags=["service"])
    def read_health() -> Health:
        """200 while the server can read its database, even if degraded. Needs no token."""
        rack = rack_status(lab)
        obstacle = lab.store.space.shortage() or write_obstacle()
        return Health(
            status="degraded" if obstacle or rack.state is RackState.HELD else "ok",
            version=__version__,
            rack=rack.state,
            reason=None if app.state.needs_token else obstacle or rack.reason,
        )

    @app.get(
        "/metrics",
        tags=["service"],
        response_class=PlainTextResponse,
        dependencies=[Depends(reader)],
        responses=documented(401),
    )
    def read_metrics() -> Response:
        return Response(generate_latest(registry), media_type="text/plain; version=0.0.4")


class _LabCollector(Collector):
    """Reads the database at each scrape, so the counts cover every process, and every restart."""

    def __init__(self, lab: Lab) -> None:
        self._lab = lab

    def collect(self) -> Iterator[Metric]:
        store, rack = self._lab.store, rack_status(self._lab)
        jobs = GaugeMetricFamily("labserver_jobs", "Jobs in each state.", labels=["state"])
        for state, count in store.jobs.counts().items():
            jobs.add_metric([state], count)
        yield jobs
        states = GaugeMetricFamily("labserver_rack", "1 for the rack's state.", labels=["state"])
        for each in RackState:
            states.add_metric([each], each is rack.state)
        yield states
        yield CounterMetricFamily("labserver_epochs", "Epochs stored.", store.jobs.epochs_stored())
        yield CounterMetricFamily(
            "labserver_instrument_faults", "Faults that interrupted a job.", rack.faults
        )


class _Timed:
    def __init__(self, app: ASGIApp, seconds: Histogram) -> None:
        self._app, self._seconds = app, seconds

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()

        async def send_timed(message: Message) -> None:
            if message["type"] == "http.response.start":
                operation = getattr(scope.get("route"), "name", "other")
                timer = self._seconds.labels(operation, message["status"])
                timer.observe(time.perf_counter() - started)
            await send(message)

        await self._app(scope, receive, send_timed)
