"""Programs written against a release go on working, and what it stored goes on opening."""

import hashlib
import json
import shutil

import pytest

from labserver.jobs import exports
from labserver.jobs.intake import estimate, submit
from labserver.lab import Lab
from labserver.lab.store.jobs import Idempotency
from labserver.service.api import create_app
from labserver.specs.jobs import JOB_SPEC, Action, parse_job
from tests.released.record import HERE, JOBS, contents, surface
from tests.support.examples import shrunk
from tests.support.jobs import finish

PROSE = {"description", "title", "summary", "examples", "info", "tags"}
LABS = sorted(path for path in HERE.glob("lab-*") if path.is_dir())


def recorded(name):
    return json.loads((HERE / name).read_text())


KEYS = [each for path in sorted(HERE.glob("fingerprints*.json")) for each in recorded(path.name)]


def breaks(old, new, path=""):
    """Where the OpenAPI document `new` no longer offers what `old` did."""
    keyword = path.rpartition("/")[2]
    if type(old) is not type(new):
        yield path
    elif isinstance(old, dict) and "anyOf" in new.keys() - old.keys():
        # A field that has gained other forms must still take the old one.
        yield from [path] * all(any(breaks(old, form, path)) for form in new["anyOf"])
    elif isinstance(old, dict) and "const" in old.keys() - new.keys():
        # So must a field whose one value has become one of several.
        yield from [path] * (old["const"] not in new.get("enum", ()))
    elif isinstance(old, dict):
        is_input = old.get("additionalProperties") is False
        free = set() if keyword == "properties" else PROSE | ({"required"} if is_input else set())
        for key in old.keys() - free:
            yield from breaks(old[key], new.get(key), f"{path}/{key}")
        yield from (f"{path}/{name} is now required" for name in demands(new) - demands(old))
    elif isinstance(old, list):
        for index, item in enumerate(old):
            if all(any(breaks(item, other, path)) for other in new):
                yield f"{path}/{index}"
    elif old != new and not is_looser(keyword, old, new):
        yield path


def is_looser(keyword, old, new):
    return keyword.startswith(("max", "min")) and (new > old) == keyword.startswith("max")


def demands(node):
    """What a caller must give: the required fields of a spec, or parameters of a route."""
    if node.get("additionalProperties") is False:
        return set(node.get("required", ()))
    parameters = node.get("parameters") if "responses" in node else ()
    return {each["name"] for each in parameters or () if each["required"]}


def holds(whole, part):
    """Whether `whole` has all that `part` has. A later version may add fields."""
    if isinstance(part, dict):
        return isinstance(whole, dict) and all(
            k in whole and holds(whole[k], part[k]) for k in part
        )
    if isinstance(part, list):
        return isinstance(whole, list) and len(whole) == len(part) and all(map(holds, whole, part))
    return whole == part


def test_no_record_of_a_release_has_changed():
    for line in (HERE / "frozen.sha256").read_text().splitlines():
        digest, name = line.split()
        assert hashlib.sha256((HERE.parents[1] / name).read_bytes()).hexdigest() == digest, name


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.glob("openapi*.json")))
def test_the_api_offers_all_that_it_did(lab, name):
    now = json.loads(json.dumps(create_app(lab).openapi()))
    assert not list(breaks(recorded(name), now))


@pytest.mark.parametrize(
    "change",
    [
        lambda api, train: api["paths"].pop("/api/v1/jobs/{job_id}/pause"),
        lambda api, train: api["components"]["schemas"]["Job"]["properties"].pop("name"),
        lambda api, train: train["required"].append("shots"),
        lambda api, train: train["properties"]["epochs"].update(maximum=10),
        lambda api, train: train["properties"]["backend"]["enum"].pop(),
        lambda api, train: train["properties"].update(epochs={"anyOf": [{"type": "string"}]}),
    ],
)
def test_a_break_would_be_noticed(change):
    changed = recorded("openapi.json")
    change(changed, changed["components"]["schemas"]["TrainJob"])
    assert list(breaks(recorded("openapi.json"), changed))


@pytest.mark.parametrize("name", sorted(path.name for path in HERE.glob("surface*.json")))
def test_the_client_and_the_commands_take_all_that_they_did(name):
    old, new = recorded(name), surface()
    assert set(old["errors"]) <= set(new["errors"])
    for command, flags in old["commands"].items():
        assert set(flags) <= set(new["commands"][command]), command
    methods = new["client"] | new["classes"]
    for method, parameters in (old["client"] | old.get("classes", {})).items():
        kept, added = methods[method][: len(parameters)], methods[method][len(parameters) :]
        assert kept == parameters, method
        assert not any(required for _, _, required in added), method


@pytest.mark.parametrize("folder", LABS, ids=lambda path: path.name)
def test_a_released_lab_opens_whole_and_goes_on(tmp_path, folder):
    stored = recorded(f"{folder.name}.json")
    with Lab(shutil.copytree(folder, tmp_path / "lab")) as lab:
        assert holds(contents(lab), stored)
        jobs = [each["job"] for each in stored.values()]
        for job in jobs:
            assert holds(estimate(parse_job(job["spec"]), lab).spec, job["spec"])
            assert json.loads(exports.export(lab.store, job["id"], "json").data)

        (paused,) = (job["id"] for job in jobs if job["state"] == "paused")
        lab.store.control.apply(paused, Action.RESUME)
        (run,) = finish(lab, paused).result["runs"]
        assert run["curve"][:2] == [epoch["value"] for epoch in stored[str(paused)]["epochs"]]
        assert run["final"] < -0.9


@pytest.mark.parametrize("each", KEYS, ids=lambda e: e["job"]["kind"])
def test_a_key_that_was_stored_by_a_release_still_finds_its_job(lab, each):
    spec = parse_job(each["job"])
    job_id = lab.store.jobs.add(estimate(spec, lab), once=Idempotency("key", each["fingerprint"]))
    assert submit(spec, lab, key="key") == job_id


def test_the_next_record_will_have_every_kind_of_job():
    kinds = {shrunk(name)["kind"] for name in JOBS.split()}
    assert kinds == JOB_SPEC.json_schema()["discriminator"]["mapping"].keys()
