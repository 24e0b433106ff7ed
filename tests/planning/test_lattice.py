"""The model of a pair with a coupler, and the plan of a lattice."""

from dataclasses import replace
from math import pi, tau

import numpy as np
import pytest
import qutip

from labserver.chip.planning import plan_frequencies, readout
from labserver.chip.planning.lattice import collisions, plan_lattice
from labserver.chip.planning.pair import Pair
from sequences.templates.coupler import path_ghz
from tests.support.lattices import as_designed, datasheet

PAIR = Pair((5.0, 5.12), (0.22, 0.22, 0.25), 0.09, 0.006, 6.46, 6.9)


def in_qutip(pair):
    """H = fixed + (the coupler's frequency) * number, in a frame at 5 GHz; and the four states."""
    modes = [qutip.expand_operator(qutip.destroy(3), [3, 3, 3], index) for index in range(3)]
    a, b, c = modes
    hops = pair.direct_ghz * a.dag() * b + pair.coupling_ghz * (a + b).dag() * c
    fixed = hops + hops.dag()
    for mode, ghz, alpha in zip(
        modes, (*pair.qubits_ghz, 0), pair.anharmonicities_ghz, strict=True
    ):
        fixed += (ghz - 5) * mode.dag() * mode - alpha / 2 * mode.dag() ** 2 * mode**2
    energies, kets = (fixed + pair.idle_ghz * c.dag() * c).eigenstates()
    bare = [qutip.basis([3, 3, 3], [i, j, 0]) for i in (0, 1) for j in (0, 1)]
    places = [np.argmax([abs(ket.overlap(each)) for ket in kets]) for each in bare]
    return fixed, c.dag() * c, energies[places], kets[places]


def test_zz_vanishes_where_the_model_says():
    quiet = replace(PAIR, idle_ghz=PAIR.quiet_ghz())
    zz_khz = [
        1e6 * in_qutip(pair)[2] @ [1, -1, -1, 1] for pair in (quiet, replace(PAIR, idle_ghz=6.9))
    ]
    assert abs(zz_khz[0]) < 0.1
    assert zz_khz[1] == pytest.approx(1e6 * PAIR.zz_ghz(6.9))
    assert zz_khz[1] > 50


@pytest.mark.parametrize("lower_ghz", [5.0, 5.05])
def test_the_proposed_pulse_is_a_cz_in_qutip(lower_ghz):
    pair = replace(PAIR, qubits_ghz=(lower_ghz, 5.12))
    duration_ns, peak_ghz, _ = pair.proposal(2.5e-5)
    fixed, number, _, kets = in_qutip(pair)
    times_ns = (np.arange(1000) + 0.5) * duration_ns / 1000
    path = qutip.coefficient(path_ghz(6.46, peak_ghz, pair.upper_ghz, 1000), tlist=times_ns)
    hamiltonian, options = tau * qutip.QobjEvo([fixed, [number, path]]), {"nsteps": 10**6}
    ends = (qutip.sesolve(hamiltonian, k, [0, duration_ns], options=options) for k in kets)
    kept = np.array([ket.overlap(end.final_state) for ket, end in zip(kets, ends, strict=True)])
    assert abs(np.angle(kept[0] * kept[3] / kept[1] / kept[2])) == pytest.approx(pi, abs=0.15)
    lost = 1 - np.mean(np.abs(kept) ** 2)
    assert lost < 1e-3
    assert pair.loss(peak_ghz, duration_ns) == pytest.approx(lost, abs=5e-5)


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_spaces_neighbours_however_the_chip_came_out(seed):
    device, calibration = as_designed(datasheet(3, 3, tunable=True))
    rng = np.random.default_rng(seed)
    tops_ghz = {q: 5.05 + rng.uniform(-0.1, 0.1) for q in device.qubits}
    made = calibration.updated(
        {("qubits", q, "spectrum", "max_ghz"): f for q, f in tops_ghz.items()}
    )
    planned_ghz = plan_lattice(device, made).working_points["A"]

    def well_spaced(ghz):
        return [0.07 < abs(ghz[a] - ghz[b]) < 0.125 for a, b in device.coupled_pairs("A")]

    assert all(well_spaced(planned_ghz))
    assert not all(well_spaced(tops_ghz))
    assert all(0 < tops_ghz[q] - ghz < 0.3 for q, ghz in planned_ghz.items())


def test_collisions_are_named():
    device, calibration = as_designed(datasheet(1, 4))
    assert not any(collisions(device, calibration).values())
    ghz = calibration.working_points["A"].frequency_ghz
    made = calibration.updated(
        {
            ("working_points", "A", "frequency_ghz", "q0"): ghz["q1"] - 0.012,
            ("qubits", "q3", "readout", "frequency_ghz"): 7.2015,
        }
    )
    found = {path[1]: reason for path, reason in collisions(device, made).items() if reason}
    assert found.keys() == {"q0-q1", "q3"}
    assert "q0 and q1 are 12 MHz apart" in found["q0-q1"]
    assert "1.0 linewidths from that of q0" in found["q3"]


@pytest.mark.parametrize("has_couplers", [True, False])
def test_either_planner_keeps_resonators_apart(has_couplers):
    sheet = datasheet(1, 2, tunable=True)
    if not has_couplers:
        sheet = {"qubits": sheet["qubits"], "couplings_mhz": {"q0-q1": 6}}
    device, calibration = as_designed(sheet)
    planner = plan_lattice if has_couplers else lambda *chip: plan_frequencies(*chip, 24)

    def surveyed(second_ghz):
        survey = {"sweet_spot_v": 0, "period_v": 5, "resonator_coupling_mhz": 150}
        bare_ghz = {"q0": 5.8, "q1": second_ghz}
        return calibration.updated(
            {
                ("qubits", q, "survey"): survey | {"bare_resonator_ghz": f}
                for q, f in bare_ghz.items()
            }
        )

    def widths(plan, made):
        return readout.widths_apart(("q0", "q1"), *plan.working_points["A"].values(), made)

    careless = planner(device, surveyed(5.9))
    made = min(
        map(surveyed, np.arange(5.78, 5.82, 0.0005)), key=lambda each: widths(careless, each)
    )
    assert widths(careless, made) < 0.3
    assert widths(planner(device, made), made) > readout.COLLIDING_WIDTHS
