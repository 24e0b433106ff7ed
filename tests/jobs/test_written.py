"""A job is kept as it was written, so that another can start from it."""

import json

import pytest
from fastapi.testclient import TestClient

from labserver.jobs import intake
from labserver.jobs.written import written_job
from labserver.readers.documents import parse_text
from labserver.service.api import create_app
from labserver.specs.jobs import parse_job
from tests.support.examples import shrunk
from tests.support.jobs import small_training, submit

QASM = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\ncreg c[1];\nx q[0];\nmeasure q -> c;\n'
NAME = "A long name, " * 14 + "and its end"


def test_yaml_comes_back_as_typed_and_json_as_readable_yaml(lab):
    http = TestClient(create_app(lab), base_url="http://localhost/api/v1")

    def again(body):
        job = http.post("/jobs", content=body).json()
        return http.get(f"/jobs/{job['id']}/written").json()["text"], job["spec"]["seed"]

    typed = "# Mine\nkind:  calibrate  # all of it"
    text, seed = again(typed)
    assert text == f"{typed}\nseed: {seed}\n"
    assert again(text) == (text, seed)
    text, seed = again("{kind: calibrate, seed: null}")
    assert text == f"kind: calibrate\nseed: {seed}\n"
    text, seed = again(json.dumps({"kind": "circuit", "name": NAME, "qasm": QASM}))
    block = "".join(f"  {line}\n" for line in QASM.splitlines())
    assert text == f"kind: circuit\nname: {NAME}\nqasm: |\n{block}seed: {seed}\n"


@pytest.mark.parametrize("name", ["h2", "bell-pair", "tomography", "t1", "fit", "process-xxz"])
def test_a_job_without_its_text_keeps_the_fields_that_were_set(lab, name):
    document = shrunk(name)
    job = lab.store.jobs.get(intake.submit(parse_job(document), lab))
    again = parse_text(written_job(lab.store, job.id).text)
    assert again.keys() <= {*document, "seed", "notes"}
    assert lab.store.jobs.get(submit(lab, again)).spec == job.spec


def test_a_job_of_an_earlier_release_gives_its_spec(lab):
    job = lab.store.jobs.get(submit(lab, small_training()))
    written = written_job(lab.store, job.id)
    assert (parse_text(written.text), written.has_defaults) == (job.spec, True)
