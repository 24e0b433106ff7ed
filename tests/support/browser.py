"""A real browser, and a record of whatever goes wrong in it."""

import shutil
from itertools import filterfalse
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import Error

from tests.support.jobs import wait_for

PATIENCE_MS = 120_000
_SETTLED = """() => !document.querySelector('.loading')?.checkVisibility()
    && [...document.querySelectorAll('lab-chart')].every(
        (chart) => !chart.checkVisibility() || chart.querySelector('.main-svg, .placeholder'))"""


class NoBrowserError(Exception):
    pass


def launch(playwright):
    """Playwright's own Chromium if it is installed, and else the system's, Chrome or Edge."""
    paths = [
        playwright.chromium.executable_path,
        *map(shutil.which, ("chromium", "chromium-browser")),
    ]
    ways = [{"executable_path": path} for path in paths if path and Path(path).exists()]
    refusals = []
    for way in [*ways, {"channel": "chrome"}, {"channel": "msedge"}]:
        try:
            return playwright.chromium.launch(**way)
        except Error as error:
            refusals.append(error.message.splitlines()[0])
    raise NoBrowserError(
        "needs Chromium, Chrome or Edge: install one, or run `playwright install chromium` "
        f"({'; '.join(refusals)})"
    )


class Tab:
    """`complaints` gathers console errors, uncaught exceptions and requests to other hosts."""

    def __init__(self, browser, url, **options):
        self.url, self.complaints, self._excuses = url, [], []
        self.page = browser.new_page(base_url=url, reduced_motion="reduce", **options)
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", self._heard)
        self.page.on("pageerror", lambda error: self.complaints.append(error.stack or str(error)))
        self.page.on("request", self._requested)

    def open(self, path):
        self.page.goto(path)
        self.settle()
        return self.page

    def settle(self):
        """Wait until nothing is loading, and every chart has been drawn."""
        self.until(_SETTLED)

    def until(self, condition):
        """Wait for a condition. Playwright's own wait evaluates text, which the page forbids."""
        wait_for(lambda: self.page.wait_for_timeout(100) or self.page.evaluate(condition))

    def traces(self, label):
        """What the chart with this label has drawn."""
        plot = self.page.get_by_role("figure", name=label, exact=True).locator(".js-plotly-plot")
        # A chart that leaves the page between being found and being read has no data.
        return wait_for(lambda: plot.evaluate("(plot) => plot.data"))

    def excuse(self, cause):
        """The browser itself logs each failed request. Drop those lines, which must be there,
        and any like them that are still on their way."""
        self._excuses.append(cause)
        assert any(map(self._is_excused, self.complaints)), self.complaints
        self.complaints[:] = filterfalse(self._is_excused, self.complaints)

    def _is_excused(self, line):
        return line.startswith("Failed to load resource") and any(c in line for c in self._excuses)

    def _heard(self, message):
        if message.type == "error" and not self._is_excused(message.text):
            self.complaints.append(message.text)

    def _requested(self, request):
        address = urlsplit(request.url)
        if address.scheme not in ("data", "blob") and address.netloc != urlsplit(self.url).netloc:
            self.complaints.append(f"a request to {request.url}")
