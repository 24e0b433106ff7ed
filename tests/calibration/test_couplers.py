"""Calibrating a chip with couplers, several targets at once."""

import shutil
import threading
from contextlib import closing
from itertools import chain, combinations
from math import pi

import numpy as np
import pytest

from drivers.rack import Rack
from labserver.chip.calibration import targets
from labserver.chip.calibration.company import Company
from labserver.chip.calibration.procedure import perform, plan, routines_of
from labserver.chip.calibration.routine import Routine
from labserver.chip.fitting.values import Value
from labserver.chip.player import CircuitPlayer
from labserver.errors import InputError
from labserver.lab import Lab
from labserver.pausing import listening
from sequences.circuits import RawDrive, Rotation, Wait
from tests.support.jobs import submit
from tests.support.lattices import as_designed, datasheet


@pytest.fixture(scope="module")
def lattice_player(tmp_path_factory, lattice_files):
    folder = shutil.copytree(lattice_files, tmp_path_factory.mktemp("played") / "lab")
    with Lab(folder) as lab, closing(Rack(lab.station, folder)) as rack:
        yield CircuitPlayer(rack, lab.device, lab.calibration().calibration)


def turning(acquire):
    """A routine on every qubit at once, which notes how often it was excited."""

    def fit(data, setup, target, report):
        report.note("excited", Value(data.curve("excited").y[-1], 0.0))

    return Routine("turn", acquire, fit, targets.each_qubit, 0, company=Company.TOGETHER)


@pytest.mark.parametrize("shape", [(1, 7), (3, 3), (4, 6)])
def test_batches_hold_each_target_once_and_keep_their_distance(shape):
    device, _ = as_designed(datasheet(*shape))
    gates = list(targets.each_gate(device, device.qubits))
    for company, reach in ((Company.TOGETHER, 0), (Company.APART, 1)):
        batches = company.batches(gates, device)
        assert sorted(chain(*batches)) == sorted(gates)
        for first, second in chain.from_iterable(combinations(batch, 2) for batch in batches):
            places = (np.divmod([int(q[1:]) for q in t.qubits], shape[1]) for t in (first, second))
            (rows, columns), (others, across) = places
            steps = abs(np.subtract.outer(rows, others)) + abs(np.subtract.outer(columns, across))
            assert steps.min() > reach


def test_the_shots_of_a_bring_up_grow_far_slower_than_the_chip():
    def shots(*shape):
        device, _ = as_designed(datasheet(*shape))
        batches = plan(routines_of(device), device.qubits, device)
        return sum(batch[0].routine.shots for batch in batches)

    assert shots(4, 6) < 3 * shots(2, 2)


def test_targets_that_play_at_once_each_get_their_own_shots(lattice_player):
    def acquire(experiment, target, data):
        """The circuits differ in number and in length, and q5's clip."""
        index = int(target.qubit[1:])
        turn = [Rotation(target.qubit, pi * index / 11), Wait(40.0 * index)]
        turn += [RawDrive(target.qubit, 9, 32)] * (index == 5)
        circuits = [experiment.compile(each, target.qubit) for each in [[]] * (index % 3) + [turn]]
        data["excited"] = experiment.excited(circuits, 4000)

    device, calibration = lattice_player.device, lattice_player.calibration
    (batch,) = plan([turning(acquire)], device.qubits, device)
    records = [each.record for each in perform(batch, lattice_player, calibration, (1,))]
    assert "the drive pulse of q5 would clip" in records.pop(5).reason
    expected = np.sin(pi * np.delete(np.arange(12), 5) / 22) ** 2
    assert [r.values["excited"].value for r in records] == pytest.approx(expected, abs=0.05)

    before = lattice_player.shots
    records = [each.record for each in perform(batch[:5], lattice_player, calibration, (1,))]
    assert [record.shots for record in records] == [4000, 8000, 12_000, 4000, 8000]
    assert lattice_player.shots - before == 12_000


def test_a_job_that_gives_way_leaves_no_thread_behind(lattice_player):
    def acquire(experiment, target, data):
        while True:
            experiment.excited([experiment.compile([], target.qubit)], 100)

    before = lattice_player.shots

    def listener():
        if lattice_player.shots >= before + 200:
            raise KeyboardInterrupt

    device, calibration = lattice_player.device, lattice_player.calibration
    (batch,) = plan([turning(acquire)], device.qubits, device)
    with listening(listener), pytest.raises(KeyboardInterrupt):
        perform(batch, lattice_player, calibration, (1,))
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("patch")]


def test_a_routine_of_the_other_kind_of_chip_is_refused(lattice_lab, lab):
    with pytest.raises(InputError, match="swap_chevron is a routine for chips without couplers"):
        submit(lattice_lab, {"kind": "calibrate", "routines": ["swap_chevron"]})
    with pytest.raises(InputError, match="coupler_idle is a routine for chips with couplers"):
        submit(lab, {"kind": "calibrate", "routines": ["coupler_idle"]})
