"""The names in a chip file that stand for no qubit, or for no instrument of the right kind."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from drivers.simulated.parameters import Chip, FluxLine, ReadoutLine

_MODELS = {
    "AWG": ("AWG70002A", "AWG5208"),
    "microwave source": ("SGS100A", "N5183B"),
    "DC source": ("GS200",),
}


def unknown_qubits(chip: "Chip") -> Iterator[str]:
    qubits, pairs = ", ".join(chip.qubits), set[frozenset[str]]()
    for field in ("couplings_mhz", "couplers"):
        for key in getattr(chip, field):
            pair = frozenset(key.split("-"))
            if key.count("-") != 1 or len(pair & chip.qubits.keys()) != 2:
                yield f"{field}.{key}: expected two of {qubits}, joined by a dash"
            elif pair in pairs:
                yield f"{field}.{key}: this pair is given twice"
            pairs.add(pair)
    tunable = [name for name, mode in chip.modes.items() if mode.flux]
    for name, where, line in _flux_lines(chip):
        for other in line.crosstalk:
            if other == name or other not in tunable:
                yield f"{where}.crosstalk.{other}: expected another of {', '.join(tunable)}"


def unknown_hosts(chip: "Chip") -> Iterator[str]:
    for name, qubit in chip.qubits.items():
        if qubit.drive.awg and qubit.drive.awg not in chip.drive_awgs:
            yield f"qubits.{name}.drive.awg: {qubit.drive.awg} is no drive AWG"
        if qubit.resonator.line not in chip.readouts:
            yield f"qubits.{name}.resonator.line: more_readouts has no {qubit.resonator.line}"
    yield from _unknown_control_awgs(chip)
    for field in ("options", "without_reference"):
        for host in getattr(chip, field):
            if host not in chip.instruments:
                yield f"{field}: {host} is not one of the instruments"
    for field, host, kind in _cabled(chip):
        if chip.instruments.get(host) not in _MODELS[kind]:
            yield f"{field}: instruments has no {kind} named {host}"


def _unknown_control_awgs(chip: "Chip") -> Iterator[str]:
    awgs = {where: line.awg for _, where, line in _flux_lines(chip)}
    for where, awg in (awgs | {where: line.awg for where, line in _readouts(chip)}).items():
        if awg is not None and awg not in chip.more_control_awgs:
            yield f"{where}.awg: {awg} is not one of more_control_awgs"


def _cabled(chip: "Chip") -> Iterator[tuple[str, str, str]]:
    """Each field that names a host, that host, and the kind of instrument that it must be."""
    yield "drive_awg", chip.drive_awg, "AWG"
    yield "control_awg", chip.control_awg, "AWG"
    for field in ("more_drive_awgs", "more_control_awgs"):
        yield from ((field, host, "AWG") for host in getattr(chip, field))
    for where, readout in _readouts(chip):
        yield f"{where}.lo", readout.lo, "microwave source"
        if amplifier := readout.amplifier:
            yield f"{where}.amplifier.pump", amplifier.pump, "microwave source"
            yield f"{where}.amplifier.bias_source", amplifier.bias_source, "DC source"
    for _, where, line in _flux_lines(chip):
        yield f"{where}.source", line.source, "DC source"


def _flux_lines(chip: "Chip") -> Iterator[tuple[str, str, "FluxLine"]]:
    """Each line's qubit or coupler, its path in the file, and the line."""
    for name, mode in chip.modes.items():
        if mode.flux:
            yield name, f"{'qubits' if name in chip.qubits else 'couplers'}.{name}.flux", mode.flux


def _readouts(chip: "Chip") -> Iterator[tuple[str, "ReadoutLine"]]:
    for name, line in chip.readouts.items():
        yield f"more_readouts.{name}" if name else "readout", line
