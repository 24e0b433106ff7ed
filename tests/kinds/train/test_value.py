"""A training's one value is that of its best finished run, however the job ends."""

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from alembic.script import ScriptDirectory
from sqlalchemy import text

from labserver.resources import MIGRATIONS
from tests.support.jobs import paused_at, resumed, run, small_training

PURIFIED = {"kind": "ground_state", "hamiltonian": "0.5 Z0 + 0.3 X0", "mitigation": "purify"}


def upgrade_from_the_values_of_release_0_2(lab):
    migration = ScriptDirectory(str(MIGRATIONS)).get_revision("0008").module
    with lab.store.engine.begin() as connection:
        connection.execute(text("UPDATE jobs SET quantity = 'Energy', value = 9, purified = NULL"))
        with Operations.context(MigrationContext.configure(connection)):
            migration._restate_trainings()


def test_an_unfinished_run_does_not_displace_the_best_finished_one(either_lab):
    lab, spec = either_lab, small_training(method="paper", epochs=2, restarts=3)
    plain, purified = (paused_at(lab, job, 7) for job in (spec, spec | {"task": PURIFIED}))
    lowest = min(part["final"] for part in lab.store.jobs.parts(plain).values())
    best = min(lab.store.jobs.parts(purified).values(), key=lambda part: part["purified"])
    expected = [("Energy", lowest, None), ("Raw energy", best["final"], best["purified"])]

    def values():
        jobs = map(lab.store.jobs.summary, (plain, purified))
        return [(job.quantity, job.value, job.purified) for job in jobs]

    assert values() == expected
    upgrade_from_the_values_of_release_0_2(lab)
    assert values() == [pytest.approx(each) for each in expected]
    job = resumed(lab, purified)
    best = job.result["runs"][job.result["best_run"]]
    assert (job.value, job.purified) == (best["final"], best["purified"])


def test_a_finished_sweep_does_not_keep_the_value_of_its_last_epoch(lab):
    point = small_training(method="paper", epochs=1)
    assert run(lab, {"kind": "sweep", "job": point, "grid": {"seed": [1]}}).value is None
