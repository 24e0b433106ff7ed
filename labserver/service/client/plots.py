"""A job's figures, drawn here from what the server holds. Loaded only when one is asked for."""

from collections import defaultdict
from dataclasses import dataclass
from functools import partial
from typing import Any

from matplotlib.figure import Figure

from labserver.errors import InputError
from labserver.jobs import kinds
from labserver.jobs.exports.figures import as_png, draw
from labserver.jobs.reports.stored import StoredJob
from labserver.service.client.link import Link
from labserver.specs.jobs import Epoch, Job, Page

_SCREEN_DPI = 100


def figure(link: Link, job: Job, page: int) -> Figure:
    kind = kinds.named(job.kind)
    pages = draw(StoredJob(_FetchedRecords(link, f"/jobs/{job.id}"), job, kind.spec, kind.result))
    if not 0 <= page < len(pages):
        raise InputError(f"expected 0 to {len(pages) - 1}, got {page}", "page")
    # So that a notebook shows it, even if pyplot has not been imported.
    vars(pages[page])["_repr_png_"] = partial(as_png, pages[page], _SCREEN_DPI)
    return pages[page]


@dataclass(frozen=True)
class _FetchedRecords:
    link: Link
    path: str

    def setup(self) -> dict[str, Any]:
        return dict(self.link.get(f"{self.path}/setup").json())

    def parts(self) -> dict[int, dict[str, Any]]:
        return {part["number"]: part["document"] for part in self.link.items(f"{self.path}/parts")}

    def curves(self) -> dict[int, list[float]]:
        curves = defaultdict(list)
        for epoch in self.link.items(f"{self.path}/epochs", detail=False, limit=1000):
            curves[epoch["run"]].append(epoch["value"])
        return dict(curves)

    def epochs(self, after: int, limit: int, **filters: Any) -> Page[Epoch]:
        reply = self.link.get(f"{self.path}/epochs", after=after, limit=limit, **filters)
        return Page[Epoch](**reply.json())

    def calibration(self, calibration_id: int) -> dict[str, Any]:
        return dict(self.link.get(f"/calibrations/{calibration_id}").json()["calibration"])
