"""The noisy backend against Pan et al.'s figures, and against the simulated rack.

python -m benchmarks.error_analysis [figure] [rack] [--restarts N]
"""

import argparse
import json
import time
from contextlib import closing
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib.figure import Figure
from threadpoolctl import threadpool_limits

from drivers.rack import Rack
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab
from labserver.machines.noisy.models import noisy_network, rack_model
from labserver.machines.noisy.timeline import Noise
from labserver.qnn.backpropagation import propagate
from labserver.qnn.observation import Probe
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.states import density, product_ket
from tests.support.jobs import example
from tests.support.networks import placed, rack_of
from tests.support.runners import Recording, drive

ROOT = Path(__file__).parents[1]
INPUTS = {"dqnn1": ["0,0", "0,1", "+,+", "+i,+i"], "dqnn2": ["0", "1", "-"]}


def figure(lab: Lab, restarts: int) -> None:
    """Fig. 3b: the mean last energy of the lowest five sixths of the runs."""
    authors = json.loads((ROOT / "tests/data/pan_noisy.json").read_text())["figure_3b"]
    spec, started = example("error-analysis"), time.perf_counter()
    spec["job"]["restarts"] = restarts
    points = drive(lab, spec, Recording())["points"]
    print(f"{len(points) * restarts} trainings in {time.perf_counter() - started:.0f} s")
    last = np.array([[each["curve"][-1] for each in point["result"]["runs"]] for point in points])
    theirs = np.array(authors["energy"])

    def table(energies: np.ndarray) -> np.ndarray:
        return np.sort(energies)[:, : 5 * energies.shape[1] // 6].mean(axis=1).reshape(theirs.shape)

    ours, rng = table(last), np.random.default_rng(0)
    spread = np.std([table(last[:, rng.integers(restarts, size=30)]) for _ in range(500)], axis=0)
    misfit = np.abs(ours - theirs)
    print(f"ours less theirs:\n{(ours - theirs).round(3)}")
    print(f"rms {np.sqrt(np.mean(misfit**2)):.3f}, largest {misfit.max():.3f} hartree")
    print(f"{(misfit <= 0.05).sum()} of {misfit.size} within 0.05")
    print(f"standard error of a table from 30 starts: {spread.min():.3f} to {spread.max():.3f}")
    print(f"largest misfit in standard errors: {(misfit / spread).max():.1f}")

    plot = Figure(figsize=(6.4, 4), layout="constrained")
    axes = plot.subplots()
    for scale, row, reference in zip(authors["coherence_scale"], ours, theirs, strict=True):
        (line,) = axes.plot(authors["zz_mhz"], row, label=f"{scale:.2g}")
        axes.plot(authors["zz_mhz"], reference, "o", color=line.get_color(), markersize=4)
    axes.set(xlabel="ZZ (MHz)", ylabel="Energy (hartree)")
    axes.set_title(f"Simulated H2 training. Lines: {restarts} restarts. Dots: Pan et al.")
    axes.legend(title="Coherence scale")
    plot.savefig(ROOT / "docs/images/error-analysis.png", dpi=110)


def rack(lab: Lab) -> None:
    """The mean trace distance from each layer's measured state, over 8 sets of random angles."""
    device, calibration = lab.device, lab.calibration().calibration
    with closing(Rack(lab.station, lab.folder)) as instruments:
        player = CircuitPlayer(instruments, device, calibration)
        for name, letters in INPUTS.items():
            layers = device.networks[name]
            inputs = np.array([density(product_ket(each)) for each in letters])
            whole = placed(layers, device, calibration)
            settings = tuple(pauli_settings(len(layers[0])))
            plan = [Probe(layer, settings, 10_000) for layer in range(1, len(layers))]
            angles = np.random.default_rng(0).uniform(0, 4 * np.pi, (8, whole.size))
            seen = [
                rack_of(player).observer(whole).observe(a[None], inputs, plan).states
                for a in angles
            ]
            noisy = noisy_network(whole, device, calibration, Noise.of(calibration))
            heads = [placed(layers[: p.layer + 1], device, calibration) for p in plan]
            models = [rack_model(head, device, calibration, settings) for head in heads]
            predictions = {
                "noiseless": propagate(whole.channels(angles), inputs),
                "noisy backend": noisy.observe(angles, inputs, plan).states,
                "rack model": [propagate(model.channels(angles), inputs)[-1] for model in models],
            }
            for label, states in predictions.items():
                errors = np.linalg.eigvalsh(np.array(states) - np.concatenate(seen, axis=1))
                print(name, label, (np.abs(errors).sum(axis=-1) / 2).mean(axis=(1, 2)).round(3))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*")
    parser.add_argument("--restarts", type=int, default=30)
    arguments = parser.parse_args()
    parts = {
        "figure": partial(figure, restarts=arguments.restarts),
        "rack": rack,
    }
    with TemporaryDirectory() as folder, Lab(Path(folder)) as lab, threadpool_limits(1):
        for name in arguments.parts or parts:
            parts[name](lab)


if __name__ == "__main__":
    main()
