"""A figure of any job, as PNG or PDF. Nothing here touches pyplot's global state."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from labserver.exports.figures.fonts import families
from labserver.exports.figures.learning import learning
from labserver.exports.figures.routines import routines
from labserver.exports.figures.states import state
from labserver.exports.figures.style import literal
from labserver.exports.figures.sweeps import sweep
from labserver.exports.record import Record, source_of
from labserver.specs.jobs import Job


def draw(job: Job, so_far: Sequence[list[float]] = ()) -> list[Figure]:
    """The job's pages. `so_far` is the curves of a training that has no result yet."""
    match job.kind:
        case "calibrate":
            pages = routines(job)
        case "sweep":
            pages = [sweep(job)]
        case "tomography" | "circuit":
            pages = [state(job)]
        case _:
            pages = [learning(job, so_far)]
    backend = job.spec.get("job", job.spec).get("backend")
    remarks = [backend, source_of(job), None if job.state == "succeeded" else job.state]
    title = f"{job.name} ({', '.join(filter(None, remarks))})"
    for page in pages:
        lines = textwrap.fill(title, int(9 * page.get_figwidth()))
        page.suptitle(literal(lines), family=families(title))
    return pages


def _pages(record: Record) -> list[Figure]:
    job = record.job
    return draw(job, () if job.result else list(record.store.epochs.curves(job.id).values()))


def write_png(record: Record) -> bytes:
    """The first page."""
    output = io.BytesIO()
    with _any_script():
        _pages(record)[0].savefig(output, format="png", dpi=150)
    return output.getvalue()


def write_pdf(record: Record) -> bytes:
    output = io.BytesIO()
    pages = _pages(record)
    with _any_script(), PdfPages(output) as document:
        for page in pages:
            page.savefig(document, format="pdf")
    return output.getvalue()


@contextmanager
def _any_script() -> Iterator[None]:
    """A name may have letters that no installed font has. They are drawn as boxes."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        yield
