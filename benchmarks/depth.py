"""Networks that are deeper than the simulated `modern` chip.

python -m benchmarks.depth [resets] [distance] [one-qubit] [two-qubit]
"""

import argparse
from contextlib import closing
from itertools import combinations

import numpy as np
from matplotlib.figure import Figure

from benchmarks import harness
from benchmarks.learning import column, spread
from drivers.rack import Rack
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab
from labserver.machines.device import describe
from labserver.machines.noisy.models import rack_model
from labserver.qnn.building import build
from labserver.qnn.given import given_states
from labserver.qnn.network import Network
from labserver.qnn.observation import LayerByLayer, Probe
from labserver.quantum.measurement import pauli_settings
from labserver.specs.networks import NetworkSpec
from tests.support import relays
from tests.support.chip import edit_yaml
from tests.support.networks import posed, rack_of
from tests.support.resets import neighbour_fidelities, residues
from tests.support.states import trace_distance

RUNS = 5
DEEPEST = 20
DRAWS = 4
NETWORKS = {
    "one-qubit": (1, 12, 2, relays.one_qubit, ["0", "1", "+", "+i"]),
    "two-qubit": (2, 6, 1, relays.two_qubits, ["0,0", "0,1", "1,0", "1,1"]),
}
"""Width, layers, perceptron depth, angles that hand the input on, and inputs."""
SCATTER_RAD = 0.1
"""The scatter of a target's angles about those that hand the input on."""


class NeverReset(Network):
    @property
    def resets(self):
        return [()] * len(self.qubits)


def modern():
    return harness.lab("modern", chip="modern")


def resets():
    with Lab(modern()) as lab, closing(Rack(lab.station, lab.folder)) as rack:
        calibration = lab.calibration().calibration
        player = CircuitPlayer(rack, lab.device, calibration)
        for qubit, tuned in calibration.working_points["A"].resets.items():
            kept = min(neighbour_fidelities(player, rack, qubit).values())
            left = ", ".join(f"{each:.2%}" for each in residues(player, rack, qubit))
            print(f"{qubit}: {tuned.duration_ns} ns leave {left}; measured {tuned.residues}")
            print(f"  the worst superposition beside it keeps {kept:.3f}")


def alternating(width, layers, depth):
    """Left to itself, a one-qubit network would use all four qubits."""
    sides = ["q0", "q1"][:width], ["q2", "q3"][:width]
    qubits = [sides[layer % 2] for layer in range(layers)]
    return {"layers": [width] * layers, "qubits": qubits, "depth": depth}


def training(name, **changes):
    width, layers, depth, relay, inputs = NETWORKS[name]
    rng = np.random.default_rng(0)
    target = relay(layers, rng)
    target += SCATTER_RAD * rng.standard_normal(len(target))
    task = {"kind": "channel", "inputs": inputs, "target": {"parameters": target.round(3).tolist()}}
    job = {
        "kind": "train",
        "seed": 1,
        "network": alternating(width, layers, depth),
        "task": task,
        "restarts": RUNS,
    }
    return job | {"epochs": 6, "test_states": 6} | changes


def report(title, job):
    result = job["result"]
    tests = {n: [np.mean(r["test"][n]) for r in result["runs"]] for n in ("trained", "untrained")}
    print(
        f"{title}, {job['cpu_s']:.0f} s: "
        f"final {spread(column(result, 'final'))}; "
        f"rehearsed {spread(column(result, 'rehearsed'))}; "
        f"test {spread(tests['trained'])}; untrained {spread(tests['untrained'])}; "
        f"shots {spread(column(result, 'shots'), 0)}; {result['chip_seconds']:.1f} s of chip time; "
        f"baselines {result['baselines']}",
        flush=True,
    )
    with Lab(modern()) as lab:
        task = posed(job["spec"], lab.device, lab.calibration().calibration).task
    apart = [trace_distance(*pair) for pair in combinations(task.objective.targets, 2)]
    print(f"  the targets are {spread(apart)} apart")


def one_qubit():
    """Resetting between shots, and waiting. The simulator's clock counts reference records too."""
    for name, rest_us in (("resetting", 2), ("waiting", None)):
        folder = harness.lab(f"modern-{name}", chip="modern")
        edit_yaml(folder / "device.yaml", {"timing.rest_after_reset_us": rest_us})
        report(f"One qubit, {name}", harness.run(folder, training("one-qubit")))
        print(f"  the simulator's clock: {float((folder / 'chip-time.txt').read_text()):.1f} s")


def two_qubit():
    report("Two qubits", harness.run(modern(), training("two-qubit")))


def distances(name, player, seed):
    """For each way of getting a layer's state: its mean trace distance from the noiseless one."""
    width, _, depth, relay, inputs = NETWORKS[name]
    setting = player.device, player.calibration
    network = build(NetworkSpec(**alternating(width, DEEPEST, depth)), describe(*setting))
    angles = relay(DEEPEST, np.random.default_rng(seed))[None]
    plan = [Probe(layer, tuple(pauli_settings(width)), 4000) for layer in range(1, DEEPEST)]
    sources = {
        "noiseless": LayerByLayer(network),
        "With reset": rack_of(player).observer(network),
        "Predicted from the calibration": rack_model(network, *setting),
        "Without reset": rack_of(player).observer(NeverReset(network.layers, network.qubits)),
    }
    states = {
        label: np.array(source.observe(angles, given_states(inputs, width, ""), plan).states)
        for label, source in sources.items()
    }
    noiseless = states.pop("noiseless")
    states["A maximally mixed state"] = np.eye(2**width) / 2**width
    return {
        label: np.abs(np.linalg.eigvalsh(each - noiseless)).sum(axis=-1).mean(axis=(1, 2)) / 2
        for label, each in states.items()
    }


def distance():
    figure, layers = Figure(figsize=(9, 3.8), layout="constrained"), np.arange(2, DEEPEST + 1)
    styles = ("o-", "C0"), ("--", "C0"), ("s-", "C3"), (":", "gray")
    with Lab(modern()) as lab, closing(Rack(lab.station, lab.folder)) as rack:
        player = CircuitPlayer(rack, lab.device, lab.calibration().calibration)
        for name, axes in zip(NETWORKS, figure.subplots(1, 2, sharey=True), strict=True):
            draws = [distances(name, player, seed) for seed in range(DRAWS)]
            for label, (style, colour) in zip(draws[0], styles, strict=True):
                y = np.mean([each[label] for each in draws], axis=0)
                axes.plot(layers, y, style, color=colour, label=label, markersize=4)
                print(name, label, dict(zip(layers.tolist(), y.round(3).tolist(), strict=True)))
            axes.set(title=f"A {name} network, simulated", xlabel="Layer (the input is 1)")
            axes.set(xticks=layers[::2], ylim=(0, 1))
    figure.axes[0].set_ylabel("Trace distance from the noiseless state")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.savefig(harness.IMAGES / "depth.png", dpi=110)


def main():
    parts = {"resets": resets, "distance": distance, "one-qubit": one_qubit, "two-qubit": two_qubit}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(parts))
    for name in parser.parse_args().parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
