"""The names in a chip file that stand for no qubit, or for no instrument of the right kind."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drivers.simulated.parameters import Chip

_MODELS = {
    "AWG": ("AWG70002A", "AWG5208"),
    "microwave source": ("SGS100A", "N5183B"),
    "DC source": ("GS200",),
}


def unknown_qubits(chip: "Chip") -> Iterator[str]:
    qubits, pairs = ", ".join(chip.qubits), set[frozenset[str]]()
    for key in chip.couplings_mhz:
        pair = frozenset(key.split("-"))
        if key.count("-") != 1 or len(pair & chip.qubits.keys()) != 2:
            yield f"couplings_mhz.{key}: expected two of {qubits}, joined by a dash"
        elif pair in pairs:
            yield f"couplings_mhz.{key}: this pair is given twice"
        pairs.add(pair)
    for name, qubit in chip.qubits.items():
        for other in qubit.flux.crosstalk:
            if other == name or other not in chip.qubits:
                yield f"qubits.{name}.flux.crosstalk.{other}: expected another of {qubits}"


def unknown_hosts(chip: "Chip") -> Iterator[str]:
    for name, qubit in chip.qubits.items():
        if qubit.drive.awg and qubit.drive.awg not in chip.drive_awgs:
            yield f"qubits.{name}.drive.awg: {qubit.drive.awg} is no drive AWG"
    for field in ("options", "without_reference"):
        for host in getattr(chip, field):
            if host not in chip.instruments:
                yield f"{field}: {host} is not one of the instruments"
    for field, host, kind in _cabled(chip):
        if chip.instruments.get(host) not in _MODELS[kind]:
            yield f"{field}: instruments has no {kind} named {host}"


def _cabled(chip: "Chip") -> Iterator[tuple[str, str, str]]:
    """Each field that names a host, that host, and the kind of instrument that it must be."""
    yield "drive_awg", chip.drive_awg, "AWG"
    yield "control_awg", chip.control_awg, "AWG"
    yield from (("more_drive_awgs", host, "AWG") for host in chip.more_drive_awgs)
    yield "readout.lo", chip.readout.lo, "microwave source"
    if amplifier := chip.readout.amplifier:
        yield "readout.amplifier.pump", amplifier.pump, "microwave source"
        yield "readout.amplifier.bias_source", amplifier.bias_source, "DC source"
    for name, qubit in chip.qubits.items():
        yield f"qubits.{name}.flux.source", qubit.flux.source, "DC source"
