"""A qubit and its readout resonator, against QuTiP's mesolve and a closed form."""

from math import pi, tau

import numpy as np
import pytest
import qutip
from hypothesis import given
from hypothesis import strategies as st

from drivers.simulated import exchange
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip
from drivers.simulated.resonators import bare_ghz
from labserver.chip.player import CircuitPlayer
from labserver.lab import create_lab
from sequences.circuits import Circuit, FluxStep, Reset, Rotation
from sequences.scheduler import schedule
from tests.drivers.simulated.test_against_qutip import FINE, frequencies
from tests.support.chip import edit_yaml
from tests.support.resets import preparations, states_after


def mesolve(lab, player, circuit, start):
    """q2's populations after the circuit's last operation, from the flux samples on."""
    chip, calibration = Chip.read(lab.folder / "chip.yaml"), player.calibration
    _, first, last = schedule(circuit, lab.device, calibration).slots[-1]
    first, last = (0.4 * tick + calibration.drive_delay_ns for tick in (first, last))
    times = np.arange(0, last + 1, 0.4 / FINE)
    tuned_ghz = dict(frequencies(chip, calibration, player.compile(circuit), times))["q2"]
    qubit = chip.qubits["q2"]
    resonator = qubit.resonator
    a, b = qutip.destroy(3) & qutip.qeye(3), qutip.qeye(3) & qutip.destroy(3)
    n, hop = a.dag() * a, tau * resonator.coupling_mhz / 1e3 * (a.dag() * b + b.dag() * a)
    fixed = hop - pi * qubit.anharmonicity_mhz / 1e3 * n * (n - 1)
    hamiltonian = qutip.QobjEvo([fixed, [tau * n, tuned_ghz - bare_ghz(resonator)]], tlist=times)
    kappa = tau * resonator.frequency_ghz * (1 / resonator.q_coupling + 1 / resonator.q_internal)
    photons = resonator.thermal_photons
    jumps = [np.sqrt(kappa * (1 + photons)) * b, np.sqrt(kappa * photons) * b.dag()]

    def levels(time):
        """The eigenstates most like |level, photons>, which drive and readout see."""
        kets = hamiltonian(time).eigenstates()[1]
        bare = ([qutip.basis([3, 3], [i, p]) for p in range(3 - i)] for i in range(3))
        return [[max(kets, key=lambda k: abs(k.overlap(b))).proj() for b in row] for row in bare]

    rho = sum(share * row[0] for share, row in zip(start, levels(first - 1), strict=True))
    # QuTiP has no Purcell filter, so it stops as soon as the qubit is back.
    back = first + getattr(circuit.operations[-1], "duration_ns", last - first - 20) + 4
    options = {"nsteps": 10**6, "max_step": 0.1}
    end = qutip.mesolve(hamiltonian, rho, [first - 1, back], jumps, options=options).final_state
    return [sum(qutip.expect(each, end) for each in row) for row in levels(back)]


@pytest.mark.parametrize("level", [1, 2])
def test_a_pulse_to_the_resonator_agrees_with_mesolve(modern_lab, request, level):
    edit_yaml(modern_lab.folder / "chip.yaml", {"couplings_mhz": {}})
    player, rack = map(request.getfixturevalue, ("modern_player", "modern_rack"))
    height_v = player.calibration.working_points["A"].resets["q2"].height_v
    prepare = preparations("q2", player.device, player.calibration)[level]
    # Bare pulses leave much behind, and show that nothing recognises a reset.
    pulses = [
        FluxStep("q2", share * height_v, *times_ns)
        for share, times_ns in ((1, (12, 2)), (0.95, (30, 0)), (1.03, (50, 2)))
    ]
    circuits = [(*prepare, each) for each in (*pulses, Reset("q2"))]
    before, *after = states_after(player, rack, "q2", [prepare, *circuits])
    assert before[level, level].real > 0.95
    assert after[0][0, 0].real < 0.9
    for operations, rho in zip(circuits, after, strict=True):
        expected = mesolve(modern_lab, player, Circuit(operations, ("q2",)), before.diagonal().real)
        assert rho.diagonal().real == pytest.approx(expected, abs=0.01)


@pytest.fixture(scope="module")
def chip(tmp_path_factory):
    create_lab(folder := tmp_path_factory.mktemp("modern"), chip="modern")
    return Chip.read(folder / "chip.yaml")


@given(st.lists(st.integers(-400, 400), min_size=1, max_size=4), st.integers(1, 40))
def test_any_approach_is_a_channel(chip, stops_mhz, ticks):
    approach = exchange.Approach(0, 1, 2, (1500, *np.repeat(stops_mhz, ticks).tolist(), 1500))
    channel = exchange.channel(chip, approach)
    assert np.einsum("iikl->kl", channel) == pytest.approx(np.eye(3), abs=1e-9)
    assert np.linalg.eigvalsh(channel.transpose(0, 2, 1, 3).reshape(9, 9)).min() > -1e-9


def test_on_resonance_an_excitation_swings_and_decays_at_half_the_linewidth(chip):
    resonator = chip.qubits["q0"].resonator
    kappa = tau * resonator.frequency_ghz * (1 / resonator.q_coupling + 1 / resonator.q_internal)
    times_ns = 0.4 * np.arange(150, 250)
    paths = [(5000, *[0] * round(time / 0.4), 5000) for time in times_ns]
    left = [exchange.channel(chip, exchange.Approach(0, 1, 2, p))[1, 1, 1, 1].real for p in paths]
    assert np.mean(left / np.exp(-kappa * times_ns / 2)) == pytest.approx(0.5, abs=0.04)


def test_the_next_shot_finds_what_the_last_reset_left(modern_lab, modern_rack, modern_player):
    def excited(device, changes):
        player = CircuitPlayer(modern_rack, device, modern_player.calibration.updated(changes))
        (rho,) = states_after(player, modern_rack, "q0", [[Rotation("q0", 0.02)]])
        return rho[1, 1].real

    height = "working_points", "A", "resets", "q0", "height_v"
    assert excited(modern_lab.device.waiting(), {}) == pytest.approx(0.015, abs=1e-3)
    assert 0.001 < excited(modern_lab.device, {}) < 0.005
    with pytest.raises(NotSimulatedError, match=r"q0 keeps \d+% of an excitation until the next"):
        excited(modern_lab.device, {height: -0.1})
    with pytest.raises(NotSimulatedError, match="from the end of the readout until q0 meets"):
        excited(
            modern_lab.device,
            {("qubits", q, "readout", "width_mhz"): 100 for q in modern_lab.device.qubits},
        )


def test_a_qubit_cannot_be_driven_at_its_resonator(modern_lab, modern_rack, modern_player):
    height_v = modern_player.calibration.working_points["A"].resets["q0"].height_v
    there = modern_player.calibration.updated({("working_points", "A", "flux_v", "q0"): height_v})
    player = CircuitPlayer(modern_rack, modern_lab.device.waiting(), there)
    with pytest.raises(NotSimulatedError, match=r"cannot drive q0 within 0\.35 GHz"):
        states_after(player, modern_rack, "q0", [[Rotation("q0", pi)]])
