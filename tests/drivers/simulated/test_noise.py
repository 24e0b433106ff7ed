"""The chip's heat, flux noise, wander and resonators, against closed forms and exact spectra."""

from contextlib import closing
from math import log, pi, sqrt, tau
from unittest.mock import patch

import numpy as np
import pytest

from drivers.rack import Rack
from drivers.simulated import following, resonators
from drivers.simulated.aftermath import thermal
from drivers.simulated.evolution import Evolution
from drivers.simulated.noise import Offsets
from drivers.simulated.parameters import Chip
from drivers.simulated.transmons import Controls
from labserver.lab.creation import TEMPLATE
from sequences.circuits import Circuit, RawDrive, Rotation, Wait
from sequences.compiler import Compiler
from tests.released.record import LAB
from tests.support.chip import edit_yaml, true_states
from tests.support.states import trace_distance

CHIP = Chip.read(TEMPLATE / "chip.yaml").model_copy(update={"parked_below_ghz": None})
FAR_GHZ = [3.0, 3.4, 3.8, 4.2, 2.6, 2.2]


def controls(frequencies_ghz, wait_ns, turns):
    """Square pulses of 40 ns at each qubit's frequency, and then a wait."""
    ticks = 100 + round(wait_ns / 0.4)
    frequencies = np.tile(np.array(frequencies_ghz, float)[:, None], ticks)
    rabi, times_ns = np.zeros((6, 2 * ticks), np.complex64), 0.2 * (np.arange(200) + 0.5)
    for qubit, share in turns.items():
        carrier = np.exp(1j * tau * (frequencies_ghz[qubit] - 6.25) * times_ns)
        rabi[qubit, :200] = share / 40 * carrier
    return Controls(frequencies, rabi, np.ones((6, ticks), bool))


def alone(frequency_ghz, wait_ns, share=0.25, offsets=None):
    played = controls([frequency_ghz, *FAR_GHZ[1:]], wait_ns, {0: share})
    state = Evolution(CHIP).run(played, np.arange(6) == 0, offsets or Offsets(), thermal(CHIP))
    assert state.qubits == (0,)
    return state.rho


def decay_per_us(frequency_ghz):
    early, late = (abs(alone(frequency_ghz, wait_ns)[0, 1]) for wait_ns in (0, 1000))
    return log(early / late)


def slope_ghz(frequency_ghz):
    """The slope of Q1's flux curve, by finite differences."""
    flux = np.linspace(0, 0.45, 200_001)
    curve = 6.854 * np.sqrt(np.cos(pi * flux)) - 0.194
    return -np.interp(-frequency_ghz, -curve, np.gradient(curve, flux))


def test_table_s1s_t2_holds_at_its_frequency_and_dephasing_grows_with_the_slope():
    assert decay_per_us(6.413) == pytest.approx(1 / 2.2, rel=0.01)
    per_slope = sqrt(2 * abs(log(tau * 1e-5))) * tau * 2.5e-3
    gained = per_slope * (slope_ghz(5.6) - slope_ghz(6.413))
    assert decay_per_us(5.6) == pytest.approx(1 / 2.2 + gained, rel=0.01)
    assert 0.5 / 4.2 < decay_per_us(6.66) < 0.5 / 2.2


def test_an_echo_undoes_slow_flux_noise(lab, device, calibration):
    """In 1 us, Q1's flux noise spreads its phase by 2 pi A slope t sqrt(2 |ln wt|)."""
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q1.flux_noise.micro_quanta": 12, "wander": {}})
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q1.flux_noise.kind": "slow"})
    half, compiler = Rotation("Q1", pi / 2), Compiler(device, calibration)
    waits = (Wait(1000),), (Wait(480), Rotation("Q1", pi), Wait(480))
    with closing(Rack(lab.station, lab.folder)) as rack:
        rack.prepare(device, calibration)
        states = true_states(rack, [compiler.compile(Circuit((half, *w), ("Q1",))) for w in waits])
    ramsey, echo = (abs(np.trace(s.rho.reshape(3, 27, 3, 27)[0, :, 1])) * 2 for s in states)
    spread = tau * 12e-6 * slope_ghz(6.413) * 1020 * sqrt(2 * abs(log(tau * 1e-5)))
    assert echo == pytest.approx((1 - 2 * 0.015) * np.exp(-1.04 / 2.2), abs=0.03)
    assert ramsey / echo == pytest.approx(np.exp(-(spread**2) / 2), abs=0.05)
    assert ramsey < echo / 2


def test_a_qubit_relaxes_to_its_thermal_population_at_the_rate_of_t1():
    start, later = (alone(6.413, wait_ns, share=0.5)[1, 1].real for wait_ns in (0, 4200))
    assert (later - 0.015) / (start - 0.015) == pytest.approx(np.exp(-1), rel=0.01)


def test_a_resting_qubit_is_now_and_then_read_as_excited(player):
    (counts,) = player.counts([Circuit((), ("Q5",))], 40_000)
    assert counts[1] / 40_000 == pytest.approx(0.0145, abs=0.003)


def test_wander_shifts_a_qubit_by_its_slope():
    offsets = Offsets((1e-5,) * 6, (2e-5,) * 6)
    moved, still = (alone(6.0, 1000, offsets=each)[1, 0] for each in (offsets, Offsets()))
    expected_ghz = 1e-5 * slope_ghz(6.0) + 2e-5
    assert -np.angle(moved / still) / tau / 1020 == pytest.approx(expected_ghz, rel=0.03)


def test_gains_wander_between_measurements_and_a_seed_repeats_them(player):
    def excited(seed):
        player.seed(seed)
        turns = (Rotation("Q5", pi),) * 10 + (Rotation("Q5", pi / 2),)
        return player.counts([Circuit(turns, ("Q5",))], 20_000)[0][1] / 20_000

    shares = [excited(seed) for seed in range(8)]
    assert np.std(shares) > 3 * 0.5 / sqrt(20_000)
    assert excited(3) == shares[3]


def test_a_weak_tone_saturates_a_qubit_only_on_resonance(player):
    tones = [Circuit((RawDrive("Q5", 0.004, 2000, mhz),), ("Q5",)) for mhz in (0, 3)]
    on, off = (counts[1] / 2000 for counts in player.counts(tones, 2000))
    assert on > 0.5 > 0.05 > off


@pytest.mark.parametrize("qubit_ghz", [6.4, 5.8, 5.0])
def test_the_resonator_follows_the_spectrum_of_a_transmon_and_a_cavity(qubit_ghz):
    qubit = CHIP.qubits["Q1"]
    a, b = (
        np.kron(np.diag(np.sqrt([1, 2, 3]), 1), np.eye(3)),
        np.kron(np.eye(4), np.diag(np.sqrt([1, 2]), 1)),
    )
    n = a.T @ a
    hamiltonian = qubit_ghz * n - 0.097 * n @ (n - np.eye(12)) + 0.069 * (a.T @ b + b.T @ a)
    energies, states = np.linalg.eigh(hamiltonian + resonators.bare_ghz(qubit.resonator) * b.T @ b)
    level = energies[np.abs(states).argmax(axis=1)].reshape(4, 3)
    exact = level[:2, 1] - level[:2, 0]
    found = resonators.dressed(qubit, qubit_ghz).frequencies_ghz[:2]
    assert found[0] == pytest.approx(exact[0], abs=2e-4)
    assert found[1] - found[0] == pytest.approx(exact[1] - exact[0], rel=0.06)


def test_a_strong_tone_finds_the_bare_resonator():
    qubit = CHIP.qubits["Q1"]
    assert resonators.dressed(qubit, 6.413).frequencies_ghz[0] == pytest.approx(7.1, abs=1e-9)
    strong = resonators.dressed(qubit, 6.413, photon_number=2000)
    assert strong.frequencies_ghz == pytest.approx([7.1 - 0.069**2 / 0.687] * 3, abs=1e-4)
    assert strong.t1_us < qubit.t1_us / 100


def test_a_released_chip_file_has_none_of_this():
    released = Chip.read(LAB / "chip.yaml")
    qubit = released.qubits["Q1"]
    assert Offsets.draw(released, 5) == Offsets()
    assert (qubit.thermal_population, qubit.flux_noise) == (0, None)
    assert released.readout.attenuation_db is None
    assert resonators.dressed(qubit, 5.0).frequencies_ghz[0] == qubit.resonator.frequency_ghz


@pytest.mark.parametrize(("neighbour_ghz", "followed"), [(6.005, (0, 1)), (5.6, (0,))])
def test_a_neighbour_is_followed_when_near_and_only_pushes_when_far(neighbour_ghz, followed):
    played = controls([6.0, neighbour_ghz, *FAR_GHZ[2:]], 2000, {0: 0.25})
    state = Evolution(CHIP).run(played, np.arange(6) == 0, Offsets(), thermal(CHIP))
    with patch.object(following, "_NEAR_GHZ", 0.5):
        both = Evolution(CHIP).run(played, np.arange(6) == 0, Offsets(), thermal(CHIP))
    assert (state.qubits, both.qubits) == (followed, (0, 1))
    first, exact = (
        np.einsum("ajbj->ab", s.rho.reshape(3, len(s.rho) // 3, 3, -1)) for s in (state, both)
    )
    # Without the push of 60 kHz, the distance would be 0.15.
    assert trace_distance(first, exact) < 0.02


def test_a_fifth_qubit_needs_room_only_if_it_dwells_on_a_resonance():
    played = controls([6.6, 4.2, 5.9, 5.0, 3.4, 2.6], 1000, dict.fromkeys([0, 2, 3, 5], 0.25))
    probed = np.isin(np.arange(6), [0, 2, 3, 5])
    played.frequencies_ghz[4, 200::100] = 5.9
    follower = following.Follower(CHIP)
    assert not follower.followed(played, probed)[4].any()
    played.frequencies_ghz[4, 200:300] = 5.9
    with pytest.raises(following.NoRoomError):
        follower.followed(played, probed)
