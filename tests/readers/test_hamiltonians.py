import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit.quantum_info import SparseObservable, SparsePauliOp

from labserver.readers.hamiltonians import parse_hamiltonian


def test_terms_signs_and_exponents():
    terms = parse_hamiltonian("-0.5 + 1.5e-05 Z0 - 2E+1 X1 Y0 + Z0").terms
    assert terms == {(): -0.5, ((0, "Z"),): 1.000015, ((0, "Y"), (1, "X")): -20}


def test_a_sum_reads_back_from_its_own_text():
    terms = parse_hamiltonian("- 0.1 Z0 + 1e-20 X0 X1 - 3")
    assert parse_hamiltonian(str(terms)) == terms


def test_qubit_zero_is_the_first_factor():
    np.testing.assert_array_equal(parse_hamiltonian("Z0").matrix(2), np.diag([1, 1, -1, -1]))


WRITTEN = {
    "typed": "-0.5 + 0.25 Z1 - 1e-5 X0 Y1",
    "typed, tight": "-.5+.25*Z1-1E-5*X0*Y1",
    "typed, grouped": "H = (Z1 - 2) / 4 - 1e-5 (X0)(Y1)  # in hartree",
    "typeset": "\u22120.5 + 0.25\u00b7Z\u2081 \u2212 1e\u22125\u00a0X\u2297Y",
    "LaTeX": "-0.5 I + 0.25 Z_1 - 1e-5 X_{0} Y_{1}",
    "a term on each line": "Hamiltonian of H2, run 3\n\n-0.5\n0.25 Z1\n-1e-5 X0Y1\n",
    "OpenFermion": "(-0.5+0j) [] +\n(-1e-05+0j) [X0 Y1] +\n0.25 [Z1]",
    "OpenFermion, saved": "QubitOperator:\n-0.5 [] +\n-1e-05 [X0 Y1] +\n(0.25-1e-17j) [Z1]",
    "PennyLane, old": "  (-0.5) [I0]\n+ (0.25) [Z1]\n+ (-1e-05) [X0 Y1]",
    "PennyLane, wires": "-0.5*(Identity(wires=[0])) + 0.25*(PauliZ(wires=[1])) + "
    "-1e-05*(PauliX(wires=[0]) @ PauliY(wires=[1]))",
    "PennyLane, str": "-0.5 * I([0, 1]) + 0.25 * Z(1) + -1e-05 * (X(0) @ Y(1))",
    "PennyLane, repr": "(\n    -0.5 * I()\n  + (0.25+0j) * Z(1)\n  + -1e-05 * (X(0) @ Y(1))\n)",
    "PennyLane, sentence": "-0.5 * I\n+ 0.25 * Z(1)\n+ -1e-05 * X(0) @ Y(1)",
    "Tequila": "-0.5000+0.2500Z(1)-0.00001X(0)Y(1)+0.0000iZ(0)",
    "opflow": "-0.5 * II\n+ 0.25 * IZ\n- 1e-05 * XY",
    "opflow, scaled": "0.5 * (\n  -1.0 * II\n  + 0.5 * IZ\n  - 2e-05 * XY\n)",
    "opflow, typed": "(-0.5 * I ^ I) + (0.25 * I ^ Z) + (-1e-5 * X ^ Y)",
    "opflow, SummedOp": "SummedOp([\n  -0.5 * II,\n  0.25 * IZ,\n  -1e-05 * XY\n])",
    "opflow, repr": "PauliSumOp(SparsePauliOp(['II', 'IZ', 'XY'],\n"
    "  coeffs=[-1.e+00+0.j,  5.e-01+0.j, -2.e-05+0.j]), coeff=0.5)",
    "Aqua, details": "II\t(-0.5+0j)\nIZ\t(0.25+0j)\nXY\t(-1e-05+0j)\n",
    "Aqua, JSON": {
        "paulis": [
            {"label": label, "coeff": {"real": real, "imag": 0.0}}
            for label, real in [("II", -0.5), ("IZ", 0.25), ("XY", -1e-5)]
        ]
    },
    "columns": "II -0.5\nIZ +0.25\nXY -1e-5",
    "CSV": "term,coefficient\nI,-0.5\nZ1,0.25\nX0 Y1,-1e-5",
    "CSV, German": "H2 (STO-3G);\n;\nKoeffizient;Term\n-0,5;II\n0,25;IZ\n-1,00E-05;XY\n",
    "pairs": [["II", -0.5], [0.25, "Z1"], ["XY", "(-1e-5+0j)"]],
    "mapping": {"II": -0.5, "IZ": 0.25, "XY": -1e-5},
    "mapping, printed": "{'II': (-0.5+0j), 'IZ': 0.25, 'XY': -1e-05}",
    "two lists": {"labels": ["II", "IZ", "XY"], "coeffs": [-0.5, 0.25, -1e-5]},
}


@pytest.mark.parametrize("value", WRITTEN.values(), ids=WRITTEN)
def test_every_spelling_gives_the_same_operator(value):
    expected = SparsePauliOp(["II", "IZ", "XY"], [-0.5, 0.25, -1e-5]).to_matrix()
    np.testing.assert_allclose(parse_hamiltonian(value).matrix(2), expected, atol=1e-15)


@given(
    st.dictionaries(
        st.text("IXYZ", min_size=3, max_size=3), st.floats(-100, 100), min_size=1, max_size=8
    ),
    st.sampled_from(
        [
            repr,
            SparsePauliOp.to_list,
            lambda operator: str(operator.to_list()),
            lambda operator: str(operator.to_sparse_list()),
            lambda operator: str(SparseObservable.from_sparse_pauli_op(operator)),
        ]
    ),
)
def test_whatever_qiskit_prints_is_its_operator(terms, show):
    operator = SparsePauliOp.from_list(terms.items())
    # Qiskit's qubit 0 is the last Kronecker factor.
    expected = SparsePauliOp.from_list((k[::-1], v) for k, v in terms.items()).to_matrix()
    read = parse_hamiltonian(show(operator), "first_right")
    np.testing.assert_allclose(read.matrix(3), expected, atol=1e-5)


@pytest.mark.parametrize(
    ("text", "energy"),
    [
        ("1.5e-05 Z0 - 2E+1 X0", -np.hypot(1.5e-5, 20)),
        ("- 0.5 Z0", -0.5),
        ("[X0] - 2 [Z0]", -np.sqrt(5)),
        ("(0.5-1e-17j) [Z0]", -0.5),
        ("Z0 - 0.5", -1.5),
        ("0.5j Z0 + X0 - 0.5j Z0", -1),
    ],
)
def test_ground_energies(text, energy):
    assert np.linalg.eigvalsh(parse_hamiltonian(text).matrix(1))[0] == pytest.approx(energy, 1e-15)


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("", "expected a term"),
        ("Z0 +", "at the end: expected a term"),
        ("0.5 Z0\n+ 0.5 Q0", "line 2, at 'Q0'"),
        ("Z0 X0", "names a qubit twice"),
        ("1e999 Z0", "not finite"),
        ("1 2", "start with \\+ or -"),
        ("0.5 Z0 0.3 Z1", "start with \\+ or -"),
        ("0.5 Z0\nZ1", "start the line with \\+"),
        ("Offset -0.5\n+ Z0", "line 1, at 'Offset"),
        ("Nuclear repulsion 0.71\n+ Z0", "start a remark with #"),
        ("term,c\nNuclear repulsion,0.71\nZ0,1", "line 2, column 1: expected a label"),
        ("zz + xx\n+ Z0", "line 1, at 'zz"),
        ("Q0 Q1 0.5\nZ0 0.1\nZ1 0.2", "line 1 has 3 cells"),
        ("(0.5-0.2j) [Z0]", "not Hermitian: the coefficient of Z0 is 0.5-0.2j"),
        ("+0.5385e^(-0.1211\u03c0i)Z(0)", "not Hermitian"),
        ("0,5 Z0 + 0,25 Z1", "decimals with a point"),
        ("0.5 [0^ 1]", "fermion"),
        ("ZZ + XXX", "as long as ZZ"),
        ("(Z0 + X1]", "not closed"),
        ("Z0 / 0", "other than zero"),
        ("ZQ,0.5\nZZ,0.1\nXX,0.2", "line 1, column 1: expected a label"),
        ("ZI,0.5\nZZ,\nXX,0.2", "line 2, column 2: expected a number"),
        ("term,coeff,error\nZI,0.5,0.01\nXX,0.2,0.01", "the column 'error' stands beside"),
        ("ZI,#DIV/0!\nXX,0.2", "line 1, column 2: expected a number"),
        ("SparsePauliOp(['Z', 'X'], coeffs=[1.+0.j, ..., 2.+0.j])", "shortened"),
        ("[('Z', __import__('os').getpid())]", "only numbers and quoted labels"),
        ({"labels": ["Z", "X"], "coeffs": [1]}, "2 labels, but 1"),
        ("(" * 100 + "Z0", "nested more than"),
        ("".join(f"(X{q} + Y{q} + Z{q})" for q in range(30)), "more than 200,000 factors"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_what_is_wrong_or_ambiguous_is_refused(value, message):
    with pytest.raises(ValueError, match=message):
        parse_hamiltonian(value)


@pytest.mark.parametrize(
    ("text", "as_table", "as_sum"),
    [
        ("ZZ -0.5", "-0.5 Z0 Z1", "1.0 Z0 Z1 - 0.5"),
        ("Z0 Z1 +2e-1", "0.2 Z0 Z1", "1.0 Z0 Z1 + 0.2"),
        ("# Ising\nZ0 -0.5\n", "-0.5 Z0", "1.0 Z0 - 0.5"),
        ("Z0\n-0.5", "-0.5 Z0", "1.0 Z0 - 0.5"),
        ("Z0 Z1\n-0.5 -0.25", "-0.5 Z0 - 0.25 Z1", "1.0 Z0 Z1 - 0.75"),
    ],
)
def test_a_text_that_is_both_a_table_and_a_sum_is_refused_with_both(text, as_table, as_sum):
    with pytest.raises(ValueError, match="as a table") as caught:
        parse_hamiltonian(text)
    assert f"is '{as_table}', but as a sum it is '{as_sum}'" in str(caught.value)
    assert [str(parse_hamiltonian(each)) for each in (as_table, as_sum)] == [as_table, as_sum]
