"""Qiskit circuits -> jobs."""

import warnings
from collections.abc import Iterable, Iterator
from inspect import currentframe
from traceback import walk_stack
from typing import Any

from qiskit.circuit import QuantumCircuit
from qiskit.providers import BackendV2, Options
from qiskit.transpiler import Target

from labserver import __version__, limits
from labserver.errors import ConflictError, InputError, LabserverError
from labserver.qiskit.job import Job, Submitted
from labserver.quantum.circuits.from_qiskit import UnplayableError, from_qiskit
from labserver.quantum.circuits.target import target
from labserver.quantum.circuits.writing import Register, to_qasm
from labserver.service.client import Client
from labserver.specs.machines import BUILT_IN_BACKENDS, BuiltInBackend
from labserver.specs.sweep import POINTS
from sequences.calibration import Calibration
from sequences.device import Device

_RAW, _CLASSIFIED = 1, 2
"""Qiskit's measurement levels."""
_NOT_THE_RACK = (
    "qiskit-ibm-runtime would simulate this backend in Aer, and not run on it. Pass "
    "backend_run=True to an experiment's run, or use qiskit.primitives.BackendSamplerV2"
)


class Backend(BackendV2):  # type: ignore[misc]
    """A BackendV2 with the qubits of one working point, which the chip can use together.

    Its target holds the calibration that is active when it is made. `qubit_names` gives the
    device's name for each qubit.

    Args:
        backend: rack, noisy or ideal.
        working_point: Left out, the one with the most two-qubit gates.
    """

    def __init__(
        self, client: Client, backend: BuiltInBackend = "rack", working_point: str | None = None
    ) -> None:
        if backend not in BUILT_IN_BACKENDS:
            raise InputError(f"expected ideal, noisy or rack, got {backend!a:.60}", "backend")
        device = Device.model_validate(client.device())
        points = device.working_points
        gated = [gate.working_point for gate in device.all_gates]
        point = max(points, key=gated.count) if working_point is None else working_point
        if point not in points:
            message = f"expected one of {', '.join(points)}, got {point!a:.60}"
            raise InputError(message, "working_point")
        is_simulated = backend != "rack" or client.instruments(snapshot=False).simulated
        super().__init__(
            name=f"labserver {backend}{' (simulated)' * bool(is_simulated)}",
            description=f"{device.name}, at working point {point}",
            backend_version=__version__,
        )
        self.client, self._backend = client, backend
        self.qubit_names = list(points[point])
        """The device's name for each of Qiskit's qubits."""
        calibration = Calibration.model_validate(client.calibration().calibration)
        self._target = target(point, device, calibration)

    @property
    def target(self) -> Target:
        return self._target

    @property
    def description(self) -> str:
        """Aer reads this as it copies a backend, which makes it the place to stop a mix-up.

        IBM's runtime primitives never call `run` on another maker's backend. They simulate its
        target in Aer, and the numbers would pass for the rack's.
        """
        callers = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(currentframe()))
        if any(name.startswith("qiskit_ibm_runtime.") for name in callers):
            warnings.warn(_NOT_THE_RACK, stacklevel=2)  # qiskit-experiments hides the error's text
            raise ConflictError(_NOT_THE_RACK)
        return self._description

    @description.setter
    def description(self, text: str) -> None:
        self._description = text

    @property
    def max_circuits(self) -> int:
        return POINTS

    @classmethod
    def _default_options(cls) -> Options:
        return Options(
            shots=1024,
            memory=False,
            meas_level=_CLASSIFIED,
            meas_return="single",
            seed_simulator=None,
            priority=0,
        )

    def run(self, run_input: QuantumCircuit | Iterable[QuantumCircuit], **options: Any) -> Job:
        """Queue one circuit as a `circuit` job, or several as a `sweep`. The job has their `ids`.

        Args:
            **options: `shots` (1,024), `seed_simulator` and `priority`. `meas_level=1` gives IQ
                points in volts, and `meas_return="avg"` their mean. `memory` gives the counts
                shuffled, in an order that means nothing.
        """
        for name in options.keys() - self.options.keys():
            raise InputError(f"unknown option; expected one of {', '.join(self.options)}", name)
        chosen = dict(self.options.items()) | {k: v for k, v in options.items() if v is not None}
        if chosen["meas_level"] not in (_RAW, _CLASSIFIED):
            raise InputError("expected 1, for IQ points, or 2, for counts", "meas_level")
        if chosen["meas_return"] not in ("single", "avg"):
            raise InputError("expected single, for every shot, or avg", "meas_return")
        circuits = [run_input] if isinstance(run_input, QuantumCircuit) else list(run_input)
        if not circuits:
            raise InputError("there is no circuit to run")
        programs, submitted = zip(*map(self._written, range(len(circuits)), circuits), strict=True)
        ids: list[int] = []
        notes: list[str] = []
        try:
            for batch in _batches(programs):
                queued = self.client.submit(self._job(batch, chosen, len(ids)))
                ids.append(queued.id)
                notes += queued.spec.get("notes") or ()
        except LabserverError:
            # Half of an experiment is not worth its chip time.
            Job(self, ids, submitted, chosen).cancel()
            raise
        for note in dict.fromkeys(notes):
            warnings.warn(note.removeprefix("qasm: "), stacklevel=2)
        return Job(self, ids, submitted, chosen)

    def _written(self, number: int, circuit: QuantumCircuit) -> tuple[str, Submitted]:
        field = f"circuits[{number}]"
        if (spare := self.num_qubits - circuit.num_qubits) < 0:
            message = f"it has {circuit.num_qubits} qubits, and this backend {self.num_qubits}"
            raise InputError(message, field)
        try:
            logical = from_qiskit(circuit)
        except UnplayableError as error:
            raise InputError(f"instruction {error.origin}: {error}", field) from error
        if not logical.measure:
            raise InputError("it measures nothing", field)
        register = Register("q", [*logical.qubits, *(f"spare {n}" for n in range(spare))])
        program = to_qasm(logical.instructions, [register], measure=logical.measure)
        return program, Submitted.of(circuit, logical.bits)

    def _job(self, programs: list[str], options: dict[str, Any], number: int) -> dict[str, Any]:
        seed = options["seed_simulator"]
        circuit = {
            "kind": "circuit",
            "backend": self._backend,
            "qubits": self.qubit_names,
            "shots": options["shots"],
            "record": "iq" if options["meas_level"] == _RAW else None,
        }
        shared = {
            "name": "From Qiskit",
            "seed": None if seed is None else seed + number,
            "priority": options["priority"],
        }
        if len(programs) == 1:
            return circuit | shared | {"qasm": programs[0]}
        return shared | {"kind": "sweep", "job": circuit, "grid": {"qasm": programs}}


def _batches(programs: Iterable[str]) -> Iterator[list[str]]:
    """Split the programs into batches that each fit one request."""
    batch, characters = list[str](), 0
    for program in programs:
        if len(batch) == POINTS or characters + len(program) > limits.BODY_BYTES // 2:
            yield batch
            batch, characters = [], 0
        batch.append(program)
        characters += len(program)
    yield batch
