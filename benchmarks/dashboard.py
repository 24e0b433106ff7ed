"""Does the page of a job with 50 restarts and 1,000 epochs stay smooth?

    python -m benchmarks.dashboard

The page is open while the job trains, and is then opened afresh and used. Times are the processor
time of the page's main thread, so other work on the machine does not count.
"""

import argparse
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import httpx
from playwright.sync_api import sync_playwright

from tests.support.browser import Tab, launch
from tests.support.jobs import example, wait_for
from tests.support.server import Server

SLIDER_MOVES = 20
_PLOT = "document.querySelector('[aria-label=Curves] .js-plotly-plot')"


class Meter:
    def __init__(self, tab):
        self._tab = tab
        self._session = tab.page.context.new_cdp_session(tab.page)
        self._session.send("Performance.enable", {"timeDomain": "threadTicks"})

    def read(self, name):
        metrics = self._session.send("Performance.getMetrics")["metrics"]
        return next(metric["value"] for metric in metrics if metric["name"] == name)

    @contextmanager
    def timing(self, what, times=lambda: 1):
        busy_s, started = self.read("TaskDuration"), time.perf_counter()
        yield
        self._tab.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
        )
        busy_ms = 1e3 * (self.read("TaskDuration") - busy_s) / times()
        wall_ms = 1e3 * (time.perf_counter() - started) / times()
        print(f"{what:<28}{busy_ms:7.0f} ms busy, in {wall_ms:6.0f} ms", flush=True)


def watch(tab, job_id):
    page, meter = tab.open(f"/jobs/{job_id}"), Meter(tab)
    tab.until(f"Boolean({_PLOT}?.on)")
    page.evaluate(f"window.redraws = 0, void {_PLOT}.on('plotly_afterplot', () => redraws++)")
    with meter.timing("Each live update", lambda: page.evaluate("redraws")):
        page.get_by_role("button", name="Resume").click()
        page.locator("#badges", has_text="Succeeded").wait_for(timeout=3_600_000)
    page.close()


def use(tab, job_id, epochs):
    page, meter = tab.page, Meter(tab)
    with meter.timing("Opening the finished job"):
        tab.open(f"/jobs/{job_id}")
    with meter.timing("Each move of the slider", lambda: SLIDER_MOVES):
        for epoch in range(epochs - 2, epochs - 2 - SLIDER_MOVES, -1):
            page.get_by_role("slider").press("ArrowLeft")
            page.get_by_text(f", epoch {epoch:,}:").wait_for()
    other = "1" if page.get_by_role("combobox", name="Run").input_value() == "0" else "0"
    with meter.timing("Choosing another run"):
        page.get_by_role("combobox", name="Run").select_option(other)
        tab.until(f"{_PLOT}.data.at(-1).name === 'Run {other}'")
    chart = page.get_by_role("figure", name="Curves")
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    with meter.timing("Zooming in"):
        page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + box["height"] / 2)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + box["height"] / 2)
        page.mouse.up()
        tab.until(f"{_PLOT}.data.at(-1).x[0] > 0")
    print(f"JavaScript heap: {meter.read('JSHeapUsedSize') / 2**20:.0f} MiB")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--restarts", type=int, default=50)
    parser.add_argument("--epochs", type=int, default=1000)
    size = vars(parser.parse_args())
    job = example("h2", backend="ideal", method="paper", **size)
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder) / "lab") as server,
        sync_playwright() as playwright,
        httpx.Client(base_url=f"{server.url}/api/v1", timeout=60) as http,
    ):
        browser = launch(playwright)
        job_id = http.post("/jobs", json=job).json()["id"]
        wait_for(lambda: http.get(f"/jobs/{job_id}/summary").json()["epochs"])
        # Paused while the page loads, so that the page sees the job grow.
        http.post(f"/jobs/{job_id}/pause")
        watch(Tab(browser, server.url), job_id)
        use(Tab(browser, server.url), job_id, size["epochs"])
        print(f"Epochs stored: {http.get(f'/jobs/{job_id}/summary').json()['epochs']:,}")


if __name__ == "__main__":
    main()
