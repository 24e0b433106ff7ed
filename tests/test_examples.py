import pytest

from labserver.jobs.intake import estimate
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.specs.jobs import parse_job
from tests.support.examples import NAMES, shrunk
from tests.support.jobs import run


@pytest.mark.parametrize("name", NAMES)
def test_an_example_is_accepted_and_a_small_form_of_it_runs(lab, name):
    assert estimate(parse_job(load_job(EXAMPLES / f"{name}.yaml")), lab).steps >= 1
    job = shrunk(name)
    if job["kind"] == "sweep":
        # Its first point, without the seconds that a cluster takes to start.
        ((_, job),) = parse_job(job | {"seed": 1}).points()
    is_rehearsed = job["kind"] == "train" and estimate(parse_job(job), lab).spec.get(
        "rehearsal_steps"
    )
    assert run(lab, job | ({"rehearsal_steps": 3} if is_rehearsed else {})).result
