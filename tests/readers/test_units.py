"""A unit that a file states is obeyed or refused, whichever field names the file."""

from math import pi

import pytest

from labserver.errors import InputError
from labserver.readers.job_files import inline_files


@pytest.fixture
def read(tmp_path):
    def read(path, text, **options):
        name = "data.json" if text.startswith("{") else "data.csv"
        (tmp_path / name).write_text(text, encoding="utf-8")
        section, _, field = path.partition(" ")
        job = {section: {field: {"file": name, **options}}}
        return inline_files(job, tmp_path)[section][field]

    return read


@pytest.mark.parametrize(
    ("path", "text", "options", "values"),
    [
        ("noise t1_us", "T1 (ns)\n21000\n15000", {}, [21, 15]),
        ("noise t1_us", "T1 [\N{MICRO SIGN}s]\n21\n15", {}, [21, 15]),
        ("noise t1_us", "t1_s\n2.1e-5\n1.5e-5", {}, [21, 15]),
        ("noise t1_us", "t1_ns_mean\n21000\n15000", {}, [21, 15]),
        ("noise t1_us", "T1/ms\n0.021\n0.015", {}, [21, 15]),
        ("noise t1_us", "T1 (nanoseconds)\n21000\n15000", {}, [21, 15]),
        ("noise t1_us", "Q1 (ns),Q2 (us)\n21000,15", {}, [21, 15]),
        ("noise t1_us", "T1\n21\n15", {}, [21, 15]),
        ("noise t2_us", "T1,T2\nus,ns\n1,21000\n1,15000", {"columns": ["T2"]}, [21, 15]),
        ("noise t2_us", "# in ns\n21000\n15000", {"unit": "ns"}, [21, 15]),
        ("noise t2_us", '{"t2_ns": [21000, 15000]}', {}, [21, 15]),
        ("grid noise.t1_us[0]", "T1 (ns)\n21000\n15000", {}, [21, 15]),
        ("grid noise.zz_mhz", "ZZ (kHz)\n50\n300", {}, [0.05, 0.3]),
        ("grid noise.zz_mhz", '{"zz_khz": [50, 300]}', {"key": "zz_khz"}, [0.05, 0.3]),
        ("grid gates[1].duration_ns", "wait (s)\n4e-6\n1.2e-5", {}, [4000, 12000]),
        ("grid gates[0].amplitude_v", "drive (mV)\n100\n250", {}, [0.1, 0.25]),
        ("grid gates[0].angle", "angle (deg)\n90\n180", {}, pytest.approx([pi / 2, pi])),
        ("grid parameters", "a/pi,b/pi\n0.0,0.0\n0.0,1.0", {}, [[0, 0], [0, pytest.approx(pi)]]),
    ],
)
def test_numbers_come_in_the_unit_of_their_field(read, path, text, options, values):
    assert read(path, text, **options) == values


@pytest.mark.parametrize(
    ("path", "text", "cause"),
    [
        ("noise t1_us", "rate (MHz)\n21\n15", "t1_us is in us, but .* 'mhz'"),
        ("noise t1_us", "T1 (dt)\n21\n15", "t1_us is in us, but .* 'dt'"),
        ("noise t1_us", "Q1 (ns),Q2\n21000,15", "'Q2' is in no unit"),
        ("noise t1_us", "T1 (ns);T2 (ns)\n21 000,5;15 000,5", "no thousands separator"),
        ("noise t1_us", "# times in ns\n21000\n15000", "add unit: ns or unit: us"),
        ("noise t1_us", "T1,unit\n21000,ns\n15000,ns", "add unit: ns or unit: us"),
        ("grid noise.zz_mhz", "ZZ (mHz)\n50\n300", "millihertz"),
        ("grid gates[0].amplitude_v", "drive (dBm)\n-10\n-5", "amplitude_v is in v"),
        ("grid gates[0].angle", "# in degrees\n90\n180", "add unit: deg"),
        ("grid noise.coherence_scale", "scale (%)\n50\n200", "has no unit"),
    ],
)
def test_a_unit_that_cannot_be_obeyed_is_refused(read, path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(path, text)


def fit_fields(tmp_path, header, **options):
    (tmp_path / "a.csv").write_text(f"{header}\n20.5,0.1\n3.5,0.2")
    fields = {"y": {"columns": [1], **options}, "y_error": {"columns": [2]}}
    return inline_files({k: {"file": "a.csv"} | v for k, v in fields.items()}, tmp_path)


@pytest.mark.parametrize(
    ("header", "options"),
    [("S21 (dB),err (dB)", {}), ("power_dbm,err", {}), ("S21,err", {"unit": "dB"})],
)
def test_one_column_in_decibels_is_passed_on_as_such(tmp_path, header, options):
    assert fit_fields(tmp_path, header, **options)["y"] == {"magnitude_db": [20.5, 3.5]}


@pytest.mark.parametrize("header", ["y (V),err (mV)", "y,err (%)", "y,err_db", "y (dB),err (V)"])
def test_errors_in_another_unit_than_their_signal_are_refused(tmp_path, header):
    with pytest.raises(InputError, match=r"y_error: .* give both in one unit"):
        fit_fields(tmp_path, header)
