"""Touchstone files, written here as the standard lays them out."""

import numpy as np
import pytest

from labserver.errors import InputError
from labserver.readers.job_files import inline_files
from labserver.specs.values import to_array

FREQUENCIES = [6.1, 6.2, 6.3]
PAIRS = {
    "RI": lambda s: (s.real, s.imag),
    "MA": lambda s: (abs(s), np.angle(s, deg=True)),
    "DB": lambda s: (20 * np.log10(abs(s)), np.angle(s, deg=True)),
}
TWO_PORT = ["11 21 12 22"]
NOISE = "6.1 0.7 0.64 69 0.38\n6.3 2.7 0.46 -33 0.4\n"


def parameter(ports):
    """Different for each pair of ports, such as 21."""
    return int(ports) / 100 * np.exp(1j * int(ports) * np.array(FREQUENCIES))


def network(form, lines=TWO_PORT):
    def numbers(line, point):
        return " ".join(str(n) for p in line.split() for n in PAIRS[form](parameter(p)[point]))

    points = enumerate(FREQUENCIES)
    return "".join(f"{f} " + "".join(f"{numbers(n, k)}\n" for n in lines) for k, f in points)


def read(tmp_path, text, columns, name="a.s2p", **options):
    (tmp_path / name).write_text(text)
    fields = {"x": [1], "y": columns}
    files = {field: {"file": name, "columns": each, **options} for field, each in fields.items()}
    return inline_files(files, tmp_path)


@pytest.mark.parametrize("columns", [["S21"], [4, 5]])
@pytest.mark.parametrize("form", PAIRS)
def test_every_format_by_name_and_by_number(tmp_path, form, columns):
    job = read(tmp_path, f"!Date: 3 March\n# MHz S {form} R 50\n! freq\n{network(form)}", columns)
    assert (job["x"], job["x_label"]) == (FREQUENCIES, "Frequency (MHz)")
    np.testing.assert_allclose(to_array(job["y"]), parameter(21))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("defaults.S2P", "#\n" + network("MA")),
        ("renamed.txt", "# ghz s ri r 50\n" + network("RI").replace("\n", " ! checked\r\n")),
        ("commas.s2p", "# R 50,0 RI\n" + network("RI").replace(".", ",").replace(" ", "\t")),
        ("noise.s2p", "# RI\n" + network("RI") + NOISE),
        ("rows.s3p", "# RI\n" + network("RI", ["11 12 13", "21 22 23", "31 32 33"])),
        (
            "order.ts",
            "[Version] 2.0\n# RI\n[Number of Ports] 2\n[Two-Port Data Order] 12_21\n[Reference]\n"
            f"50 50\n[Network Data]\n{network('RI', ['11 12 21 22'])}[Noise Data]\n{NOISE}[End]",
        ),
        (
            "half.ts",
            "[Version] 2.0\n# RI\n[Number of Ports] 3\n[Matrix Format] Lower\n[Network Data]\n"
            + network("RI", ["11", "21 22", "31 32 33"]),
        ),
    ],
    ids=lambda value: value[:12],
)
def test_layouts(tmp_path, name, text):
    job = read(tmp_path, text, ["S21"], name)
    assert (job["x"], job["x_label"]) == (FREQUENCIES, "Frequency (GHz)")
    np.testing.assert_allclose(to_array(job["y"]), parameter(21))


def test_a_magnitude_alone_stays_in_decibels(tmp_path):
    job = read(tmp_path, "# DB\n" + network("DB"), ["S12_mag"])
    np.testing.assert_allclose(job["y"]["magnitude_db"], 20 * np.log10(0.12))


def test_a_block_is_still_read_as_a_plain_table(tmp_path):
    job = read(tmp_path, "# Hz S RI R 50\n" + network("RI"), [4, 5], block=1)
    np.testing.assert_allclose(to_array(job["y"]), parameter(21))


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("# RI\n" + network("RI", ["11"]), "no variable 'S21'; it has 'frequency' .*'S11'"),
        ("# THz\n" + network("MA"), "'thz' is not an option"),
        ("# RI\n! aborted\n", "no network data"),
        ("# RI\n" + network("RI") + "6.4 0 0 0 0", "expected a frequency and 8 numbers"),
        ("# RI\n" + network("RI").replace("6.2 ", "NaN "), "point 2: expected finite numbers"),
        ("# RI\n" + network("RI").replace("6.2 ", "six "), "expected a number, got 'six'"),
        ("# RI\n" + network("RI").replace("6.2 ", "6.0 "), "its frequencies fall"),
        (
            "[Version] 2.0\n#\n[Number of Frequencies] 4\n[Network Data]\n" + network("MA"),
            "3 frequencies, but",
        ),
        ("#\n[Mixed-Mode Order] D2,1 C2,1\n[Network Data]\n" + network("MA"), "mixed-mode"),
    ],
    ids=lambda value: value[:12],
)
def test_faults_are_named(tmp_path, text, complaint):
    with pytest.raises(InputError, match=complaint):
        read(tmp_path, text, ["S21"])
