import pytest

from labserver.errors import InputError
from labserver.specs.jobs import parse_job
from tests.support.jobs import example

CHANNEL = example("one-qubit-channel")["task"]


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({"epoch": 3}, "epoch", "did you mean epochs?"),
        ({"kind": "trian"}, "kind", "got 'trian'"),
        ({"epochs": -1}, "epochs", "expected at least 0, got -1"),
        ({"epochs": True}, "epochs", "expected a number, got true"),
        ({"epochs": 2.5}, "epochs", "expected a whole number, got 2.5"),
        ({"epochs": None}, "epochs", "expected a whole number, got nothing"),
        ({"shots": 10**8}, "shots", "expected at most 10,000,000, got 100000000"),
        ({"name": "a" * 201}, "name", "expected at most 200 characters, got 201"),
        ({"name": ["a"]}, "name", "expected text, got a list"),
        ({"noise": 3}, "noise", "expected fields, each written as name: value, got 3"),
        ({"method": "papre"}, "method", "got 'papre'; did you mean paper?"),
        ({"optimizer": {"kind": "a b"}}, "optimizer.kind", "expected a name of letters"),
        ({"network": {"layers": [2]}}, "network.layers", "expected at least 2 items, got 1"),
        ({"name": "a\0b"}, "name", "U+0000"),
        ({"network": {"layers": [2, 0]}}, "network.layers[1]", "expected at least 1, got 0"),
        ({"network": {"layer": [2, 2]}}, "network.layer", "did you mean layers?"),
        ({"task": {"kind": "ground_state"}}, "task.hamiltonian", "required"),
        ({"task": {"hamiltonian": "Z0"}}, "task.kind", "required"),
        ({"task": CHANNEL | {"inputs": ["0", "2"]}}, "task.inputs[1]", "got '2'"),
        ({"task": CHANNEL | {"inputs": [[1, 1]]}}, "task.inputs[0]", "trace is 2"),
        ({"task": CHANNEL | {"target": {}}}, "task.target", "exactly one"),
        ({"initial_parameters": [[0, float("nan")]]}, "initial_parameters[0][1]", "finite"),
        ({"initial_parameters": [[0]]}, "restarts", "has 1 runs, not 3"),
        ({"optimizer": {"kind": "gradient"}}, "optimizer.learning_rate", "required"),
    ],
)
def test_a_bad_field_is_named(changes, field, message):
    with pytest.raises(InputError) as caught:
        parse_job(example("h2", **changes))
    (problem,) = caught.value.problems
    assert problem.field == field
    assert message in problem.message


def test_several_faults_are_reported_together():
    with pytest.raises(InputError) as caught:
        parse_job(example("h2", epochs="many", shots=0))
    assert {problem.field for problem in caught.value.problems} == {"epochs", "shots"}


def test_unquoted_letters_and_names_are_text():
    spec = parse_job(example("one-qubit-channel", name=7, task=CHANNEL | {"inputs": [0, 1]}))
    assert (spec.name, spec.task.inputs) == ("7", ["0", "1"])
