"""Calibrate the simulated chips that are shipped, and write the results into their templates.

python -m benchmarks.ship_calibration [pan] [pan-planned] [modern] [lattice]
"""

import shutil
import sys

from benchmarks import harness
from labserver.lab import Lab, create_lab
from labserver.lab.creation import DATASHEET_FILE, SHIPPED_CHIPS, TEMPLATE, to_yaml
from tests.support.chip import edit_yaml

CALIBRATION = "# What a calibrate job measured on the simulated chip. Edit a value to change it.\n"
DEVICES = {
    "pan-planned": """\
# The six-qubit processor of Pan et al. (arXiv:2212.02521), at the frequencies that the planner
# chose for its simulation. Frequencies are in GHz. Perceptrons play in the gates' order.
""",
    "modern": """\
# The chip of datasheet.yaml, at the frequencies that the planner chose for its simulation.
# Frequencies are in GHz. Perceptrons play in the gates' order.
""",
    "lattice": """\
# The chip of datasheet.yaml, at the frequencies that the planner chose for its simulation.
# Frequencies are in GHz. Each coupler is a gate between the two qubits that it is named after.
""",
}
PLANNED = {
    "name": "Pan et al. six-qubit processor, planned",
    "planned": True,
    "timing.pulse_ns": 32,
}


def start(chip):
    """A lab with the first guesses; for the planner, with no qubit found."""
    folder = harness.WORK / f"shipped-{chip}"
    shutil.rmtree(folder, ignore_errors=True)
    if (datasheet := TEMPLATE / chip / DATASHEET_FILE).exists():
        create_lab(folder, chip=str(datasheet))
        return folder
    create_lab(folder, chip="pan")
    shutil.copy(folder / "calibration-first-guess.yaml", folder / "calibration.yaml")
    if chip == "pan-planned":
        edit_yaml(folder / "device.yaml", PLANNED)
        edit_yaml(folder / "chip.yaml", {"parked_below_ghz": None})
        guesses = {f"qubits.Q{number}.unusable": "not yet found" for number in range(1, 7)}
        for name, point in {"A": "1234", "B": "3456", "C": "456"}.items():
            guesses |= {f"working_points.{name}.pi_amplitude_v.Q{n}": 0.2 for n in point}
        edit_yaml(folder / "calibration.yaml", guesses)
    return folder


def ship(chip, device, calibration):
    template = TEMPLATE / chip
    if device.planned:
        planned = calibration.applied_to(device).model_copy(update={"qubits": device.qubits})
        text = to_yaml(planned.model_dump(mode="json"), DEVICES[chip])
        (template / "device.yaml").write_text(text, encoding="utf-8")
    document = calibration.model_dump(mode="json", exclude={"plan"})
    text = to_yaml({"measured_on": "simulator"} | document, CALIBRATION)
    (template / "calibration.yaml").write_text(text, encoding="utf-8")


def main():
    for chip in sys.argv[1:] or SHIPPED_CHIPS:
        folder = start(chip)
        harness.run(folder, {"kind": "calibrate", "seed": 1})
        with Lab(folder) as lab:
            ship(chip, lab.device, lab.calibration().calibration)


if __name__ == "__main__":
    main()
