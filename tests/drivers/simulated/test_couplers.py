"""The chip with couplers, from the bytes on the wire, against QuTiP and closed forms."""

from math import log, pi, sqrt, tau

import numpy as np
import pytest
from scipy import stats

from drivers.simulated.coupled import engine
from drivers.simulated.coupled.jumps import Trajectories
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.parameters import Chip
from drivers.simulated.resonators import bare_ghz
from tests.support.bench import PULSE_NS, Score, bench, flawless, lattice
from tests.support.coupled import spectrum
from tests.support.full_evolution import evolved
from tests.support.states import trace_distance


def halves(*qubits):
    return dict.fromkeys(qubits, pi / 2)


def fringes(rack, before, qubit, **seeds):
    """For each score: the qubit's coherence at its end, as one complex number."""
    scores = [
        Score([*each.turns], each.flux, each.end_ns).turn(halves(qubit), axis)
        for each in before
        for axis in (0, pi / 2)
    ]
    return (2 * rack.excited(scores, qubit, **seeds) - 1).reshape(-1, 2) @ [1, 1j]


def test_a_gate_between_rotations_agrees_with_the_master_equation(tmp_path):
    """White dephasing of a coupler would also move excitations, which the model leaves out."""
    with bench(tmp_path, lattice(1, 2, t1_us=12), {"couplers.q0-q1.t2_us": 12}) as rack:
        score = Score().turn({"q0": pi / 2, "q1": 2}).pulse({"q0-q1": rack.swoop("q0-q1", 5.19)})
        entry = rack.entry(score.turn({"q0": 1}, axis=1))
        found, expected = rack.state(entry), evolved(rack, entry, noisy=True)
    assert np.trace(expected @ expected).real < 0.92
    assert trace_distance(found, expected) < 0.006


def test_a_gate_beside_a_spectator_agrees_with_the_full_evolution(tmp_path):
    sheet = lattice(1, 3)
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        score = Score().turn(halves("q0", "q1", "q2")).pulse({"q0-q1": rack.swoop("q0-q1", 5.19)})
        entry = rack.entry(score)
        assert np.trace(rack.state(entry) @ evolved(rack, entry, noisy=False)).real > 0.999


def test_a_pulse_that_is_too_short_leaks_as_in_the_full_evolution(tmp_path):
    sheet = lattice(1, 2)
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        score = Score().turn({"q0": pi, "q1": pi}).pulse({"q0-q1": rack.swoop("q0-q1", 5.19, 24)})
        entry = rack.entry(score)
        found, expected = rack.state(entry).diagonal(), evolved(rack, entry, noisy=False).diagonal()
    assert expected[[2, 6]].sum().real > 0.03
    assert found == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("coupler_ghz", [5.6, 5.9, 6.9])
def test_zz_is_that_of_the_exact_spectrum(tmp_path, coupler_ghz):
    sheet = lattice(1, 2)
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        rack.place({"q0-q1": coupler_ghz})
        _, one, other, both = spectrum(rack.chip, rack.bare_ghz, ["q0", "q1"])
        scores = [Score().turn({"q1": pi}).turn(halves("q0")).wait(ns) for ns in (0, 200)]
        early, late = fringes(rack, scores, "q0")
    assert abs(both - one - other) > 2e-5
    assert np.angle(late / early) / tau / 200 == pytest.approx(both - one - other, rel=0.03)


@pytest.mark.slow
def test_spectators_outside_a_group_still_shift_and_dephase_it(tmp_path):
    """Each neighbour in a superposition multiplies the coherence by (1 + exp(i zz t)) / 2."""
    sheet, neighbours = lattice(3, 3), ["q1", "q3", "q5", "q7"]
    for qubit in neighbours:
        sheet["couplers"]["-".join(sorted([qubit, "q4"]))] |= {"coupling_mhz": 30, "direct_mhz": 4}
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        energies = np.array([spectrum(rack.chip, rack.bare_ghz, ["q4", q]) for q in neighbours])
        scores = [Score().turn(halves("q4", *neighbours)).wait(ns) for ns in (0, 600)]
        early, late = fringes(rack, scores, "q4")
    zz_ghz = energies @ [1, -1, -1, 1]
    first, last = ((1 + np.exp(1j * tau * zz_ghz * ns)).prod() for ns in (PULSE_NS, 600 + PULSE_NS))
    assert abs(last / first) < 0.8
    assert late / early == pytest.approx(last / first, abs=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_sampled_shots_follow_the_density_matrix(tmp_path, monkeypatch, seed):
    """Short lives, heat, slow noise, ZZ and a gate that leaks. One qubit of four is not read."""
    rng, sheet, shots = np.random.default_rng(seed), lattice(2, 2, t1_us=5, tunable=True), 40_000
    with bench(tmp_path, sheet, {"qubits.q1.flux_noise.micro_quanta": 20}) as rack:
        rack.place({"q1": 5.1, "q2-q3": 6.0})
        score = Score()
        for name, duration_ns in (("q0-q1", 12), ("q2-q3", 60), ("q1-q3", 60), ("q0-q2", 60)):
            score.turn(
                {qubit: rng.uniform(2, 3) for qubit in rack.chip.qubits}, rng.uniform(0, tau)
            )
            score.pulse({name: rack.swoop(name, 5.2, duration_ns)})
        score.turn(halves(*rack.chip.qubits))
        read = ["q1", *rng.permutation(["q0", "q2", "q3"])[:2]]
        exact = rack.levels(score, read, 20 * shots)
        monkeypatch.setattr(engine, "_MOST_IN_A_MATRIX", 0)
        rack.groups([rack.entry(Score())])  # The simulator keeps the last acquisition's outcomes.
        sampled = rack.levels(score, read, shots, seed=1)
        assert any(
            isinstance(each[0], Trajectories) for each in rack.rack.station.simulator.groups()
        )
    table = np.array([np.bincount([9, 3, 1] @ each, minlength=27) for each in (exact, sampled)])
    assert (exact == 2).any(axis=0).mean() > 0.003
    assert stats.chi2_contingency(table[:, table[0] > 200]).pvalue > 1e-3


@pytest.mark.slow
def test_twelve_qubits_are_entangled_across_awgs_and_feed_lines(tmp_path):
    sheet, snake = lattice(3, 4), [f"q{index}" for index in (0, 1, 2, 3, 7, 6, 5, 4, 8, 9, 10, 11)]
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        assert rack.ghz_fidelity(snake, 2000) > 0.9


def test_slow_flux_noise_gives_a_gaussian_decay_that_an_echo_undoes(tmp_path):
    """For 1/f noise of amplitude A, a Ramsey fringe falls as exp(-(2 pi A slope t)^2 |ln wt|)."""
    sheet, wait_ns = lattice(1, 2, tunable=True), 2000
    changes = flawless(sheet) | {"qubits.q0.flux_noise": {"micro_quanta": 7, "kind": "slow"}}
    with bench(tmp_path, sheet, changes) as rack:
        rack.place({"q0": 4.7})
        start = lambda: Score().turn(halves("q0"))  # noqa: E731
        echo = start().wait(wait_ns / 2).turn({"q0": pi}).wait(wait_ns / 2)
        ramsey, echoed = np.abs(fringes(rack, [start().wait(wait_ns), echo], "q0"))
    angle = np.arccos((4.92 / 5.22) ** 2)
    swing = tau * 7e-6 * 5.22 * pi * np.sin(angle) / (2 * np.sqrt(np.cos(angle))) * wait_ns
    fast = np.exp(-sqrt(log(2)) * swing)
    assert echoed == pytest.approx(fast, abs=0.02)
    assert ramsey == pytest.approx(fast * np.exp(swing**2 * log(tau * 1e-5)), abs=0.03)
    assert ramsey < echoed / 2


def test_a_second_settling_time_leaves_a_tail_after_a_predistorted_pulse(tmp_path):
    sheet, length_ns, lags_ns = lattice(1, 2, tunable=True), 400, np.array([100, 300, 900])
    with bench(tmp_path, sheet, flawless(sheet)) as rack:
        rack.place({"q0": 4.9})
        volts = np.full(round(length_ns / 0.4), rack.step_v("q0", 4.5))
        scores = [
            Score().pulse({"q0": volts}).wait(lag).turn(halves("q0")).wait(68) for lag in lags_ns
        ]
        *found, without = fringes(rack, [*scores, Score().turn(halves("q0")).wait(68)], "q0")
        slope_ghz = 0.001 / rack.step_v("q0", 4.901)
    since_ns = lags_ns + 4 + PULSE_NS / 2
    tail_v_ns = (
        0.002 * volts[0] * np.expm1(-1) * 400 * -np.expm1(-100 / 400) * np.exp(-since_ns / 400)
    )
    assert np.angle(np.array(found) / without) == pytest.approx(
        tau * slope_ghz * tail_v_ns, rel=0.1, abs=0.003
    )


def test_a_qubit_feels_a_couplers_flux(tmp_path):
    sheet = lattice(1, 3, tunable=True)
    changes = flawless(sheet) | {"qubits.q2.flux.crosstalk": {"q0-q1": 0.01}}
    with bench(tmp_path, sheet, changes) as rack:
        rack.place({"q2": 4.9})
        scores = [Score().turn(halves("q2")).pulse({"q0-q1": np.full(100, v)}) for v in (0, 0.05)]
        without, found = fringes(rack, scores, "q2")
        shift_ghz = 0.01 * 0.05 * 0.001 / rack.step_v("q2", 4.901)
    assert np.angle(found / without) == pytest.approx(tau * 40 * shift_ghz, rel=0.03)


def test_resetting_every_qubit_at_once_empties_them_and_binds_none(tmp_path):
    """The couplers' lines play too, as they do to cancel crosstalk."""
    sheet = lattice(1, 5, tunable=True, resonator_width_mhz=9)
    for index, qubit in enumerate(sheet["qubits"].values()):
        qubit |= {"max_ghz": qubit["max_ghz"] + 0.6, "resonator_ghz": 4.0 + 0.1 * index}
    sheet["couplers"] = {name: each | {"max_ghz": 7.5} for name, each in sheet["couplers"].items()}
    with bench(tmp_path, sheet) as rack:
        levels_v = {q: rack.step_v(q, bare_ghz(t.resonator)) for q, t in rack.chip.qubits.items()}
        levels_v |= dict.fromkeys(rack.chip.couplers, -0.004)
        score = Score().turn(dict.fromkeys(rack.chip.qubits, pi))
        score.pulse({name: np.full(500, volts) for name, volts in levels_v.items()})
        (groups,) = rack.groups([rack.entry(score)])
    assert max(len(group.qubits) for group in groups) <= 3
    assert min(group.chances[0] for group in groups) > 0.95


def test_two_gates_on_one_qubit_at_once_are_refused(tmp_path):
    with bench(tmp_path, lattice(1, 3)) as rack:
        both = {name: rack.swoop(name, 5.19) for name in rack.chip.couplers}
        with pytest.raises(NotSimulatedError, match="cannot follow two gates on q1 at once"):
            rack.excited([Score().turn(halves("q1")).pulse(both)], "q1")


def test_fabrication_moves_a_fixed_qubit_by_15_mhz_at_most(tmp_path):
    with bench(tmp_path, lattice(1, 2)) as rack:
        designed = rack.chip
    file, moves_ghz = tmp_path / "chip.yaml", []
    text = file.read_text()
    for seed in range(10):
        file.write_text(f"fabrication_seed: {seed}\n{text}")
        made = Chip.read(file).qubits
        moves_ghz += [made[q].frequency_ghz - designed.qubits[q].frequency_ghz for q in made]
    assert 0.012 < np.abs(moves_ghz).max() <= 0.015
