"""The values that describe a chip: where a calibration keeps each, and which routine measures it.

Paths and names are templates. A qubit fills in {qubit}, its home {point}, and the target as which
its frequency is {tuned}. A gate fills in {gate}, its {point}, and its {pair} of qubits in the order
of that point.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from sequences.device import Device


class Row(NamedTuple):
    """A qubit or a gate."""

    name: str
    qubits: tuple[str, ...]
    fields: Mapping[str, str]
    """What it fills the templates with."""


@dataclass(frozen=True)
class Quantity:
    name: str
    title: str
    decimals: int
    path: str
    """Where a calibration keeps it; for a benchmark, the setting that it was a test of."""
    routine: str
    target: str = "{qubit}"
    noted_as: str | None = None
    """Its name in the routine's record, if that is not `name`."""
    is_benchmark: bool = False
    """A benchmark is only in its routine's record, and in no calibration."""

    def in_calibration(self, document: Mapping[str, Any], row: Row) -> Any:
        """What stands at `path`, or None."""
        node: Any = document
        for key in self.path.format_map(row.fields).split("."):
            node = node[int(key)] if isinstance(node, list | tuple) else (node or {}).get(key)
        return node

    def record_key(self, row: Row) -> tuple[str, str, str]:
        """The routine, its target, and the value's name in their record."""
        name = self.noted_as or self.name
        return self.routine, self.target.format_map(row.fields), name.format_map(row.fields)


class Group(NamedTuple):
    title: str
    subject: Literal["qubit", "gate"]
    quantities: tuple[Quantity, ...]

    def rows(self, device: Device) -> list[Row]:
        return list((_qubits if self.subject == "qubit" else _gates)(device))


def _qubits(device: Device) -> Iterator[Row]:
    for qubit in device.qubits:
        point = device.home(qubit)
        tuned = qubit if device.couplers else f"point {point}"
        yield Row(qubit, (qubit,), {"qubit": qubit, "point": point, "tuned": tuned})


def _gates(device: Device) -> Iterator[Row]:
    for gate in device.all_gates:
        pair = "-".join(q for q in device.working_points[gate.working_point] if q in gate.qubits)
        yield Row(
            gate.name, gate.qubits, {"gate": gate.name, "point": gate.working_point, "pair": pair}
        )


def _of_qubit(path: str, title: str, decimals: int, routine: str) -> Quantity:
    return Quantity(path.rpartition(".")[2], title, decimals, f"qubits.{{qubit}}.{path}", routine)


def _of_gate(name: str, title: str, decimals: int, routine: str) -> Quantity:
    return Quantity(name, title, decimals, f"gates.{{gate}}.{name}", routine, "{gate}")


def _of_reset(field: str, title: str, decimals: int, noted_as: str) -> Quantity:
    path = f"working_points.{{point}}.resets.{{qubit}}.{field}"
    target = "{qubit} at {point}"
    return Quantity(f"reset_{noted_as}", title, decimals, path, "reset", target, noted_as)


def _gate_benchmark(name: str, title: str, routine: str, noted_as: str) -> Quantity:
    return Quantity(name, title, 4, "gates.{gate}", routine, "{gate}", noted_as, is_benchmark=True)


_FREQUENCY = "working_points.{point}.frequency_ghz.{qubit}"
_PI_PULSE = "working_points.{point}.pi_amplitude_v.{qubit}"
_ZZ = "working_points.{point}.zz_mhz.{pair}"

GROUPS = (
    Group(
        "Qubits",
        "qubit",
        (
            Quantity(
                "qubit_ghz",
                "Frequency (GHz)",
                4,
                _FREQUENCY,
                "frequency",
                "{tuned}",
                "{qubit}_ghz",
            ),
            _of_qubit("t1_us", "T1 (µs)", 2, "t1"),
            _of_qubit("t2_us", "T2 (µs)", 2, "t2"),
            Quantity(
                "t2_echo_us",
                "T2 with echo (µs)",
                2,
                "qubits.{qubit}.bias_v",
                "t2_echo",
                is_benchmark=True,
            ),
            Quantity(
                "pi_amplitude_v", "π pulse (V)", 4, _PI_PULSE, "pi_amplitude", "{qubit} at {point}"
            ),
            _of_qubit("spectrum.sweet_spot_v", "Sweet spot (V)", 4, "spectrum"),
            Quantity(
                "error_per_clifford",
                "Error per Clifford",
                5,
                _PI_PULSE,
                "benchmarking",
                is_benchmark=True,
            ),
        ),
    ),
    Group(
        "Gates",
        "gate",
        (
            _gate_benchmark(
                "tomography_fidelity", "Fidelity by tomography", "gate_fidelity", "gate_fidelity"
            ),
            _gate_benchmark(
                "interleaved_fidelity",
                "Fidelity by interleaved RB",
                "interleaved_benchmarking",
                "gate_fidelity",
            ),
            _of_gate("error", "Error among other gates", 4, "simultaneous_benchmarking"),
            _gate_benchmark("leakage", "Leakage", "gate", "leakage"),
            _of_gate("duration_ns", "Length (ns)", 1, "gate"),
            _of_gate("height_v", "Height (V)", 4, "gate"),
            _of_gate("conditional_phase_rad", "Conditional phase (rad)", 3, "gate_phases"),
            Quantity("zz_mhz", "Idle ZZ (MHz)", 4, _ZZ, "zz", "{pair} at {point}"),
        ),
    ),
    Group(
        "Readout",
        "qubit",
        (
            _of_qubit("readout.frequency_ghz", "Tone (GHz)", 4, "readout_tone"),
            _of_qubit("readout.p1_given_0", "P(1|0)", 4, "assignment"),
            _of_qubit("readout.p0_given_1", "P(0|1)", 4, "assignment"),
            _of_qubit("thermal_population", "Thermal population", 4, "assignment"),
        ),
    ),
    Group(
        "Reset",
        "qubit",
        (
            _of_reset("residues.0", "Left excited, from rest", 4, "residue_at_rest"),
            _of_reset("residues.1", "Left excited, from |1⟩", 4, "residue_from_1"),
            _of_reset("residues.2", "Left excited, from |2⟩", 4, "residue_from_2"),
            _of_reset("duration_ns", "Length (ns)", 1, "duration_ns"),
            _of_reset("height_v", "Height (V)", 4, "height_v"),
        ),
    ),
)
