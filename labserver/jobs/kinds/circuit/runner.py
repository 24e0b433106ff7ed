"""The runner of `circuit` jobs."""

from collections.abc import Generator, Sequence
from itertools import islice
from math import ceil
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labserver import limits, machines
from labserver.chip.player import CHUNK_S, ENTRIES_AT_ONCE
from labserver.errors import InputError
from labserver.jobs.kinds.circuit.footprint import footprint
from labserver.jobs.kinds.circuit.native import NativeCircuit, native_circuit
from labserver.jobs.kinds.circuit.results import ideal_amplitudes, result
from labserver.jobs.kinds.circuit.summary import excited
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Share, Steps
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.machines.sampled import SampledMachine
from labserver.pausing import check_in
from labserver.qnn.machine import Load
from labserver.quantum.circuits.timing import delay_ticks
from labserver.quantum.measurement import by_outcome, by_setting
from labserver.quantum.uncertainty import element_errors
from labserver.specs.circuit import CircuitJob, CircuitResult
from labserver.specs.values import encode_array


def resolve(spec: CircuitJob, equipment: Equipment) -> Resolved[CircuitJob]:
    machine = machines.named(spec.backend, equipment, spec.noise)
    if spec.record == "iq" and not machine.plays_pulses:
        raise InputError("iq needs backend: rack, and no tomography", "record")
    native = native_circuit(spec, machine)
    if machine.is_remote and spec.qasm is None:
        for remark in machine.remarks(native.circuit):
            spec = spec.with_note(f"gates: {remark}")
    if spec.qasm is not None:
        notes = dict.fromkeys([*(spec.notes or ()), *_notes(native)])
        placed = native.placement and [native.placement.get(q) for q in native.logical.qubits]
        spec = spec.model_copy(update={"qubits": spec.qubits or placed, "notes": [*notes] or None})
    if not isinstance(machine, SampledMachine):
        return Resolved(spec, needs_rack=False, footprint=footprint(native))
    iq_points = spec.shots * len(native.circuit.measure) * (spec.record == "iq")
    if iq_points > limits.IQ_POINTS:
        message = f"a job records at most {limits.IQ_POINTS:,} IQ points, not {iq_points:,}"
        raise InputError(message, "shots")
    circuits, chip_s = len(native.settings) or 1, _chip_seconds(native)
    return Resolved(
        spec,
        needs_rack=machine.needs_rack,
        steps=ceil(chip_s / CHUNK_S),
        shots=circuits * spec.shots,
        chip_seconds=chip_s,
        iq_points=iq_points,
        footprint=footprint(native),
        loads=circuits / ENTRIES_AT_ONCE,
        requests=[Load(1, circuits, spec.shots, bool(spec.tomography))],
        share=Share(spec.shots, machine.batch_share(native.played())),
    )


def _notes(native: NativeCircuit) -> list[str]:
    notes = list(native.logical.notes)
    if unused := native.logical.ignored_delays():
        notes.append(f"the delays of {', '.join(unused):.100} were left out, as no gate acts there")
    if delay_ticks(native.circuit) < delay_ticks(native.logical.lowered()):
        notes.append("delays on unmeasured qubits were cut short where the readout begins")
    return [f"qasm: {note}" for note in (*notes, *native.machine.remarks(native.circuit))]


def run(spec: CircuitJob, context: Context) -> Steps:
    if not (machine := context.machine(spec.backend, spec.noise)).takes_shots:
        return _outcome(_computed(native_circuit(spec, machine), context.noise_seed))
    (outcome,) = yield from run_together([spec], context)
    return outcome


def run_together(
    specs: Sequence[CircuitJob], context: Context
) -> Generator[Step, None, list[Outcome]]:
    """Play jobs of equal shots as one sequence, so that a drift affects them all alike."""
    machine, shots = context.machine(specs[0].backend), specs[0].shots
    assert isinstance(machine, SampledMachine)
    natives = [native_circuit(spec, machine) for spec in specs]
    circuits = [circuit for native in natives for circuit in native.played()]
    raw = [native.spec.record == "iq" for native in natives for _ in native.settings or [()]]
    machine.seed(context.noise_seed)
    blocks: list[list[NDArray[Any]]] = [[] for _ in circuits]
    done, total = 0, shots * len(circuits)
    steps = sum(ceil(_chip_seconds(each) / CHUNK_S) for each in natives)
    for chunk in machine.chunks(circuits, shots, raw, is_fitted=any(s.tomography for s in specs)):
        for index, array in chunk.arrays.items():
            blocks[index].append(array)
        done += chunk.shots
        if done < total and not chunk.is_recalled:
            yield Step(steps * done // total, is_progress_only=True)
    rest = iter(blocks)
    return [
        _outcome(_measured(native, list(islice(rest, len(native.settings) or 1)), context))
        for native in natives
    ]


def _chip_seconds(native: NativeCircuit) -> float:
    played = native.played()
    return len(played) * native.spec.shots * native.machine.shot_seconds(played[0])


def _outcome(found: CircuitResult) -> Outcome:
    return Outcome(found, excited(found)[0])


def _measured(
    native: NativeCircuit, blocks: list[list[NDArray[Any]]], context: Context
) -> CircuitResult:
    """`blocks` holds, for each setting, what each chunk gave."""
    found: dict[str, Any] = {
        "chip_seconds": _chip_seconds(native),
        "calibration_id": native.machine.calibration_id,
    }
    if native.spec.record == "iq":
        points = np.concatenate(blocks[0])
        found["iq"] = {"re": points.real.tolist(), "im": points.imag.tolist()}
        found["counts"] = by_outcome(context.player.tally(points, native.circuit.measure))
    elif native.spec.tomography:
        found |= _fitted(native, np.sum(blocks, axis=1))
    else:
        found["counts"] = by_outcome(np.sum(blocks[0], axis=0))
    return result(native, ideal_amplitudes(native), **found)


def _fitted(native: NativeCircuit, counts: NDArray[Any]) -> dict[str, Any]:
    check_in()
    assert isinstance(native.machine, SampledMachine)
    fitter = native.machine.tomography(native.circuit.measure, native.settings)
    return {
        "rho": encode_array(fitter.fit(counts).rho),
        "rho_error": encode_array(element_errors(fitter.covariance(counts))),
        "setting_counts": by_setting(native.settings, list(counts)),
    }


def _computed(native: NativeCircuit, seed: int) -> CircuitResult:
    ideal, rho = ideal_amplitudes(native), native.machine.state(native.circuit)
    if native.spec.tomography:
        return result(native, ideal, rho=encode_array(rho), chip_seconds=0)
    chances = np.maximum(np.diag(rho).real, 0)
    counts = np.random.default_rng(seed).multinomial(native.spec.shots, chances / sum(chances))
    return result(native, ideal, counts=by_outcome(counts), chip_seconds=0)
