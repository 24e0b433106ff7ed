"""Beer et al.'s studies, beside the authors' figures.

python -m benchmarks.beer [studies] [noise] [swap]
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from labserver.lab import Lab
from tests.support.jobs import example
from tests.support.runners import Recording, drive

ROOT = Path(__file__).parents[1]


def scores(points: list[dict[str, Any]]) -> np.ndarray:
    """Each point's mean overlap on its good pairs."""
    return np.array([np.mean(point["result"]["runs"][0]["test"]["trained"]) for point in points])


def studies(lab: Lab) -> None:
    authors = json.loads((ROOT / "tests/data/beer.json").read_text())
    plot = Figure(figsize=(8.4, 3.6), layout="constrained")
    left, right = plot.subplots(1, 2, sharey=True)

    points = drive(lab, example("generalisation"), Recording())["points"]
    counts, theirs = np.transpose(authors["generalisation"]["2-2"])
    ours = scores(points).reshape(len(counts), -1)
    means, errors = ours.mean(axis=1), ours.std(axis=1, ddof=1) / np.sqrt(ours.shape[1])
    estimates = [point["result"]["estimate"] for point in points[:: ours.shape[1]]]
    print("pairs trained on, ours, standard error, theirs, estimate")
    print(np.transpose([counts, means, errors, theirs, estimates]).round(3))
    left.errorbar(counts, means, errors, capsize=3, label="labserver (simulated)")
    left.plot(counts, theirs, "o", label="Beer et al.")
    left.plot(counts, estimates, ":", color="grey", label="Analytic estimate")
    left.set(xlabel="Pairs trained on, of 10", ylabel="Mean overlap on the good pairs")
    left.set(xticks=counts, title="Generalisation, 2-2")
    left.legend(loc="lower right")

    spec = example("robustness")
    corrupted, published = spec["grid"]["task.corrupted"], dict(authors["robustness"])
    ours = scores(drive(lab, spec, Recording())["points"])
    print("pairs corrupted, ours, theirs")
    print(np.transpose([corrupted, ours, [published[count] for count in corrupted]]).round(3))
    right.plot(corrupted, ours)
    right.plot(list(published), list(published.values()), "o")
    right.set(xlabel="Pairs corrupted, of 100", title="Robustness, 2-3-2")
    plot.savefig(ROOT / "docs/images/beer.png", dpi=110)


def noise(lab: Lab) -> None:
    points = drive(lab, example("noisy-neurons"), Recording())["points"]
    for point in points:
        print(
            point["values"],
            f"last 50 epochs: {np.mean(point['result']['runs'][0]['curve'][-50:]):.3f}",
        )


def swap(lab: Lab) -> None:
    for label, changes in {
        "exact differences": {},
        "forward differences, step 0.1": {"difference_step": 0.1},
        "forward differences, step 0.3": {"difference_step": 0.3},
        "K matrices": {"method": "paper", "shots": None},
    }.items():
        (result,) = drive(lab, example("swap-test", **changes), Recording())["runs"]
        print(f"{label}: {result['final']:.4f} after {result['shots']:,} SWAP tests")


def main() -> None:
    np.set_printoptions(suppress=True)
    parts = {"studies": studies, "noise": noise, "swap": swap}
    with TemporaryDirectory() as folder, Lab(Path(folder)) as lab:
        for name in sys.argv[1:] or parts:
            parts[name](lab)


if __name__ == "__main__":
    main()
