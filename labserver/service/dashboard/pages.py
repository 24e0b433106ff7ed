"""Serves the pages, their scripts and styles, and plotly.js from the installed package."""

import json
from collections.abc import Callable
from importlib.metadata import distribution
from pathlib import Path, PurePath

from fastapi import FastAPI, Request, Response
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles
from fastapi.templating import Jinja2Templates
from starlette.types import Scope

from labserver import __version__
from labserver.jobs import kinds
from labserver.specs.jobs import KINDS

_HERE = Path(__file__).parent
_PAGES = {
    "/": "overview",
    "/jobs/{job_id}": "job",
    "/pulses": "pulses",
    "/device": "device",
    "/compare": "compare",
    "/new": "new",
}
_POLICY = (
    "default-src 'self'; base-uri 'none'; form-action 'self'; "
    # Plotly styles its elements in place, and draws heat maps as images.
    "style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:"
)
_TYPES = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
"""Media types, fixed here because the Windows registry often calls a script plain text."""


class _Assets(StaticFiles):
    async def get_response(self, path: str, scope: Scope) -> Response:
        response = await super().get_response(path, scope)
        # Checked at every load, so that an upgrade never mixes old modules with new.
        response.headers["Cache-Control"] = "no-cache"
        response.headers["Content-Type"] = f"{_TYPES[PurePath(path).suffix]}; charset=utf-8"
        return response


def install(app: FastAPI, *, needs_token: bool) -> None:
    plotly = distribution("plotly")
    plotly_url = f"/plotly-{plotly.version}.min.js"
    plotly_file = str(plotly.locate_file("plotly/package_data/plotly.min.js"))
    templates = Jinja2Templates(_HERE / "templates")
    shared = {
        "version": __version__,
        "needs_token": needs_token,
        "plotly_url": plotly_url,
        "kind_names": KINDS,
        "kinds": json.dumps({kind: kinds.named(kind).traits for kind in KINDS}),
    }

    def page(name: str) -> Callable[[Request], Response]:
        headers = {"Content-Security-Policy": _POLICY, "Cache-Control": "no-cache"}
        return lambda request: templates.TemplateResponse(
            request, f"{name}.html", shared | {"page": name}, headers=headers
        )

    def send_plotly(_: Request) -> Response:
        headers = {"Cache-Control": "max-age=31536000, immutable"}
        return FileResponse(plotly_file, headers=headers, media_type=_TYPES[".js"])

    for path, name in _PAGES.items():
        app.add_route(path, page(name), name=f"{name}_page", include_in_schema=False)
    app.add_route(plotly_url, send_plotly, include_in_schema=False)
    app.mount("/static", _Assets(directory=_HERE / "static"), name="static")
