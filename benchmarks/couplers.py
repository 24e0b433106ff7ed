"""Bring up simulated chips with couplers, and hold the results against their true values.

python -m benchmarks.couplers [square ring grid faulty] [--seed 1]
"""

import argparse

import numpy as np

from benchmarks import harness
from labserver.lab import Lab
from tests.support.coupled import idle_zz_khz, true_frequencies_ghz
from tests.support.lattices import datasheet, dead_coupler, dead_qubit, make_lab

FAULTS = dead_qubit("q0") | dead_coupler("q4-q5") | {"qubits.q3.frequency_ghz": 5.003}
"""q3 is made near the frequency of its neighbours q2 and q7."""
CHIPS = {
    "square": (datasheet(2, 2), None),
    "ring": (datasheet(1, 6, tunable=True, ring=True), None),
    "grid": (datasheet(4, 5), None),
    "faulty": (datasheet(2, 4), FAULTS),
}


def spread(values, digits):
    low, middle, high = np.quantile(values, [0, 0.5, 1])
    return f"median {middle:.{digits}f}, from {low:.{digits}f} to {high:.{digits}f}"


def report(name, seed):
    sheet, faults = CHIPS[name]
    folder = make_lab(harness.WORK / f"couplers-{name}-{seed}", sheet, seed, faults)
    job = harness.run(folder, {"kind": "calibrate", "seed": 1})
    result = job["result"]
    with Lab(folder) as lab:
        calibration, zz_khz = lab.calibration().calibration, idle_zz_khz(lab)
        working = calibration.with_working_couplers(lab.device).couplers
        found_ghz = calibration.working_points["A"].frequency_ghz
        misses_khz = [
            1e6 * abs(ghz - found_ghz[qubit])
            for qubit, ghz in true_frequencies_ghz(lab).items()
            if not calibration.qubits[qubit].unusable
        ]
    print(
        f"{name}, seed {seed}: {len(sheet['qubits'])} qubits, {len(working)} of {len(zz_khz)} gates"
    )
    chip_minutes = result["chip_seconds"] / 60
    print(f"  {job['cpu_s']:.0f} s of processor time, {chip_minutes:.0f} min of chip time")
    serial = sum(record["shots"] for record in result["routines"]) / result["shots"]
    print(f"  one target at a time, it would take {serial:.1f} times that")
    for label, routine in (("alone", "interleaved"), ("together", "simultaneous")):
        found = [
            record["values"]["gate_fidelity"]
            for record in result["routines"]
            if record["routine"] == f"{routine}_benchmarking" and record["verdict"] == "passed"
        ]
        error = np.median([each["error"] for each in found])
        print(f"  CZ {label}: {spread([each['value'] for each in found], 4)}, +- {error:.4f}")
    print(f"  true idle |ZZ| (kHz): {spread([abs(zz_khz[gate]) for gate in working], 1)}")
    for gate in zz_khz.keys() - working.keys():
        print(f"  true idle ZZ of {gate}, which is not used: {zz_khz[gate]:.0f} kHz")
    print(f"  worst frequency: {max(misses_khz):.0f} kHz", flush=True)
    for warning in result.get("warnings", ()):
        print(f"  {warning}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("chips", nargs="*", default=list(CHIPS))
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name in arguments.chips:
        report(name, arguments.seed)


if __name__ == "__main__":
    main()
