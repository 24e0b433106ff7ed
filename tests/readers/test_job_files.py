import io
import json
import pickle
import subprocess
import sys

import h5py
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import savemat
from scipy.stats import unitary_group

from labserver.errors import InputError
from labserver.readers.hamiltonians import parse_hamiltonian
from labserver.readers.job_files import inline_files, load_job
from labserver.specs.values import decode_array
from tests.support.states import seeds

U = unitary_group.rvs(4, random_state=1)
TABLE = "R,I0I1,Z0,X0X1\n0.5,1.25,-0.5,0.125\n0.75,0.25,-1.5,0.0625\n"
ANGLES = """
Angles for one experiment:

The target (unit: rad) :\r
0.5 -1.5 2.5 \n\r
We choose 2 initial parameters (unit: rad) :\r
1 2 3 \n\r
4.5 5.5 -6.5 \n
They are in perceptron order."""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(field, data, name="data.txt", **options):
        (folder / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return inline_files({field: {"file": name, **options}}, folder)[field]

    read.folder = folder
    return read


def saved(save, *arguments, **options):
    buffer = io.BytesIO()
    save(buffer, *arguments, **options)
    return buffer.getvalue()


def matlab_rows(matrix, between, form):
    return [
        between.join(form.format(z.real, "+-"[int(z.imag < 0)], abs(z.imag)) for z in row)
        for row in matrix
    ]


WRITERS = {
    "npy": lambda m: saved(np.save, np.asfortranarray(m)),
    "npz": lambda m: saved(np.savez_compressed, U=m, when=np.array(3)),
    "savetxt": lambda m: saved(np.savetxt, m, header="a gate"),
    "savetxt, commas": lambda m: saved(np.savetxt, m, delimiter=","),
    "print": str,
    "repr": repr,
    "list": lambda m: str(m.tolist()),
    "pandas": lambda m: pd.DataFrame(m).to_csv(),
    "JSON": lambda m: json.dumps({"re": m.real.tolist(), "im": m.imag.tolist()}),
    "writematrix": lambda m: "\r\n".join(matlab_rows(m, ",", "{:.15g}{}{:.15g}i")),
    "MATLAB window": lambda m: "U =\n\n" + "\n".join(matlab_rows(m, "   ", "{:.9f} {} {:.9f}i")),
    "mat2str": lambda m: "U = [" + ";".join(matlab_rows(m, " ", "{:.15g}{}{:.15g}i")) + "];",
}


@pytest.mark.parametrize("write", WRITERS.values(), ids=WRITERS)
@pytest.mark.parametrize(
    "matrix", [U, U.real, U.round(1), 1e-5 * U], ids=["U", "real", "short", "tiny"]
)
def test_a_matrix_comes_back_however_it_was_saved(read, write, matrix):
    np.testing.assert_allclose(decode_array(read("unitary", write(matrix))), matrix, atol=1e-8)


@given(
    seeds,
    st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("\t", "."), ("  ", ",")]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"]),
    st.sampled_from(["\n", "\r\n", "\r", "\r\n\r\n"]),
    st.sampled_from(["-", "\N{MINUS SIGN}"]),
    st.sampled_from([[], ["Winkel für Lauf 3, in rad"], ["# angles", ""], ["a b c"]]),
)
def test_a_spreadsheet_changes_no_number(read, rng, marks, encoding, newline, minus, titles):
    angles, (delimiter, point) = rng.normal(size=(rng.integers(1, 4), 6)).tolist(), marks
    rows = [delimiter.join(repr(a).replace(".", point) for a in row) for row in angles]
    text = newline.join([*titles, *rows, delimiter * 5]).replace("-", minus)
    assert read("initial_parameters", text.encode(encoding)) == angles


def test_matlab_variables_cells_and_pages(read):
    kraus = np.array([U[:2, :2], U[2:, :2], U[:2, 2:]])
    cell = np.empty(3, dtype=object)
    cell[:] = list(kraus)
    variables = {"pages": np.moveaxis(kraus, 0, -1), "cell": cell, "cube": kraus[:2], "s": {"U": U}}
    data = saved(savemat, variables, do_compression=True)
    for key in ("pages", "cell"):
        np.testing.assert_array_equal(decode_array(read("kraus", data, key=key)), kraus)
    np.testing.assert_array_equal(decode_array(read("unitary", data, key="s.U")), U)
    np.testing.assert_array_equal(
        decode_array(read("kraus", data, key="cube", stack="first")), kraus[:2]
    )
    with pytest.raises(InputError, match="add stack: last for MATLAB's"):
        read("kraus", data, key="cube")
    with pytest.raises(InputError, match=r"add key: one of 'pages', 'cell', 'cube', 's\.U'"):
        read("kraus", data)


def test_matlab_hdf5_is_column_major(read, tmp_path):
    with h5py.File(tmp_path / "u.mat", "w", userblock_size=512) as file:
        file["U"] = np.rec.fromarrays([U.T.real, U.T.imag], names="real,imag")
        file["U"].attrs["MATLAB_class"] = np.bytes_("double")
    data = b"MATLAB 7.3 MAT-file".ljust(512) + (tmp_path / "u.mat").read_bytes()[512:]
    np.testing.assert_array_equal(decode_array(read("unitary", data)), U)


def test_a_mat_file_that_crashes_scipy_is_refused(read):
    data = bytearray(saved(savemat, {"U": np.eye(2)}))
    data[177] = 0xFF  # The type of the numbers, which SciPy looks up unchecked.
    with pytest.raises(InputError, match=r"a damaged \.mat file"):
        read("unitary", bytes(data))


def test_each_field_takes_its_own_shape(read):
    assert read("target", "0.6\n0.8") == [0.6, 0.8]
    assert read("parameters", "1\n2\n3") == [1, 2, 3]
    assert read("initial_parameters", "1 2 3") == [[1, 2, 3]]
    assert read("inputs", "1 0\n0 1j") == [[1, 0], {"re": [0, 0], "im": [0, 1]}]
    assert read("inputs", '["0,1", "+,+"]', "states.json") == ["0,1", "+,+"]
    assert read("kraus", "1 0\n0 0.6\n\n0 0.8\n0 0") == [[[1, 0], [0, 0.6]], [[0, 0.8], [0, 0]]]
    assert read("hamiltonian", "My Hamiltonian\n0 -1j\n1j 0") == {
        "re": [[0, 0], [0, 0]],
        "im": [[0, -1], [1, 0]],
    }


def test_files_inside_lists_and_grids(read):
    pair = [[[1, 0], [0, 1]], [[0, 1], [1, 0]]]
    read("kraus", saved(np.save, pair))
    file = {"file": "data.txt"}
    job = {
        "initial_unitaries": [file, file],
        "grid": {"task.target.unitary": file, "task.kraus": [file]},
    }
    assert inline_files(job, read.folder) == {
        "initial_unitaries": [pair, pair],
        "grid": {"task.target.unitary": pair, "task.kraus": [pair]},
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_circuit_is_handed_over_as_its_text(read, encoding):
    text = "OPENQASM 3;\ngate g a { x a; }  // # 1, in \u00b5s\n"
    assert read("qasm", text.replace("\n", "\r\n").encode(encoding)) == text
    file = {"file": "data.txt"}
    sweep = {"job": {"qasm": file}, "grid": {"qasm": [file, file]}}
    assert inline_files(sweep, read.folder) == {"job": {"qasm": text}, "grid": {"qasm": [text] * 2}}


def test_angle_lists_between_prose(read):
    assert read("parameters", ANGLES, block=1) == [0.5, -1.5, 2.5]
    assert read("initial_parameters", ANGLES, block=2) == [[1, 2, 3], [4.5, 5.5, -6.5]]
    with pytest.raises(InputError, match=r"block: 2 \(2 x 3 from line 8, 'We choose 2 initial"):
        read("initial_parameters", ANGLES)


@pytest.mark.parametrize(
    "data",
    [
        TABLE,
        ("H2 in Ångström;;;\r\n" + TABLE.replace(",", ";").replace(".", ",")).encode("cp1252"),
        pd.read_csv(io.StringIO(TABLE)).to_csv(),
        TABLE.lower() + "\nSource: our own run",
        "X0X1,Z0,I,R,remark\nHa,Ha,Ha,pm,\n0.0625,-1.5,0.25,0.75,checked",
    ],
)
def test_a_row_of_a_table_of_hamiltonians(read, data):
    chosen = read("hamiltonian", data, row={"R": 0.75})
    assert parse_hamiltonian(chosen["operator"]) == parse_hamiltonian(".25 - 1.5 Z0 + .0625 X0 X1")


@pytest.mark.parametrize("text", ["Z0\n+ 0.5", "Z0 +\n0.5", "Z0 - X0\n+ 0.5 + X0"])
def test_a_sum_over_two_lines_is_no_table(read, text):
    assert parse_hamiltonian(read("hamiltonian", text)).matrix(1).tolist() == [[1.5, 0], [0, -0.5]]


def test_a_grid_takes_every_row(read):
    read("hamiltonian", TABLE, row=0.5)
    sweep = {"grid": {"task.hamiltonian": {"file": "data.txt", "qubit_order": "first_right"}}}
    values = inline_files(sweep, read.folder)["grid"]["task.hamiltonian"]
    assert [(v["row"], v["qubit_order"]) for v in values] == [
        ({"R": r}, "first_right") for r in (0.5, 0.75)
    ]


@pytest.mark.parametrize(
    ("field", "data", "options", "message"),
    [
        ("hamiltonian", TABLE, {}, "2 Hamiltonians, for R from 0.5 to 0.75; choose one with row"),
        ("hamiltonian", TABLE, {"row": {"R": 0.7}}, "the nearest has 0.75"),
        ("hamiltonian", TABLE, {"rows": 1}, "did you mean row?"),
        ("hamiltonian", TABLE.replace("Z0", "ZO"), {}, "the column 'ZO' is not a Pauli string"),
        ("hamiltonian", TABLE.replace("X0X1", "Z0"), {}, "the column Z0 appears twice"),
        ("hamiltonian", TABLE.replace("-1.5", ""), {}, "line 3, column 3: expected a number"),
        ("hamiltonian", "Z0 +\n0.5 Q1", {}, "line 2, at 'Q1'"),
        ("unitary", "1 0\n0 1", {"row": 1}, "the option row does not apply"),
        ("unitary", "1 0\n0 1 0", {}, "line 2 has 3 cells, but line 1 has 2"),
        ("unitary", "1,O\n0,1", {}, "line 1, column 2: expected a number, got 'O'"),
        ("unitary", "1,0\n0,(1)", {}, "line 2, column 2: expected a number, got '(1)'"),
        ("unitary", "1,234\t0\n0\t1", {}, "may mark decimals or thousands"),
        ("unitary", "1.234;0,5", {}, "use one decimal mark"),
        ("parameters", "0,1,2\n4,5,6", {}, "may be data or the columns' numbers"),
        ("parameters", "nan\n1\n2", {}, "line 1, column 1"),
        ("parameters", "1\n2\n#N/A", {}, "line 3, column 1"),
        ("parameters", "\N{EN DASH}1\n2".encode("cp1252"), {}, "line 1, column 1"),
        ("unitary", "", {}, "found no rows of numbers"),
        ("unitary", saved(np.save, np.array([{}])), {}, "pickled objects"),
        ("unitary", pickle.dumps(U), {}, "a pickle"),
        ("unitary", saved(np.save, U)[:-9], {}, "a damaged .npy file"),
        ("unitary", saved(np.savez_compressed, np.zeros(9_000_000)), {}, "more than 64 MiB"),
    ],
    ids=lambda value: ascii(value)[:25],
)
def test_a_refusal_names_the_field_the_file_and_the_cause(read, field, data, options, message):
    with pytest.raises(InputError) as caught:
        read(field, data, **options)
    assert str(caught.value).startswith(f"{field}: data.txt: ")
    assert message in str(caught.value)


def test_paths_are_relative_to_the_job_file(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "ket.txt").write_text("0.6 0.8")
    (job := tmp_path / "job.yaml").write_text(r"task: {inputs: ['0', {file: data\ket.txt}]}")
    assert load_job(job) == {"task": {"inputs": ["0", [0.6, 0.8]]}}
    (tmp_path / "data" / "ket.txt").unlink()
    with pytest.raises(InputError, match=r"task\.inputs\[1\]: data.ket\.txt: cannot read it"):
        load_job(job)


def test_reading_and_naming_formats_load_no_instruments_or_solvers():
    heavy = {"qcodes", "cvxpy", "drivers", "sequences", "matplotlib", "xarray"}
    code = "import sys, labserver.readers.job_files, labserver.jobs.exports; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "labserver.jobs.exports" in loaded.stdout.split()
    assert heavy.isdisjoint(loaded.stdout.split())
