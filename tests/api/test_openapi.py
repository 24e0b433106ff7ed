"""The API against its own description. No worker runs, so generated jobs cost nothing."""

import os
import re
from contextlib import suppress
from unittest import SkipTest

import pytest
import schemathesis
from fastapi.testclient import TestClient
from hypothesis import HealthCheck, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from labserver.errors import LabserverError
from labserver.lab import Lab
from labserver.service.api import create_app
from labserver.specs.jobs import Action
from tests.support.jobs import run, small_training

URL = "http://localhost"
EXAMPLES = int(os.environ.get("TEST_API_EXAMPLES", 6))
"""How many requests are generated for each operation."""
CHECKS = [
    not_a_server_error,
    status_code_conformance,
    content_type_conformance,
    response_schema_conformance,
]


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("openapi")) as lab:
        run(lab, small_training(epochs=2))
        yield create_app(lab)


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_no_request_gets_a_5xx_or_a_reply_outside_the_schema(app, mode):
    schema = schemathesis.openapi.from_asgi("/openapi.json", app, headers={"Host": "localhost"})
    schema.config.generation.update(with_security_parameters=False)
    statuses = set()

    def check(case):
        job_id = str((case.path_parameters or {}).get("job_id"))
        if case.path.endswith("/events") and job_id.isdecimal() and int(job_id) < 2**31:
            # The stream of a queued job would never close.
            with suppress(LabserverError):
                app.state.lab.store.control.apply(int(job_id), Action.CANCEL)
        statuses.add(case.call_and_validate(base_url=URL, checks=CHECKS).status_code)

    few = settings(max_examples=EXAMPLES, suppress_health_check=list(HealthCheck))
    for found in schema.get_all_operations():
        cases = found.ok().as_strategy(generation_mode=mode)
        # An operation that takes nothing cannot be given anything wrong.
        with suppress(SkipTest, Unsatisfiable):
            few(given(case=cases)(lambda case: check(case)))()
    assert ({200, 404} if mode == "positive" else {422}) <= statuses


def test_the_docs_need_no_other_host_and_their_examples_are_valid(app):
    http = TestClient(app, base_url=URL)
    assets = re.findall(r'(?:src|href)="([^"]+)"', http.get("/docs").text)
    assert [(url[0], http.get(url).status_code) for url in assets] == [("/", 200)] * 3
    body = http.get("/openapi.json").json()["components"]["requestBodies"]["JobSpec"]
    examples = body["content"]["application/json"]["examples"]
    assert "h2" in examples
    for example in examples.values():
        reply = http.post("/api/v1/jobs/validate", json=example["value"])
        assert reply.status_code == 200, reply.text
