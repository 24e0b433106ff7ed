"""Scheduling and sampling on a chip with couplers."""

from itertools import pairwise
from math import pi

import numpy as np
import pytest

from sequences.circuits import CZ, Circuit, FluxStep, Rotation, acted_on
from sequences.compiler import Compiler
from sequences.errors import SequenceError
from sequences.grid import TICK_NS
from sequences.scheduler import schedule
from sequences.templates.coupler import path_ghz
from tests.support.lattices import as_designed, datasheet


@pytest.fixture(scope="module")
def chip():
    return as_designed(datasheet(1, 24))


def layer(width):
    """Rotations, and a CZ on every bond of a line of twice `width` qubits."""
    qubits = [f"q{index}" for index in range(2 * width)]
    bonds, turns = list(pairwise(qubits)), [Rotation(qubit, 1.0) for qubit in qubits]
    operations = *turns, *map(CZ, bonds[::2]), *turns, *map(CZ, bonds[1::2]), *turns
    return Circuit(operations, tuple(qubits))


def test_a_layers_duration_does_not_grow_with_its_width(chip):
    lengths_ns = {schedule(layer(w), *chip).readout.start * TICK_NS for w in (2, 3, 6, 12)}
    # The lead-in, three rotations, two gates, and the margin after each flux pulse.
    assert list(lengths_ns) == [pytest.approx(204 + 3 * 32 + 2 * 62 + 2)]


def test_each_operation_starts_as_soon_as_its_own_qubits_are_free(chip, rng):
    operations = [
        CZ((f"q{index}", f"q{index + 1}")) if is_gate else Rotation(f"q{index}", 1.0)
        for index, is_gate in rng.integers([23, 2], size=(300, 2)).tolist()
    ]
    shot = schedule(Circuit(tuple(operations), ("q0",)), *chip)
    free = dict.fromkeys(chip[0].qubits, shot.slots[0].start)
    for operation, start, end in shot.slots:
        assert start == max(free[qubit] for qubit in acted_on(operation))
        free |= dict.fromkeys(acted_on(operation), end)


def test_a_gate_plays_on_its_couplers_line_alone_and_follows_the_path(chip):
    device, calibration = chip
    entry = Compiler(*chip).compile(Circuit((CZ(("q5", "q4")),), ("q4", "q5")))
    waveforms = entry.control[0].waveforms
    assert [line for line in waveforms if line.endswith(".flux")] == ["q4-q5.flux"]
    levels_v = np.trim_zeros(waveforms["q4-q5.flux"].samples.round(7))
    coupler_ghz = calibration.couplers["q4-q5"].spectrum.frequency_ghz(levels_v, 250)
    nearness = 1 / (coupler_ghz - calibration.working_points["A"].frequency_ghz["q5"])
    shares = (nearness - nearness.min()) / np.ptp(nearness)
    assert shares == pytest.approx(np.sin(pi * (np.arange(150) + 0.5) / 150) ** 2, abs=1e-3)
    assert entry.feed_lines == (device.qubits["q4"].feed_line, device.qubits["q5"].feed_line)
    assert len(set(entry.feed_lines)) == 2


def test_what_cannot_be_played_is_refused_with_the_reason(chip):
    device, calibration = chip
    gate = Circuit((CZ(("q0", "q1")),), ("q0",))
    lost = calibration.updated({("gates", "q0-q1", "unusable"): "it is dead"})
    with pytest.raises(SequenceError, match="the gate q0-q1 cannot be used: it is dead"):
        Compiler(device, lost).compile(gate)
    off = calibration.updated({("gates", "q0-q1", "conditional_phase_rad"): 2.9})
    with pytest.raises(SequenceError, match="166 degrees"):
        Compiler(device, off).compile(gate)
    with pytest.raises(SequenceError, match="q0 has no flux line"):
        Compiler(*chip).compile(Circuit((FluxStep("q0", 0.1, 20),), ("q0",)))
    with pytest.raises(SequenceError, match="must stay above its qubits"):
        path_ghz(6.4, 5.0, 5.1, 100)
