"""Our fits of other labs' measured data, beside those labs' own values.

python -m benchmarks.other_labs FOLDER

The data are not shipped. They are test files of these repositories, at these commits:

    DiCarloLab-Delft/PycQED_py3  c4279cb  MIT           pycqed/tests/test_data/
    quantify-os/quantify-core    344c8bc  BSD-3-Clause  tests/test_data/
    qiboteam/qibocal             7f44bb9  Apache-2.0    tests/

FOLDER, or a folder within it, holds the files that SOURCES names. Those in HDF5 and .npz are the
labs' own. Each CSV holds a run's raw numbers under one header row, in the order in which it is
taken here; `cal_state` marks references. Missing files are named and passed over.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed.jobs import run
from labserver.chip.fitting import arc, curves, fringes, iq, settling
from labserver.lab import Lab
from labserver.readers.job_files import load_job

SOURCES = {
    "t1_pycqed.hdf5": ("PycQED 20170607/152324_T1_QL", "35.08 us, with the floor fixed"),
    "ramsey_quantify.hdf5": ("quantify 20210827-175004-087-ab1aab", "166,557 Hz; 10.43 us"),
    "qubit_line_quantify.hdf5": ("quantify 20230523-175716-868-8746ad", "5635.063 MHz"),
    "rabi_qibocal.npz": ("qibocal rabi_fit_data/rabi_amplitude_signal-13", "none"),
    "rabi.csv": ("PycQED 20170607/160504_Rabi-n1_QR", "a period of 0.3839 V"),
    "ramsey_beating.csv": ("PycQED 20170201/122018_Ramsey_AncT", "two frequencies"),
    "ramsey_bad_first_point.csv": ("qibocal zz_fit_data/ramsey_zz-0", "14.8 us"),
    "resonator.csv": ("quantify 20210305-152943-497-ad8670", "4482.667 MHz; Q = 4950"),
    "resonator_peak.csv": ("PycQED 20170227/115026_resonator_scan_qubit", "none"),
    "resonator_random_phase.csv": ("PycQED 20170929/174145", "7187.5 MHz; Q = 1523"),
    "rb.csv": ("PycQED 20170607/210655_RB_100seeds_QR", "p = 0.99289"),
    "single_shot_iq.csv": ("quantify 20230509-135911-755-9471f2", "8.9% and 4.8% misread"),
    "conditional_phase.csv": ("quantify 20230509-165523-132-dcfea7", "177.4 degrees"),
    "qubit_flux_arc.csv": ("qibocal tests_data/qubit_flux-0", "4774.76 MHz at 0.6371; 0.7245"),
    "cryoscope.csv": ("qibocal cryoscope_data/data/cryoscope-0", "-7.6%; 8.8 ns"),
    "two_transmons_00.json": ("PycQED 20161124/162604_Tomo_0, thresholded", "|00> was prepared"),
}
FITS = {
    "t1_pycqed.hdf5": ("decay", ["Time"], ["raw w0", "raw w3"], {"last": [0, 0, 1, 1]}),
    "ramsey_quantify.hdf5": ("damped_oscillation", ["x0"], ["y0", "y1"], {"last": [0, 1]}),
    "qubit_line_quantify.hdf5": ("line", ["x0"], ["y0"], None),
    "rabi_qibocal.npz": ("oscillation", ["amp"], ["signal"], None),
    "rabi.csv": ("oscillation", [1], [2, 3], None),
    "ramsey_beating.csv": ("damped_oscillation", [1], [2], ["cal_state"]),
    "ramsey_bad_first_point.csv": ("damped_oscillation", [1], [2], None),
    "resonator.csv": ("resonator", [1], [2, 3], None),
    "resonator_peak.csv": ("resonator", [1], [2, 3], None),
    "resonator_random_phase.csv": ("resonator", [1], [2, 3], None),
}
"""Those that a `fit` job takes: its model, the columns of x and y, and the references."""


def fit_job(lab, path):
    model, *fields = FITS[path.name]
    job = {"kind": "fit", "model": model}
    for name, given in zip(("x", "y", "references"), fields, strict=True):
        job[name] = {"file": str(path), "columns": given} if isinstance(given, list) else given
    (file := lab.folder / "job.json").write_text(json.dumps(job))
    result = run(lab, load_job(file)).result
    values = {name: (each["value"], each["error"]) for name, each in result["values"].items()}
    return values, result.get("warnings", ())


def columns(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, unpack=True)


def rb(_, path):
    cliffords, i, q, state = columns(path)
    signal = i + 1j * q
    excited = iq.between(signal, signal[state == 0].mean(), signal[state == 1].mean())
    found = curves.survival(cliffords[state < 0], excited[state < 0])
    return found.values, found.warnings


def single_shot_iq(_, path):
    prepared, i, q = columns(path)
    shots = [(i + 1j * q)[prepared == state] for state in (0, 1)]
    centres = iq.clouds(*shots)[:2]
    values = {}
    for state, own in enumerate(shots):
        share = np.mean((iq.between(own, *centres) > 0.5) != state)
        values[f"misread {state}"] = share, np.sqrt(share * (1 - share) / len(own))
    return values, ()


def conditional_phase(_, path):
    """Its columns are the axis, then the magnitude and phase of both qubits, off and then on."""
    axes_deg, *table = columns(path)
    found = fringes.fringes(np.radians(axes_deg), np.array([table[0], table[4]]))
    off, on = found.phasors
    error = np.hypot(*(found.error / np.abs(found.phasors)))
    return {"degrees": (np.degrees(np.angle(on / off)) % 360, np.degrees(error))}, ()


def qubit_flux_arc(_, path):
    """We assume an anharmonicity of 200 MHz."""
    frequency_hz, bias, signal = columns(path)
    biases, order = np.unique(bias), np.lexsort([frequency_hz, bias])
    rows = signal[order].reshape(len(biases), -1)
    shown, lines = arc.ridge(biases, np.unique(frequency_hz) / 1e6, rows)
    found = arc.arc(shown, *lines, anharmonicity=200)
    return found.values, found.warnings


def cryoscope(_, path):
    """The pulse's amplitude, and the detuning in GHz that it causes, are from its data.json."""
    durations_ns, x, y = columns(path)

    def detuning(level):
        return np.polyval([-2.28295111, 0.00616597, -0.00017394], 0.4 * level)

    phases = np.angle((2 * x - 1) + 1j * (2 * y - 1))
    excess = settling.beyond_square(durations_ns, phases, detuning(1))
    found = settling.step_response(durations_ns, excess, None, detuning)
    return found.values, found.warnings


def two_transmons_00(lab, path):
    """It has `settings`, their `counts`, and `readout_counts_row_prepared`."""
    data, values, warnings = json.loads(path.read_text()), {}, []
    counts = {name: data[name] for name in ("settings", "counts")}
    job = {"kind": "tomography", "seed": 1, "counts": counts, "target": "0,0"}
    for label, readout in ("with", data["readout_counts_row_prepared"]), ("without", None):
        result = run(lab, job | {"readout": readout}).result
        found = result["fidelity_squared"], result["fidelity_squared_error"]
        values[f"squared fidelity {label} their readout"] = found
        warnings += (f"{label} their readout: {each}" for each in result.get("warnings", ()))
    return values, warnings


def main(folder):
    with tempfile.TemporaryDirectory() as scratch, Lab(Path(scratch)) as lab:
        for name, (source, theirs) in SOURCES.items():
            print(f"{name}, from {source}. Their value: {theirs}")
            if (path := next(Path(folder).resolve().rglob(name), None)) is None:
                print("  missing")
                continue
            values, warnings = (fit_job if name in FITS else globals()[path.stem])(lab, path)
            print("  " + "; ".join(f"{k} {v:.7g} +- {e:.2g}" for k, (v, e) in values.items()))
            for warning in warnings:
                print(f"  warning: {warning}")


if __name__ == "__main__":
    main(*sys.argv[1:2] or sys.exit(__doc__))
