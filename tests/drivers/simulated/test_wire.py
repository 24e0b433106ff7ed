"""The chip does what the bytes and the settings say, not what the compiler meant."""

from contextlib import closing
from dataclasses import replace
from math import pi

import numpy as np
import pytest
from scipy.stats import median_abs_deviation

from drivers.assembly import Assembly
from drivers.rack import Rack
from drivers.references import Reference
from labserver.chip.player import CircuitPlayer
from labserver.quantum.circuits.exact import circuit_unitary
from labserver.quantum.circuits.measuring import measured
from labserver.quantum.measurement import pauli_settings
from sequences.circuits import Circuit, CPhase, Rotation, Visit, Wait
from sequences.gates import conditional_phases
from tests.support.chip import edit_yaml

FLIP = Circuit((Rotation("Q5", pi),), ("Q5",))


def excited(player, circuit=FLIP, entry=None):
    """The probability of |1>, corrected for readout errors."""
    (counts,) = player.count([entry or player.compile(circuit)], [circuit.measure], 40_000)
    errors = player.calibration.qubits[circuit.measure[0]].readout
    return (counts[1] / 40_000 - errors.p1_given_0) / (1 - errors.p1_given_0 - errors.p0_given_1)


def fidelity(player, ops, qubits):
    settings = pauli_settings(len(qubits))
    counts = player.counts([measured(ops, qubits, setting) for setting in settings], 5000)
    rho = player.tomography(qubits, settings).fit(np.array(counts)).rho
    ket = circuit_unitary(ops, qubits, conditional_phases(player.device, player.calibration))[:, 0]
    return (ket.conj() @ rho @ ket).real


def entangle(first, second):
    return Rotation(first, pi / 2), Rotation(second, pi / 2), CPhase((first, second))


@pytest.fixture
def lab(lab):
    """A cold chip, so that whatever is missing from a state is the wire's doing."""
    edit_yaml(lab.folder / "chip.yaml", {f"qubits.Q{n}.thermal_population": 0 for n in range(1, 7)})
    return lab


@pytest.fixture
def unguarded(monkeypatch):
    """Switch off the rack's checks, which would stop at what these tests change."""
    monkeypatch.setattr(Assembly, "verify", lambda _: None)
    monkeypatch.setattr(Reference, "gains", lambda _, leading, *__: np.ones(leading.shape[1]))


@pytest.mark.usefixtures("unguarded")
def test_half_the_amplitude_gives_half_the_angle(player, rack):
    entry = player.compile(FLIP)
    assert excited(player, entry=entry) == pytest.approx(1, abs=0.01)
    # Turned down on the instrument, behind the driver's back: the samples are the same.
    rack.station.drive_awg.write("SOUR1:VOLT 0.25")
    assert excited(player, entry=entry) == pytest.approx(0.5, abs=0.015)


@pytest.mark.usefixtures("unguarded")
def test_a_closed_switch_gives_no_rotation(player, rack):
    entry = player.compile(FLIP)
    active, rest = entry.control
    shut = {line: w for line, w in active.waveforms.items() if line != "Q5.switch"}
    assert (
        excited(player, entry=replace(entry, control=(replace(active, waveforms=shut), rest)))
        < 0.01
    )
    rack.station.control_awg.ch8.marker1_high(0.3)
    assert excited(player, entry=entry) < 0.01


def test_a_wrong_bias_detunes_the_qubit(player, rack):
    bias = rack.station.flux.Q5.bias
    bias(bias() + 0.1)
    assert excited(player) < 0.05


@pytest.mark.parametrize(
    ("pair", "dropped"),
    [
        (["Q4", "Q5"], {("qubits", "Q4", "settling", "overshoot"): 0}),
        (["Q2", "Q4"], {("gates", "Q2-Q4", "phases_rad"): {}}),
    ],
    ids=["predistortion", "phase tracking"],
)
def test_a_gate_is_spoilt_without(player, pair, dropped):
    ops = entangle(*pair)
    assert fidelity(player, ops, pair) > 0.95
    player.adopt(player.calibration.updated(dropped))
    assert fidelity(player, ops, pair) < 0.85


def test_a_state_keeps_its_phase_through_changes_of_working_point(player):
    ops = Rotation("Q4", pi / 2), Visit("A"), Visit("B"), Wait(20), Visit("C")
    assert fidelity(player, ops, ["Q4"]) > 0.98


@pytest.mark.usefixtures("unguarded")
def test_turning_the_pump_off_spoils_readout(player, rack):
    def separation():
        entries = [player.compile(Circuit(ops, ("Q5",))) for ops in ((), FLIP.operations)]
        ground, flipped = player.points(entries, 5000)
        return abs(flipped.mean() - ground.mean()) / median_abs_deviation(
            ground.real, scale="normal"
        )

    assert separation() > 8
    rack.station.readout.pump_output("off")
    assert separation() < 4
    assert abs(excited(player) - excited(player, Circuit((), ("Q5",)))) < 0.1


def test_relaxation_follows_t1(player):
    waited = Circuit((Rotation("Q5", pi), Wait(5000)), ("Q5",))
    assert excited(player, waited) == pytest.approx(np.exp(-5 / 10), abs=0.015)


def test_a_fifth_qubit_that_is_left_unparked_changes_little(player):
    player.adopt(player.calibration.updated({("working_points", "B", "flux_v", "Q1"): 0.0}))
    assert excited(player) == pytest.approx(1, abs=0.01)


def test_a_crowded_shot_is_followed_part_by_part_and_about_as_well(modern_lab, rng, monkeypatch):
    device, calibration = modern_lab.device, modern_lab.calibration().calibration

    def turns():
        return [Rotation(q, rng.uniform(1, 2), rng.uniform(0, 6)) for q in device.qubits]

    steps = [step for gate in device.gates for step in (*turns(), CPhase(gate.qubits))]
    circuit, found = Circuit((*steps, *turns()), tuple(device.qubits)), []
    for room in (4, 3):
        monkeypatch.setattr("drivers.simulated.following.MOST_AT_ONCE", room)
        with closing(Rack(modern_lab.station, modern_lab.folder)) as rack:
            found += CircuitPlayer(rack, device, calibration).counts([circuit], 20_000)
            held = max(len(state.qubits) for state in rack.station.simulator.states())
        assert held == 4 if room == 4 else held < 4
    assert np.abs(found[0] - found[1]).sum() / 2 / 20_000 < 0.04


def test_a_shot_does_not_depend_on_those_played_before_it(player, rack):
    ops = entangle("Q1", "Q3")
    entry, other = (player.compile(measured(ops, ["Q3"], (name,))) for name in "XY")
    alone = rack.play([entry], 500, noise_seed=5).points[0]
    rack.play([other], 10)
    np.testing.assert_array_equal(rack.play([entry], 500, noise_seed=5).points[0], alone)


def test_the_alazar_and_the_integrating_digitiser_agree(lab, device, calibration):
    circuits = [
        Circuit((), ("Q5", "Q6")),
        Circuit((Rotation("Q5", pi), Rotation("Q6", pi / 2)), ("Q5", "Q6")),
        Circuit((Rotation("Q1", pi),), ("Q1",)),
    ]

    def acquire():
        with closing(Rack(lab.station, lab.folder)) as rack:
            player = CircuitPlayer(rack, device, calibration)
            return player.points([player.compile(circuit) for circuit in circuits], 900)

    integrated = acquire()
    instruments = dict(lab.station["instruments"])
    card = {"type": "drivers.simulated.SimulatedATS9360", "init": {"simulator": "$simulator"}}
    instruments["digitiser"] = {"type": "drivers.alazar.AlazarDigitiser", "init": {"card": "$card"}}
    instruments = {"simulator": None, "card": card} | instruments
    edit_yaml(lab.folder / "station.yaml", {"instruments": instruments})
    for raw, expected in zip(acquire(), integrated, strict=True):
        assert raw.shape == expected.shape
        spread = expected.std(axis=0)
        assert (
            np.abs(raw.mean(axis=0) - expected.mean(axis=0)) < 4 * spread * (2 / 900) ** 0.5
        ).all()
        np.testing.assert_allclose(raw.std(axis=0), spread, rtol=0.12)


def test_one_long_shot_can_be_interrupted_and_the_rack_plays_on(rack, player):
    class Pause(BaseException):
        pass

    def check_in():
        calls.append(None)
        if len(calls) == 200:
            raise Pause

    calls, entry = [], player.compile(Circuit((Rotation("Q5", pi), Wait(4000)), ("Q5",)))
    with pytest.raises(Pause):
        rack.play([entry], 500, check_in=check_in)
    (counts,) = player.count([entry], [("Q5",)], 500)
    assert counts[1] / 500 == pytest.approx(0.97 * np.exp(-4 / 10), abs=0.06)
