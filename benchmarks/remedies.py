"""Edit a lab's device.yaml, do what the lab then says, and play a Bell pair on the rack.

python -m benchmarks.remedies [EDIT ...]
"""

import re
import shutil
import sys

from benchmarks import harness
from labserver.errors import ConflictError
from labserver.jobs.intake import estimate
from labserver.lab import Lab, create_lab
from labserver.lab.calibration_file import text_of
from labserver.lab.calibrations import CalibrationHistory
from labserver.readers.documents import parse_document
from labserver.specs.jobs import parse_job
from tests.support.chip import edit_yaml
from tests.support.truth import Truth

SHEET = """\
couplings_mhz: {qa-qb: 7%s}
qubits:
  qa: {max_ghz: 5.9, resonator_ghz: 7.10, t1_us: 20}
  qb: {max_ghz: 5.6, resonator_ghz: 7.16, t1_us: 20}
"""
THIRD_QUBIT = "  qc: {max_ghz: 5.75, resonator_ghz: 7.22, t1_us: 20}\n"


def designed(name, sheet):
    harness.WORK.mkdir(parents=True, exist_ok=True)
    (file := harness.WORK / f"{name}.yaml").write_text(sheet)
    return harness.lab(name, 4, str(file))


def brought_up(folder):
    base = designed("remedies-pair", SHEET % "")
    harness.run(base, {"kind": "calibrate", "seed": 1})
    shutil.copytree(base, folder)
    return parse_document((folder / "device.yaml").read_bytes())


def own_frequency(folder):
    brought_up(folder)
    with Lab(folder) as lab:
        planned = lab.calibration().calibration.planned(lab.device).model_dump(mode="json")
    point = planned["working_points"]["A"]
    moved = {"A": point | {"qb": round(point["qb"] - 0.04, 3)}}
    edit_yaml(folder / "device.yaml", {"working_points": moved, "gates": planned["gates"]})
    return "qa", "qb"


def not_planned(folder):
    brought_up(folder)
    edit_yaml(folder / "device.yaml", {"planned": False})
    return "qa", "qb"


def new_points_and_gate(folder):
    device = brought_up(folder)
    point, (gate,) = device["working_points"]["A"], device["gates"]
    points = {"Both": point, "Solo": {"qa": point["qa"]}}
    gate |= {"qubits": ["qb", "qa"], "working_point": "Both"}
    edit_yaml(folder / "device.yaml", {"working_points": points, "gates": [gate]})
    return "qa", "qb"


def renamed_qubit(folder):
    brought_up(folder)
    with Lab(folder) as lab:
        (folder / "calibration.yaml").write_text(text_of(CalibrationHistory(lab).version()))
    for name in ("device.yaml", "calibration.yaml", "station.yaml", "chip.yaml"):
        (folder / name).write_text(re.sub(r"\bqb\b", "bob", (folder / name).read_text()))
    return "qa", "bob"


def new_qubit(folder):
    brought_up(folder)
    larger = designed("remedies-three", SHEET % ", qb-qc: 7" + THIRD_QUBIT)
    for name in ("device.yaml", "station.yaml", "chip.yaml"):
        shutil.copy(larger / name, folder)
    print(f"  {complaint(folder, bell('qb', 'qc'))}")
    entry = parse_document((folder / "calibration.yaml").read_bytes())["qubits"]["qb"]
    entry["spectrum"]["max_ghz"], entry["readout"]["frequency_ghz"] = 5.75, 7.22
    edit_yaml(folder / "calibration.yaml", {"qubits.qc": entry})
    return "qb", "qc"


def shipped_frequency(folder):
    create_lab(folder, chip="modern")
    edit_yaml(folder / "device.yaml", {"working_points.A.q2": 5.768})
    return "q0", "q2"


def unplanned_point(folder):
    create_lab(folder, chip="pan")
    gates = parse_document((folder / "device.yaml").read_bytes())["gates"]
    gates[-1]["working_point"] = "D"
    edit_yaml(
        folder / "device.yaml", {"working_points.D": {"Q5": 6.08, "Q6": 6.191}, "gates": gates}
    )
    return "Q5", "Q6"


EDITS = (
    own_frequency,
    not_planned,
    new_points_and_gate,
    renamed_qubit,
    new_qubit,
    shipped_frequency,
    unplanned_point,
)


def bell(first, second):
    gates = [{"gate": "h", "qubits": [first]}, {"gate": "cx", "qubits": [first, second]}]
    return {"kind": "circuit", "seed": 1, "gates": gates, "measure": [first, second], "shots": 4000}


def complaint(folder, job):
    with Lab(folder) as lab:
        try:
            return " ".join(w for w in estimate(parse_job(job), lab).warnings if "device.yaml" in w)
        except ConflictError as error:
            return str(error)


def follow(advice, folder):
    """Make the edits that the advice asks for, and return the calibrate job, if that is next."""
    file = folder / "device.yaml"
    if "set planned: false" in advice:
        return edit_yaml(file, {"planned": False})
    if "copy the plan's" in advice:
        with Lab(folder) as lab:
            plan = CalibrationHistory(lab).version().calibration["plan"]
        return edit_yaml(file, plan)
    if moves := dict(re.findall(r"to_ghz of (\S+) to (\d+\.\d+)", advice)):
        gates = parse_document(file.read_bytes())["gates"]
        for gate in gates:
            gate["to_ghz"] = float(moves.get("-".join(gate["qubits"]), gate["to_ghz"]))
        edit_yaml(file, {"gates": gates})
    routines = re.search(r"routines: \[(.*?)\]", advice)[1].split(", ")
    return {"kind": "calibrate", "seed": 2, "routines": routines}


def main():
    for edit in (each for each in EDITS if each.__name__ in sys.argv or len(sys.argv) == 1):
        print(edit.__name__, flush=True)
        shutil.rmtree(folder := harness.WORK / f"remedies-{edit.__name__}", ignore_errors=True)
        job, followed = bell(*edit(folder)), []
        while advice := complaint(folder, job):
            print(f"  {advice}", flush=True)
            if advice in followed or len(followed) > 2:
                raise SystemExit("the remedy did not work")
            followed.append(advice)
            if calibrate := follow(advice, folder):
                harness.run(folder, calibrate)
        counts = harness.run(folder, job)["result"]["counts"]
        with Lab(folder) as lab:
            truth = Truth(lab)
            worst_khz = max(map(abs, truth.frequency_errors_khz().values()))
        print(f"  Bell pair {counts}; frequencies within {worst_khz:.0f} kHz of the chip's")
        print(f"  played at {truth.device.working_points}", flush=True)


if __name__ == "__main__":
    main()
