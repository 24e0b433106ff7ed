"""How far the simulated rack's states are from the noiseless ones, and what each correction gains.

python -m benchmarks.faithfulness [chips] [measures] [ghz]
"""

import sys
from contextlib import closing
from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import harness
from drivers.rack import Rack
from labserver.chip.planning.budget import zz_ghz
from labserver.chip.planning.chip import Chip
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab
from labserver.machines.noisy.models import noisy_network
from labserver.machines.noisy.timeline import Noise
from labserver.qnn.backpropagation import propagate
from labserver.qnn.observation import Probe
from labserver.quantum.measurement import pauli_settings
from labserver.quantum.states import density, product_ket
from labserver.service.client.arrays import with_arrays
from labserver.specs.jobs import parse_job
from tests.support.chip import edit_yaml, true_states
from tests.support.networks import native_of, placed, rack_of

CHIPS = ("pan-planned", "pan")
INPUTS = np.array([density(product_ket(each)) for each in ("0,0", "0,1", "+,+", "+i,+i")])
PLAN = [Probe(layer, tuple(pauli_settings(2)), 10_000) for layer in (1, 2)]
ANGLES = np.random.default_rng(0).uniform(0, 4 * np.pi, (8, 16))
QUBITS = [f"Q{number}" for number in range(1, 7)]
WITHOUT = {
    "40 ns pulses": ("device.yaml", {"timing.pulse_ns": 40}, ["pi_amplitude"]),
    "no DRAG": ("calibration.yaml", {f"qubits.{q}.drag_ns": 0 for q in QUBITS}, ["pi_amplitude"]),
    "crosstalk left in": (
        "calibration.yaml",
        {f"qubits.{qubit}.flux_crosstalk": {} for qubit in QUBITS},
        ["frequency", "gate", "arrival_phases"],
    ),
}
"""The file to edit, the edit, and the routines that tune the chip up again."""
GHZ = """OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[4];
h q[0]; cx q[0], q[1]; cx q[1], q[2]; cx q[2], q[3]; measure q -> c;"""


def dqnn1(device, calibration):
    return placed(device.networks["dqnn1"], device, calibration)


def show(label, states, network):
    """For each layer: the mean trace distance, and its standard error over the sets of angles."""
    noiseless = propagate(network.channels(ANGLES), INPUTS)
    errors = np.linalg.eigvalsh(np.array(states) - np.array(noiseless))
    sets = np.abs(errors).sum(axis=-1).mean(axis=2) / 2
    spread = sets.std(axis=1, ddof=1) / np.sqrt(len(ANGLES))
    figures = (f"{mean:.3f} +- {e:.3f}" for mean, e in zip(sets.mean(axis=1), spread, strict=True))
    print(f"{label}:", ", ".join(figures), flush=True)


def on_the_rack(label, lab, calibration):
    network = dqnn1(lab.device, calibration)
    with closing(Rack(lab.station, lab.folder)) as rack:
        backend = rack_of(CircuitPlayer(rack, lab.device, calibration)).observer(network)
        seen = [backend.observe(angles[None], INPUTS, PLAN).states for angles in ANGLES]
    show(label, np.concatenate(seen, axis=1), network)


def on_noisy(label, device, calibration, **changes):
    network, noise = dqnn1(device, calibration), replace(Noise.of(calibration), **changes)
    model = noisy_network(network, device, calibration, noise)
    show(label, model.observe(ANGLES, INPUTS, PLAN).states, network)


def with_parked_inputs(device, calibration):
    """As if Q1 and Q2 stayed in use where they are parked, so that their ZZ counts."""
    chip, points, changes = Chip.of(device, calibration), dict(device.working_points), {}
    for name in ("B", "C"):
        points[name] = {q: device.resting_ghz(q, name) for q in ("Q1", "Q2")} | points[name]
        for a, b in ((a, b) for a in ("Q1", "Q2") for b in ("Q3", "Q4") if b in points[name]):
            zz = zz_ghz(chip, a, b, np.array(points[name][a] - points[name][b]))
            changes["working_points", name, "zz_mhz", f"{a}-{b}"] = 1e3 * float(zz)
    return device.model_copy(update={"working_points": points}), calibration.updated(changes)


def averaged_frames(calibration):
    """Each qubit's clock runs as if its neighbours were excited half of the time."""
    changes = {}
    for name, point in calibration.working_points.items():
        for qubit, ghz in point.frequency_ghz.items():
            zz_mhz = sum(mhz for pair, mhz in point.zz_mhz.items() if qubit in pair.split("-"))
            changes["working_points", name, "frequency_ghz", qubit] = ghz + zz_mhz / 2e3
    return calibration.updated(changes)


def chips():
    for chip in CHIPS:
        with Lab(harness.lab(chip, chip=chip)) as lab:
            device, calibration = lab.device, lab.calibration().calibration
            on_the_rack(f"{chip}, rack", lab, calibration)
            on_noisy(f"{chip}, noisy", device, calibration)
            on_noisy(f"{chip}, noisy without ZZ", device, calibration, zz_mhz=0)
            if device.planned:
                on_noisy(f"{chip}, noisy with parked ZZ", *with_parked_inputs(device, calibration))


def measures():
    with Lab(harness.lab("pan-planned")) as lab:
        on_the_rack("averaged frames", lab, averaged_frames(lab.calibration().calibration))
    for label, (file, changes, routines) in WITHOUT.items():
        with Lab(harness.lab(label.replace(" ", "-"))) as lab:
            lab.calibration()
            edit_yaml(lab.folder / file, changes)
            harness.run(lab.folder, {"kind": "calibrate", "routines": routines, "seed": 1})
            on_the_rack(label, lab, lab.calibration().calibration)


def ghz():
    for chip in CHIPS:
        job = {"kind": "circuit", "qasm": GHZ, "tomography": True, "shots": 2000, "seed": 1}
        result = harness.run(harness.lab(chip, chip=chip), job)["result"]
        corners = with_arrays(result)["rho"][::15, ::15]
        print(f"{chip}: GHZ on {result['measured']}, squared fidelity {corners.sum().real / 2:.3f}")
        with Lab(harness.lab(chip)) as lab, closing(Rack(lab.station, lab.folder)) as rack:
            player = CircuitPlayer(rack, lab.device, lab.calibration().calibration)
            native = native_of(parse_job(job), lab.device, player.calibration)
            (state,) = true_states(rack, [player.compile(native.circuit)])
        own = np.abs(state.rho[np.ix_([0, 40], [0, 40])]).sum() / 2
        print(f"  the simulator's own state, at its best phase: {own:.3f}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (chips, measures, ghz)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
