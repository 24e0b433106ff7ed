"""The default method on the simulated rack, beside its baselines: medians of ten runs.

python -m benchmarks.learning [heisenberg] [channel] [drift] [deep_drift] [dissociation]
"""

import argparse
from itertools import product

import numpy as np
from matplotlib.figure import Figure
from ruamel.yaml import YAML

from benchmarks import harness
from labserver.lab import create_lab
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES

RUNS = 10
GAINS = (0.92, 1.08, 1.08, 0.92, 1.08, 0.92)
DETUNINGS_MHZ = (0.5, -0.5, 0.5, -0.5, -0.5, 0.5)
"""The drift of each qubit."""
OVERSHOOTS = (0.003, -0.003, -0.003, 0.003, 0.003, -0.003)
CROSSTALK, COUPLING = 0.001, 0.93
"""What the refitted model has no parameter for: added to each line's, and times each pair's."""
NEWTON = {"kind": "newton"}
DEEP = {"name": "dqnn1", "depth": 4, "perceptron": "general"}


def example(name, **changes):
    return load_job(EXAMPLES / f"{name}.yaml") | {"restarts": RUNS} | changes


def column(result, name):
    return np.array([run[name] for run in result["runs"]])


def spread(values, digits=3):
    low, middle, high = np.percentile(values, [0, 50, 100])
    return f"{middle:,.{digits}f} ({low:,.{digits}f} to {high:,.{digits}f})"


def report(title, result, digits=3):
    contradicted = sum("contradiction" in run for run in result["runs"])
    print(
        f"{title}: final {spread(column(result, 'final'), digits)}; "
        f"rehearsed {spread(column(result, 'rehearsed'), digits)}; "
        f"shots {spread(column(result, 'shots'), 0)}; {contradicted} contradicted; "
        f"baselines {result['baselines']}",
        flush=True,
    )


def heisenberg():
    job = harness.run(harness.lab("planned"), example("heisenberg"))
    report(f"Heisenberg pair, {job['cpu_s']:.0f} s", job["result"])
    return job["result"]


def channel():
    job = harness.run(harness.lab("planned"), example("two-qubit-channel", method="efficient"))
    report(f"Two-qubit channel, {job['cpu_s']:.0f} s", job["result"], 4)
    for name in "trained", "untrained":
        means = [np.mean(run["test"][name]) for run in job["result"]["runs"]]
        print(f"  test states, {name}: {spread(means, 4)}")


def drifted_lab():
    """A lab whose chip has drifted, and whose calibration is still the shipped one."""
    folder, yaml = harness.WORK / "drifted", YAML()
    if create_lab(folder, chip="pan-planned"):
        chip, device = yaml.load(folder / "chip.yaml"), yaml.load(folder / "device.yaml")
        idle_ghz = {q: f for point in device["working_points"].values() for q, f in point.items()}
        for (name, qubit), gain, mhz in zip(
            chip["qubits"].items(), GAINS, DETUNINGS_MHZ, strict=True
        ):
            qubit["drive"]["rabi_mhz_per_v"] = gain * float(qubit["drive"]["rabi_mhz_per_v"])
            # Away from its sweet spot, a qubit follows only this share of a change of its maximum.
            alpha_ghz = qubit["anharmonicity_mhz"] / 1000
            share = (idle_ghz[name] + alpha_ghz) / (qubit["max_ghz"] + alpha_ghz)
            qubit["max_ghz"] = float(qubit["max_ghz"]) + mhz / 1000 / share
        for qubit, overshoot in zip(chip["qubits"].values(), OVERSHOOTS, strict=True):
            flux = qubit["flux"]
            flux["overshoot"] = float(flux["overshoot"]) + overshoot
            flux["crosstalk"] = {q: float(x) + CROSSTALK for q, x in flux["crosstalk"].items()}
        chip["couplings_mhz"] = {p: COUPLING * float(x) for p, x in chip["couplings_mhz"].items()}
        yaml.dump(chip, folder / "chip.yaml")
    return folder


def drift():
    _after_drift(example("heisenberg", restarts=5))


def deep_drift():
    """140 angles: by default, and by the method that a network too large to refit takes."""
    spec = example("heisenberg", restarts=1, network=DEEP)
    _after_drift(spec, spec | {"optimizer": NEWTON, "epochs": 10})


def _after_drift(*specs):
    """No one knows what any angles could reach. The healthy chip's value stands in for it, and so
    does the drifted chip's after further epochs of many shots from the best run."""
    healthy = harness.run(harness.lab("planned"), specs[-1] | {"epochs": 1, "restarts": 1})[
        "result"
    ]
    results = [harness.run(drifted_lab(), spec)["result"] for spec in specs]
    for result in results:
        report(f"Drifted, {result['algorithm']['name']}", result)
    best = min((run for result in results for run in result["runs"]), key=lambda run: run["final"])
    start = {"initial_parameters": [best["parameters"]], "restarts": 1}
    further = specs[0] | start | {"optimizer": NEWTON, "shots": 1000, "epochs": 5}
    (polished,) = harness.run(drifted_lab(), further)["result"]["runs"]
    limits = {
        "the healthy chip": column(healthy, "rehearsed")[0],
        "the best found": min(best["final"], polished["final"]),
    }
    for result, (name, limit) in product(results, limits.items()):
        rehearsed, final = (np.median(column(result, each)) for each in ("rehearsed", "final"))
        share = (rehearsed - final) / (rehearsed - limit)
        print(f"  {result['algorithm']['name']}: {share:.0%} of the way to {name}, {limit:.3f}")


def dissociation():
    sweep = load_job(EXAMPLES / "h2-dissociation.yaml")
    lengths, rows = [], []
    for hamiltonian in sweep["grid"]["task.hamiltonian"]:
        task = sweep["job"]["task"] | {"hamiltonian": hamiltonian}
        spec = sweep["job"] | {"task": task, "restarts": RUNS, "seed": sweep["seed"]}
        result = harness.run(harness.lab("planned"), spec)["result"]
        found = {name: column(result, name) for name in ("final", "rehearsed_purified", "purified")}
        found["product"] = np.array([result["baselines"]["product"]])
        above = {name: 1000 * (values - result["exact"]) for name, values in found.items()}
        lengths.append(hamiltonian["row"]["R"])
        rows.append(above)
        figures = "; ".join(f"{name} {spread(values, 2)}" for name, values in above.items())
        print(
            f"R = {lengths[-1]}, in millihartree above {result['exact']:.4f}: {figures}; "
            f"error bar {1000 * np.median(column(result, 'purified_error')):.2f}; "
            f"shots {spread(column(result, 'shots'), 0)}",
            flush=True,
        )
    draw_dissociation(lengths, rows)


def draw_dissociation(lengths, rows):
    figure = Figure(figsize=(7.6, 3.8), dpi=110, layout="constrained")
    axes = figure.subplots()
    for name, label, colour in (
        ("final", "raw", "#0072b2"),
        ("product", "best product state", "#d55e00"),
        ("rehearsed_purified", "purified, at the rehearsed angles", "#cc79a7"),
        ("purified", "purified", "#009e73"),
    ):
        low, middle, high = np.transpose([np.percentile(row[name], [25, 50, 75]) for row in rows])
        axes.plot(lengths, middle, "o-", color=colour, markersize=4, label=label)
        axes.fill_between(lengths, low, high, color=colour, alpha=0.2, linewidth=0)
    axes.axhline(1.6, color="black", linestyle=":", label="chemical accuracy")
    axes.set(yscale="log", xlabel="Bond length (Å)", ylabel="Above the exact energy (millihartree)")
    axes.set_title("H2 on the simulated rack: medians and quartiles")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(harness.IMAGES / "dissociation.png")


def main():
    parts = {part.__name__: part for part in (heisenberg, channel, drift, deep_drift, dissociation)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    for name in parser.parse_args().parts:
        parts[name]()


if __name__ == "__main__":
    main()
