"""The simulated chip with couplers: its error against QuTiP on small chips, and its speed."""

import tempfile
import time
from contextlib import closing, contextmanager
from math import pi, tau
from pathlib import Path
from unittest.mock import patch

import numpy as np

from drivers.rack import Rack
from drivers.simulated import following
from drivers.simulated.coupled import engine
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab, create_lab
from sequences.circuits import Circuit, CPhase, Rotation
from tests.support.bench import Score, bench, flawless, lattice
from tests.support.coupled import spectrum
from tests.support.full_evolution import evolved
from tests.support.states import trace_distance

SNAKE = [f"q{index}" for index in (0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11)]


@contextmanager
def chip(rows, columns, *, noisy, **more):
    sheet = lattice(rows, columns, **more)
    with (
        tempfile.TemporaryDirectory() as folder,
        bench(Path(folder), sheet, {} if noisy else flawless(sheet)) as rack,
    ):
        yield rack


def halves(rack):
    return Score().turn(dict.fromkeys(rack.chip.qubits, pi / 2))


def swoops(rack, names, above_ghz=0.067):
    upper = {name: max(rack.bare_ghz[qubit] for qubit in name.split("-")) for name in names}
    return {name: rack.swoop(name, ghz + above_ghz) for name, ghz in upper.items()}


def compare(what, rack, score, *, noisy=False):
    entry = rack.entry(score)
    found, expected = rack.state(entry), evolved(rack, entry, noisy=noisy)
    populations = np.abs(found.diagonal() - expected.diagonal()).sum() / 2
    print(f"{what}: trace distance {trace_distance(found, expected):.4f}, {populations=:.4f}")


def errors():
    with chip(1, 2, noisy=True) as rack:
        compare("pair, rotations", rack, halves(rack).wait(100).turn({"q0": 1}), noisy=True)
        gate = halves(rack).pulse(swoops(rack, ["q0-q1"]))
        compare("pair, CZ", rack, gate.turn({"q0": 1}), noisy=True)
        square = {"q0-q1": np.full(20, rack.step_v("q0-q1", 5.13))}
        compare("pair, square pulse to resonance", rack, halves(rack).pulse(square), noisy=True)
    with chip(1, 3, noisy=False, tunable=True) as rack:
        compare("three, idle for 1 us", rack, halves(rack).wait(1000))
        compare("three, CZ", rack, halves(rack).pulse(swoops(rack, ["q0-q1"])))
        square = {"q1": np.full(100, rack.step_v("q1", 4.5))}
        compare("three, square pulse on a qubit", rack, halves(rack).pulse(square))
    with chip(2, 2, noisy=False) as rack:
        compare("square, two CZs", rack, halves(rack).pulse(swoops(rack, ["q0-q1", "q2-q3"])))


def spectra():
    with chip(3, 4, noisy=False) as rack:
        tuning = rack.played(rack.entry(halves(rack)))[2]
        found = [tuning.zz(link, ()).at(1)[1, 1] / 4 for link in tuning.links]
        energies = [spectrum(rack.chip, rack.bare_ghz, n.split("-")) for n in rack.chip.couplers]
        zz_khz = 1e6 * np.abs(found - np.dot(energies, [1, -1, -1, 1])).max()
        found = [qubit.turns.at(1)[1] / 4 + 6.25 for qubit in tuning.qubits]
        off_khz = 1e6 * np.abs(np.subtract(found, list(rack.qubits_ghz.values()))).max()
        print(f"3 x 4 at rest: ZZ within {zz_khz:.1f} kHz, frequencies within {off_khz:.1f} kHz")
        print(f"GHZ of twelve with no decoherence: {rack.ghz_fidelity(SNAKE, 10_000):.3f}")


def layers(rack, line, count, rng):
    """Random rotations and CZs along a line, in a brick pattern."""
    names = [next(n for n in rack.chip.couplers if {*n.split("-")} == {*line[i : i + 2]})
             for i in range(len(line) - 1)]  # fmt: skip
    gates, score = [swoops(rack, names[first::2]) for first in (0, 1)], Score()
    for layer in range(count):
        for _ in range(2):
            score.turn({qubit: rng.uniform(0, pi) for qubit in line}, rng.uniform(0, tau))
        score.pulse(gates[layer % 2])
    return score.turn({qubit: rng.uniform(0, pi) for qubit in line})


def sampling(rng, shots=4_000_000):
    line, distances = ["q0", "q1", "q3", "q2"], []
    with chip(2, 2, noisy=True) as rack:
        for _ in range(5):
            score = layers(rack, line, 8, rng)
            ((exact,),) = rack.groups([rack.entry(score)])
            rack.groups([rack.entry(Score())])
            with patch.object(engine, "_MOST_IN_A_MATRIX", 0):
                levels = rack.levels(score, sorted(line), shots)
            found = np.bincount([27, 9, 3, 1] @ levels.astype(int), minlength=81) / shots
            distances.append(np.abs(found - exact.chances).sum() / 2)
    print(f"sampled against the density matrix, 12 CZs on four: {np.round(distances, 4)}")


def crowding(rng, shots=400_000):
    """Chips without couplers: part by part, against one density matrix."""
    for name in ("modern", "pan-planned"):
        with tempfile.TemporaryDirectory() as folder:
            create_lab(Path(folder), chip=name)
            with Lab(Path(folder)) as lab:
                gates, calibration = lab.device.gates[:4], lab.calibration().calibration
                circuits, found = [between_turns(gates, rng) for _ in range(3)], []
                for room in (4, 3):
                    with (
                        patch.object(following, "MOST_AT_ONCE", room),
                        closing(Rack(lab.station, lab.folder)) as rack,
                    ):
                        player = CircuitPlayer(rack, lab.device, calibration)
                        found.append(player.counts(circuits, shots))
        distances = np.abs(np.subtract(*found)).sum(axis=1) / 2 / shots
        print(f"{name}, four gates, part by part: {distances.round(3)}")


def between_turns(gates, rng):
    qubits = sorted({qubit for gate in gates for qubit in gate.qubits})

    def turns():
        return [Rotation(qubit, rng.uniform(1, 2), rng.uniform(0, tau)) for qubit in qubits]

    steps = [step for gate in gates for step in (*turns(), CPhase(gate.qubits))]
    return Circuit((*steps, *turns()), tuple(qubits))


def speed(rng):
    def report(what, rack, scores, read=None):
        entries = [rack.entry(score, read) for score in scores]
        started = time.process_time()
        rack.rack.play(entries, 1000)
        print(f"{what}: {1e3 * (time.process_time() - started) / len(entries):.0f} ms a circuit")

    with chip(4, 6, noisy=True) as rack:
        qubits, pairs = list(rack.chip.qubits), [f"q{i}-q{i + 1}" for i in range(0, 24, 2)]
        rotations = [Score().turn(dict.fromkeys(qubits, a)) for a in np.linspace(0.1, pi, 40)]
        report("24 qubits, a rotation each", rack, rotations)
        heights = np.linspace(0.06, 0.2, 40)
        report(
            "24, twelve new CZs",
            rack,
            [halves(rack).pulse(swoops(rack, pairs, h)) for h in heights],
        )
    with chip(3, 4, noisy=True) as rack:
        shallow = [layers(rack, SNAKE, 4, rng) for _ in range(40)]
        report("12 entangled, 22 CZs, six read", rack, shallow, SNAKE[1::2])
        report(
            "12 entangled, 110 CZs, all read",
            rack,
            [layers(rack, SNAKE, 20, rng) for _ in range(3)],
        )


if __name__ == "__main__":
    errors()
    spectra()
    sampling(np.random.default_rng(0))
    crowding(np.random.default_rng(2))
    speed(np.random.default_rng(1))
