"""The efficient method against the paper's, from the same starts, on the simulated rack.

python -m benchmarks.efficient [--authors DIR] [methods] [ingredients]
"""

import numpy as np
from matplotlib.figure import Figure

from benchmarks import harness

PAPER_SHOTS = {"h2": 39 * 320_000, "two-qubit-channel": 29 * 1_280_000}
COLOURS = {"paper": "#d55e00", "efficient": "#0072b2"}
ADAM = {"kind": "adam", "learning_rate": 0.3, "half_life_epochs": 25}
INGREDIENTS = {
    "the paper's method, with 500 shots a setting": {"method": "paper", "shots": 500},
    "+ Adam": {"method": "paper", "shots": 500, "optimizer": ADAM},
    "+ the calibrated backward pass, only the settings needed, and stopping": {
        "method": "efficient",
        "shots": 1333,
        "rehearsal_steps": 0,
    },
    "+ shots that follow the gradient": {"method": "efficient", "rehearsal_steps": 0},
    "+ rehearsal": {"method": "efficient"},
}
INGREDIENT_STARTS = 10


def frugal(folder, name, starts, authors, **changes):
    """With a twentieth of the shots that the paper's method spends."""
    job = harness.experiment(name, starts, authors, shot_budget=PAPER_SHOTS[name] // 20, **changes)
    return harness.run(folder, job)


def summary(job):
    finals, shots = harness.finals(job), [run["shots"] for run in job["result"]["runs"]]
    low, median, high = np.percentile(finals, [25, 50, 75])
    return (
        f"median {median:.4f} (quartiles {low:.4f}, {high:.4f}), best {job['value']:.4f}; "
        f"shots: median {np.median(shots):,.0f}, most {max(shots):,}"
    )


def draw(axes, folder, job, method):
    """Each run's value against the shots that it had spent, and the median of the finals."""
    for shots, values in harness.spending(folder, job):
        axes.plot(shots, values, color=COLOURS[method], linewidth=0.6, alpha=0.35)
    shots = np.median([run["shots"] for run in job["result"]["runs"]])
    label = f"{method}: median final"
    axes.plot(shots, np.median(harness.finals(job)), "o", c=COLOURS[method], mec="k", label=label)


def methods(authors):
    figure = Figure(figsize=(9, 3.8), dpi=110, layout="constrained")
    panels = dict(zip(PAPER_SHOTS, figure.subplots(1, 2), strict=True))
    for folder in (harness.lab("default"), harness.calibrated_lab(1)[0]):
        for name, axes in panels.items():
            jobs = {
                "efficient": frugal(folder, name, 30, authors, method="efficient"),
                "paper": harness.paper_method(folder, name, authors),
            }
            for method, job in jobs.items():
                print(f"{folder.name}, {name}, {method}: {summary(job)}", flush=True)
                if folder.name == "default":
                    draw(axes, folder, job, method)
            title = f"{jobs['paper']['name']} (simulated)"
            axes.set(xscale="log", xlabel="Shots spent", ylabel=harness.VALUES[name], title=title)
            axes.spines[["top", "right"]].set_visible(False)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=2, frameon=False)
    figure.savefig(harness.IMAGES / "efficient.png")


def ingredients(authors):
    for label, changes in INGREDIENTS.items():
        job = frugal(harness.lab("default"), "h2", INGREDIENT_STARTS, authors, **changes)
        print(f"{label}: {summary(job)}", flush=True)


def main():
    parts = {part.__name__: part for part in (methods, ingredients)}
    parser = harness.arguments(__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    arguments = parser.parse_args()
    for name in arguments.parts:
        parts[name](arguments.authors)


if __name__ == "__main__":
    main()
