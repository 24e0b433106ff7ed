import numpy as np
import pytest

from labserver.readers.hamiltonians import parse_hamiltonian


def test_terms_signs_and_exponents():
    terms = parse_hamiltonian("-0.5 + 1.5e-05 Z0 - 2E+1 X1 Y0 + Z0").terms
    assert terms == {(): -0.5, ((0, "Z"),): 1.000015, ((0, "Y"), (1, "X")): -20}


def test_a_sum_reads_back_from_its_own_text():
    terms = parse_hamiltonian("- 0.1 Z0 + 1e-20 X0 X1 - 3")
    assert parse_hamiltonian(str(terms)) == terms


def test_qubit_zero_is_the_first_factor():
    np.testing.assert_array_equal(parse_hamiltonian("Z0").matrix(2), np.diag([1, 1, -1, -1]))


@pytest.mark.parametrize("text", ["", "Z0 +", "0.5 Q0", "Z0 X0", "1e999 Z0", "1 2"])
def test_nonsense_is_refused(text):
    with pytest.raises(ValueError, match=r"expected a term|twice|not finite"):
        parse_hamiltonian(text)
