"""The planner's error model against exact solutions, and its plans against their limits."""

from math import sqrt, tau

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from labserver.chip.planning import budget, budget_of, first_settings, plan_frequencies
from labserver.chip.planning.chip import Chip
from labserver.errors import LabError
from labserver.lab.datasheet import Datasheet
from labserver.lab.derived import derived
from sequences.circuits import CZ, Circuit
from sequences.compiler import Compiler


def designed(tops_ghz, coupling_mhz=6, **fields):
    qubits = {
        f"q{i}": {"max_ghz": ghz, "resonator_ghz": 7.5 + i / 20} for i, ghz in enumerate(tops_ghz)
    }
    couplings = {f"q{i}-q{i + 1}": coupling_mhz for i in range(len(tops_ghz) - 1)}
    device, calibration = derived(Datasheet(qubits=qubits, couplings_mhz=couplings, **fields))
    return device, calibration.updated({("qubits", qubit, "unusable"): None for qubit in qubits})


@pytest.fixture(scope="module")
def pair():
    return designed([5.4, 5.1])


@given(st.floats(-1.2, 1.2).filter(lambda ghz: min(abs(ghz), abs(abs(ghz) - 0.22)) > 0.03))
def test_zz_is_that_of_two_transmons(pair, detuning_ghz):
    hop = sqrt(2) * 0.006
    doubles = [[detuning_ghz, hop, hop], [hop, 2 * detuning_ghz - 0.22, 0], [hop, 0, -0.22]]
    energies, states = np.linalg.eigh(doubles)
    exact_ghz = energies[np.abs(states[0]).argmax()] - detuning_ghz
    found = budget.zz_ghz(Chip.of(*pair), "q0", "q1", np.array(detuning_ghz))
    assert found == pytest.approx(exact_ghz, rel=0.03)


@pytest.mark.parametrize(
    ("before", "after", "edge_ns"), [(0.5, -0.5, 4), (0.7, -0.4, 8), (1.0, -0.6, 2)]
)
def test_a_crossing_is_as_likely_as_the_schroedinger_equation_says(before, after, edge_ns):
    def hamiltonian(detuning):
        return np.array([[detuning, 0.006], [0.006, 0]])

    state, steps = np.linalg.eigh(hamiltonian(before))[1][:, 1], 400
    for part in (np.arange(steps) + 0.5) / steps:
        detuning = before + (after - before) * np.sin(tau / 4 * part) ** 2
        state = expm(-1j * tau * hamiltonian(detuning) * (edge_ns + 1) / steps) @ state
    swapped = abs(np.linalg.eigh(hamiltonian(after))[1][:, 1] @ state) ** 2
    found = budget._Transition(0.0, 0.006).jump(*map(np.array, (before, after, edge_ns)))
    assert found == pytest.approx(swapped, rel=0.2)


@settings(max_examples=4)
@given(st.lists(st.floats(4.8, 5.8), min_size=2, max_size=3), st.floats(4, 12))
def test_every_planned_gate_meets_its_resonance_and_can_be_played(tops_ghz, coupling_mhz):
    device, calibration = designed(tops_ghz, coupling_mhz)
    for gate in device.gates:
        during = device.during_ghz(gate)
        assert abs(during[gate.moves] - during[gate.partner]) == pytest.approx(0.22, abs=2e-4)
        assert all(ghz < top for ghz, top in zip(during.values(), tops_ghz, strict=True))
        Compiler(device, calibration).compile(Circuit((CZ(gate.qubits),), gate.qubits))
        assert budget_of(gate, device, calibration).zz < 0.005


def test_flux_noise_draws_the_plan_towards_the_sweet_spots(pair):
    device, calibration = pair
    survey = {
        "sweet_spot_v": 0,
        "period_v": 5,
        "bare_resonator_ghz": 7.5,
        "resonator_coupling_mhz": 99,
    }
    other = calibration.updated(
        {("qubits", "q0", "survey"): survey | {"t2_us": [(5.4, 30), (3.9, 0.3)]}}
    )
    noisy = calibration.updated(
        {("qubits", "q1", "survey"): survey | {"t2_us": [(5.1, 30), (3.6, 0.3)]}}
    )
    quiet_ghz, noisy_ghz = (
        plan_frequencies(device, each, 24).working_points["A"]["q1"] for each in (other, noisy)
    )
    assert quiet_ghz < 4.8 < 5.0 < noisy_ghz


def test_qubits_that_cannot_meet_are_refused():
    with pytest.raises(LabError, match="no plan brings every gate's qubits together"):
        designed([7.0, 4.2])


def test_the_shipped_plan_predicts_far_less_than_table_s2s(planned_lab, device):
    calibration = planned_lab.calibration().calibration
    paper = calibration.updated(first_settings(device, calibration))
    for gate in device.gates:
        planned, old = (
            budget_of(gate, planned_lab.device, calibration),
            budget_of(gate, device, paper),
        )
        assert planned.total - planned.decay < (old.total - old.decay) / 2


def test_pan_planned_has_pans_qubits_gates_networks_and_working_points(planned_lab, device):
    def outline(each):
        points = {name: list(point) for name, point in each.working_points.items()}
        return each.qubits, [(g.qubits, g.working_point) for g in each.gates], each.networks, points

    assert outline(planned_lab.device) == outline(device)


def test_a_plan_keeps_above_the_resonators_and_within_reach_of_them():
    def planned(flux_period_v):
        qubits = {
            name: {"max_ghz": top, "resonator_ghz": ghz, "resonator_width_mhz": 9}
            for name, top, ghz in (("a", 6.4, 4.6), ("b", 5.7, 4.5))
        }
        return derived(
            Datasheet(qubits=qubits, couplings_mhz={"a-b": 6}, flux_period_v=flux_period_v)
        )

    device, calibration = planned(3.3)
    for name, resonator_ghz in ("a", 4.6), ("b", 4.5):
        assert device.during_ghz(device.gates[0])[name] >= resonator_ghz + 0.5
        assert device.working_points["A"][name] >= resonator_ghz + 0.5
        assert abs(calibration.qubits[name].spectrum.level_v(resonator_ghz, 220)) < 0.75
    with pytest.raises(LabError, match="and each qubit to its resonator"):
        planned(20)


def test_a_reset_costs_more_for_each_neighbour_that_it_passes(modern_player):
    chip = Chip.of(modern_player.device, modern_player.calibration)
    rest = {qubit: np.array(ghz) for qubit, ghz in chip.device.working_points["A"].items()}
    upper, lower = (budget.of_reset(chip, qubit, "A", rest).swaps for qubit in ("q0", "q2"))
    # Two neighbours, each passed at about 1 GHz a nanosecond.
    assert upper == pytest.approx(2 * (tau * 0.006) ** 2 / 0.85, rel=0.3)
    assert lower < upper / 20


def test_resonators_that_are_never_read_together_are_kept_apart_too():
    points = {"A": ["q0", "q1"], "B": ["q1", "q2"]}
    device, calibration = designed([5.4, 5.1, 5.4], working_points=points)
    survey = {"sweet_spot_v": 0, "period_v": 5, "resonator_coupling_mhz": 150}
    calibration = calibration.updated(
        {
            ("qubits", qubit, "survey"): survey | {"bare_resonator_ghz": ghz}
            for qubit, ghz in {"q0": 6.5, "q1": 6.6, "q2": 6.5}.items()
        }
    )
    first, second = plan_frequencies(device, calibration).working_points.values()
    # A qubit pushes its resonator up by g^2 / detuning.
    pushes_mhz = [150**2 / (1e3 * (6.5 - ghz)) for ghz in (first["q0"], second["q2"])]
    assert np.ptp(pushes_mhz) > 2.7
