"""A machine that is a plain function: `play(circuits, shots)` returns their counts."""

from collections.abc import Sequence
from pathlib import Path

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import Target

from labserver import registry
from labserver.lab.machines_file import MachineEntry
from labserver.machines.remote.providers.provider import Played, Provider, Ticket
from labserver.machines.remote.providers.reporting import report_of
from labserver.specs.machines import MachineReport


class FunctionProvider(Provider):
    """Its module is imported only to play, since that may open the lab's instruments."""

    def __init__(self, name: str, entry: MachineEntry, plugins: Path | None) -> None:
        assert entry.function is not None
        self._name, self._entry, self._function, self._plugins = (
            name,
            entry,
            entry.function,
            plugins,
        )

    def report(self) -> MachineReport:
        registry.check_importable(self._function, self._plugins)
        entry, standard = self._entry, get_standard_gate_name_mapping()
        entry.resolved_arguments()
        target = Target(num_qubits=entry.qubits)
        places: dict[int, Sequence[tuple[int, ...]]] = {
            1: [(index,) for index in range(target.num_qubits)],
            2: entry.couplings or [],
        }
        for name in dict.fromkeys([*(entry.gates or ()), "measure"]):
            if name not in standard:
                raise ValueError(
                    f"gates: Qiskit has no gate {name!r}; it has such as rz, sx and cz"
                )
            on = places.get(standard[name].num_qubits, [])
            target.add_instruction(standard[name], dict.fromkeys(on))
        report = report_of(target, entry, name=self._name, model=self._function)
        if entry.couplings and not report.couplings:
            raise ValueError("gates: there are couplings, but no gate that a CZ can be made of")
        return report

    def send(self, circuits: Sequence[QuantumCircuit], shots: int, tag: str, seed: int) -> Ticket:
        play = registry.imported(self._function, self._plugins)
        copies = [circuit.copy() for circuit in circuits]
        return Played(play(copies, shots, **self._entry.resolved_arguments()))
