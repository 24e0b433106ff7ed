"""Whatever it is given, a reader returns or raises InputError; nothing else, and no warning."""

import io
import json
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from labserver.errors import InputError
from labserver.readers.job_files import inline_files, load_job
from labserver.specs.jobs import parse_job

pytestmark = pytest.mark.filterwarnings("error")


def _binary(save):
    save(buffer := io.BytesIO(), np.eye(2))
    return buffer.getvalue()


def _train(**fields):
    return {"kind": "train", "network": "dqnn1", "epochs": 1} | fields


def _channel(inputs=("0",), **target):
    return _train(
        task={"kind": "channel", "inputs": inputs, "target": target or {"outputs": ["0"]}}
    )


ARRAYS = [b"0,6;0,8\n0,8;-0,6", b"[[1.+0.j 0.+0.j]\n [0.+0.j 0.-1.j]]", b"U = [1 0; 0 1i];",
          b'{"re": [[1, 0], [0, 0]], "im": [[0, 0], [0, 1]]}', b",0,1\n0,1,0\n1,0,1",
          _binary(np.save), _binary(np.savez)]  # fmt: skip
FIELDS = {
    "hamiltonian": (
        lambda value: _train(task={"kind": "ground_state", "hamiltonian": value}),
        [b"(0.5+0j) [X0 Y1] +\n-2e-3 * (Z(0) @ Z(1)) - IZ / 2", b"R,II,Z0\n0.5,1,2\n",
         b"SparsePauliOp(['IZ', 'XX'], coeffs=[1.+0.j, 2.+0.j])", b"term;c\nZZ;0,5\nXX;1",
         b"[('ZX', [0, 1], 1.0)]", b'{"paulis": [{"label": "Z", "coeff": {"real": 1}}]}',
         *ARRAYS[:2]],
    ),
    "counts": (
        lambda value: {"kind": "tomography", "counts": value},
        [b"setting,outcome,count\nZZ,01,5\nXY,10,1e4", b"q0;q1;0;1;10;11\nI;mX90;1;2;3;4",
         b'{"settings": [["I"], ["X90"]], "outcomes": ["0", "1"], "counts": [[1, 2], [3, 4]]}'],
    ),
    "readout": (
        lambda value: {"kind": "tomography", "counts": {"Z": [1, 0]}, "readout": value},
        [b"prepared,0,1\n0,98,2\n1,8,92", *ARRAYS],
    ),
    "inputs": (_channel, ARRAYS),
    "unitary": (lambda value: _channel(["0"], unitary=value), ARRAYS),
    "kraus": (lambda value: _channel(["0"], kraus=value), ARRAYS),
    "angles": (lambda value: _channel(["0"]) | {"initial_parameters": value}, ARRAYS),
}  # fmt: skip
JOBS = [b"kind: tomography\ncounts: {ZZ: {00: 1, 01: 2}}\ntarget: &a '0,1'\nname: *a\n",
        json.dumps(_channel(["0"], unitary=[[0, 1], [1, 0]])).encode()]  # fmt: skip
PIECES = [piece.encode() for piece in (
    *"\n\r\t ,;|\"'()[]{}#%*/+-=:&!?.\\01jZI\0\u2212\u0663\u00b2",
    "1e999", "1e308", "9" * 400, "nan", "null",
    "!!int ", "<<: ", "%YAML 1.7\n---\n", '"\\U7fffffff"', '"\\ud800"', "file: ", "sep=", "X90",
)]  # fmt: skip
KEYS = ["re", "im", "operator", "row", "qubit_order", "labels", "coeffs", "paulis", "label",
        "coeff", "real", "settings", "setting", "counts", "outcomes", "file",
        "ZZ", "Z", "0", "01"]  # fmt: skip
VALUES = st.recursive(
    st.sampled_from([None, True, 0, 1, -1, 0.5, 1e308, 10**400, np.nan, "", "Z", "ZZ", "1j", "01"]),
    lambda inner: (
        st.lists(inner, max_size=4) | st.dictionaries(st.sampled_from(KEYS), inner, max_size=3)
    ),
    max_leaves=10,
)


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        piece = draw(st.sampled_from(PIECES) | st.binary(max_size=2))
        data = data[:start] + piece + data[start + draw(st.sampled_from([0, 1, 3, 999])) :]
    return data


def check(load):
    """What is accepted must be storable, and must mean the same when it is read back."""
    with suppress(InputError):
        spec = parse_job(load())
        stored = json.dumps(spec.model_dump(mode="json", exclude_none=True), allow_nan=False)
        try:
            assert parse_job(json.loads(stored)) == spec
        except InputError as error:
            pytest.fail(f"the stored spec is refused: {error}")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "data"


@pytest.mark.parametrize(("job", "samples"), FIELDS.values(), ids=FIELDS)
@settings(max_examples=150)
@given(data=st.data())
def test_a_damaged_data_file(path, job, samples, data):
    path.write_bytes(data.draw(damaged(samples)))
    check(lambda: inline_files(job({"file": path.name}), path.parent))


@pytest.mark.parametrize("job", [job for job, _ in FIELDS.values()], ids=FIELDS)
@settings(max_examples=80)
@given(value=VALUES)
def test_any_value_inline_or_in_a_file(path, job, value):
    check(lambda: job(value))
    path.with_suffix(".json").write_text(json.dumps(value))
    check(lambda: inline_files(job({"file": "data.json"}), path.parent))


@settings(max_examples=300)
@given(damaged(JOBS))
def test_a_damaged_job_file(path, data):
    path.write_bytes(data)
    check(lambda: load_job(path))


@pytest.mark.parametrize(
    "piece", [" ", "1", "1 ", "(", "[", "Z", "Z^", "-", ",", "\n", "1. ", '"', "#"]
)
def test_long_runs_of_one_piece_come_to_an_end(path, piece):
    """A pattern that backtracks would never finish these."""
    for start in ("", "[", "Z0 "):
        path.write_text(start + piece * 2000 + "\n?")
        for name in ("hamiltonian", "counts", "unitary"):
            with pytest.raises(InputError):
                parse_job(inline_files(FIELDS[name][0]({"file": path.name}), path.parent))
