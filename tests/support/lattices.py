"""Datasheets of chips with couplers, and simulated chips with faults."""

import json

from labserver.lab import create_lab
from labserver.lab.datasheet import Datasheet
from labserver.lab.derived import derived
from tests.support.chip import edit_yaml

COUPLER = {"max_ghz": 6.9, "coupling_mhz": 90, "direct_mhz": 6, "t1_us": 30, "t2_us": 10}


def datasheet(rows, columns, *, tunable=False, ring=False):
    """A grid in two bands of frequency, like a chessboard. A `ring` is one row, closed."""
    count, qubits = rows * columns, {}
    for index in range(count):
        row, column = divmod(index, columns)
        ghz = (
            5
            + 0.095 * ((row + column) % 2)
            + 0.005 * (2 * (row % 2) + (row // 2 + column // 2) % 2)
        )
        qubits[f"q{index}"] = {
            "max_ghz" if tunable else "frequency_ghz": round(ghz, 3),
            "resonator_ghz": round(7.2 + 0.06 * (index % 5), 2),
            "t1_us": 60,
            "t2_us": 50,
        }
    across = [(i, i + 1) for i in range(count) if (i + 1) % columns]
    pairs = across + [(i, i + columns) for i in range(count - columns)] + [(0, count - 1)] * ring
    couplers = {f"q{a}-q{b}": COUPLER for a, b in pairs}
    return {"name": f"{rows} by {columns}", "qubits": qubits, "couplers": couplers}


def make_lab(folder, sheet, seed=None, faults=None):
    """`faults` are edits of the simulated chip, which the datasheet knows nothing of."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    (path := folder.with_suffix(".yaml")).write_text(json.dumps(sheet))
    if create_lab(folder, seed, str(path)) and faults:
        edit_yaml(folder / "chip.yaml", faults)
    return folder


def dead_qubit(name):
    return {f"qubits.{name}.drive.rabi_mhz_per_v": 0}


def dead_coupler(name):
    return {f"couplers.{name}.flux.{gain}": 0 for gain in ("quanta_per_v", "bias_quanta_per_v")}


def as_designed(sheet):
    """A device, and a calibration that takes the datasheet's word. Every gate lasts 60 ns."""
    device, guesses = derived(Datasheet.model_validate(sheet))
    changes = {("qubits", qubit, "unusable"): None for qubit in device.qubits}
    changes |= {("gates", name, "height_v"): 0.4 for name in device.couplers}
    return device, guesses.updated(changes)
