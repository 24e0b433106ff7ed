"""A figure of any job, as PNG or PDF. Nothing here touches pyplot's global state."""

import io
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from labserver.jobs import kinds
from labserver.jobs.exports.fonts import families
from labserver.jobs.reports.stored import AnyStoredJob
from labserver.jobs.reports.style import literal

_PRINT_DPI = 150


def draw(stored: AnyStoredJob) -> list[Figure]:
    """The job's pages, each under its name and the source of its numbers."""
    job = stored.job
    pages = kinds.pages(stored)
    remarks = [job.backend, job.source, None if job.state == "succeeded" else job.state]
    title = f"{job.name} ({', '.join(filter(None, remarks))})"
    for page in pages:
        lines = textwrap.fill(title, int(9 * page.get_figwidth()))
        page.suptitle(literal(lines), family=families(title))
    return pages


def write_png(stored: AnyStoredJob) -> bytes:
    """The job's first page, as PNG."""
    return as_png(draw(stored)[0], _PRINT_DPI)


def as_png(page: Figure, dpi: int) -> bytes:
    output = io.BytesIO()
    with _allowing_missing_glyphs():
        page.savefig(output, format="png", dpi=dpi)
    return output.getvalue()


def write_pdf(stored: AnyStoredJob) -> bytes:
    output = io.BytesIO()
    pages = draw(stored)
    with _allowing_missing_glyphs(), PdfPages(output) as document:
        for page in pages:
            page.savefig(document, format="pdf")
    return output.getvalue()


@contextmanager
def _allowing_missing_glyphs() -> Iterator[None]:
    """Silence the warning about letters that no installed font has. They are drawn as boxes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
