"""A method's memory, saved and restored."""

import json
import shutil

import numpy as np
import pytest

from labserver.lab import Lab
from labserver.qnn.methods.adaptive_shots import AdaptiveMemory
from labserver.qnn.methods.refit.memory import RefitMemory
from labserver.qnn.position import Position
from tests.released.record import HERE


@pytest.mark.parametrize(("name", "kind"), [("lab-0.1", AdaptiveMemory), ("lab-0.2", RefitMemory)])
def test_nothing_is_lost_of_what_a_release_remembered(tmp_path, name, kind):
    with Lab(shutil.copytree(HERE / name, tmp_path / "lab")) as lab:
        (paused,) = (job for job in lab.store.jobs.page(None, 99).items if job.state == "paused")
        old = lab.store.jobs.checkpoint(paused.id)
    new = json.loads(json.dumps(Position.restored(old, kind).saved()))
    assert Position.restored(new, kind).saved() == new
    memory = new["memory"]
    kept = [*memory.values(), *memory["optimizer"].values(), *(memory.get("fit") or {}).values()]
    kept = [np.ravel(each).tolist() for each in kept]
    assert [
        name for name, each in old["memory"].items() if np.ravel(each).tolist() not in kept
    ] == []
    assert len(old["memory"]) >= 6
