"""The example jobs, adapted to a lab's chip: they are written for the chips that are shipped."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache
from itertools import chain, pairwise, permutations
from pathlib import Path
from typing import Any

from labserver.errors import LabError
from labserver.lab.creation import DEVICE_FILE, TEMPLATE
from labserver.lab.folder import Lab
from labserver.readers.documents import as_yaml, parse_document, parse_text
from labserver.readers.job_files import load_job
from labserver.resources import EXAMPLES
from labserver.specs.examples import Example
from sequences.device import Device

_ON_A_MACHINE = EXAMPLES / "machines" / "heisenberg-on-a-machine.yaml"


class _UnfitError(Exception):
    """The chip lacks something that an example needs."""


def examples_for(lab: Lab) -> list[Example]:
    paths, unusable = sorted(EXAMPLES.glob("*.yaml")), set[str]()
    if not lab.has_chip:
        return [*_on_machines(lab), *map(_without_chip, paths)]
    with suppress(LabError):
        qubits = lab.calibration().calibration.qubits
        unusable = {name for name, qubit in qubits.items() if qubit.unusable}
    return [*(_example(path, lab.device, unusable) for path in paths), *_on_machines(lab)]


def _on_machines(lab: Lab) -> list[Example]:
    """Those that are written for a machine, on the lab's first."""
    with suppress(LabError):
        for machine in lab.machines:
            text, job = _read(_ON_A_MACHINE)
            names = {job["backend"]: machine} if machine != job["backend"] else {}
            return [_listed(_ON_A_MACHINE, _renamed(text, names))]
    return []


def _without_chip(path: Path) -> Example:
    text, job = _read(path)
    inner = job.get("job", job)
    backends = job.get("grid", {}).get("backend", [inner.get("backend")])
    is_played = job["kind"] == "calibrate" or _plays_circuits(inner) or "noisy" in backends
    # The shipped chips' qubits are Q1 and on, and their networks dqnn1 and on.
    needs_chip = is_played or re.search(r"\b(Q|dqnn)\d", str(job))
    return _listed(path, text, "needs a chip of the lab's own" if needs_chip else None)


def _listed(path: Path, text: str, obstacle: str | None = None) -> Example:
    _, job = _read(path)
    name = job.get("name", path.stem)
    return Example(id=path.stem, name=name, kind=job["kind"], text=text, obstacle=obstacle)


def _example(path: Path, device: Device, unusable: set[str]) -> Example:
    text, job = _read(path)
    obstacle = None
    try:
        text = _renamed(text, _stand_ins(job, device, unusable))
    except _UnfitError as error:
        obstacle = str(error)
    if unusable >= device.qubits.keys() and _plays_circuits(job.get("job", job)):
        obstacle = obstacle or "needs a calibrated chip"
    return _listed(path, text, obstacle)


@cache
def _read(path: Path) -> tuple[str, dict[str, Any]]:
    text, job = path.read_text(encoding="utf-8"), load_job(path)
    if job != parse_text(text):
        # The example names a file, and a request cannot: the file's contents are written in.
        comments = (line for line in text.splitlines(keepends=True) if line.startswith("#"))
        text = "".join(comments) + as_yaml(job)
    return text, job


def _plays_circuits(job: Mapping[str, Any]) -> bool:
    if job["kind"] == "process_tomography":
        return bool(job["process"]["kind"] == "circuit")
    return job["kind"] in ("train", "circuit", "predict") and job.get("backend", "rack") == "rack"


def _stand_ins(job: Mapping[str, Any], device: Device, unusable: set[str]) -> dict[str, str]:
    """The device's name for each qubit and network of the job. Empty if it has them all."""
    names, has_angles = {}, any(_fields(job, "parameters"))
    for network in _fields(job, "network"):
        name = network.get("name") if isinstance(network, dict) else network
        if name and name not in device.networks:
            names[name] = _network_like(name, device, has_angles=has_angles)
    layers = [layers for layers in _fields(job, "layers") if isinstance(layers[0], list)]
    lists = [each for each in _fields(job, "qubits", "measure") if isinstance(each, list)]
    qubits = list(dict.fromkeys(chain(*lists, *chain(*layers))))
    if not set(qubits) <= device.qubits.keys():
        pairs = [
            gate["qubits"] for gates in _fields(job, "gates") for gate in gates if _is_pair(gate)
        ]
        pairs += [
            [a, b] for each in layers for old, new in pairwise(each) for a in old for b in new
        ]
        names |= _qubits_like(qubits, pairs, device, unusable)
    return names


def _is_pair(gate: Mapping[str, Any]) -> bool:
    return gate["gate"] in ("cphase", "cx", "cz", "swap")


def _network_like(name: str, device: Device, *, has_angles: bool) -> str:
    """One with the same input and output; or for given angles, with all the same layers."""
    wanted = _shipped_widths()[name]
    for other, layers in device.networks.items():
        widths = [len(layer) for layer in layers]
        if widths == wanted or (
            not has_angles and (widths[0], widths[-1]) == (wanted[0], wanted[-1])
        ):
            return other
    raise _UnfitError(f"needs a {'-'.join(map(str, wanted))} network")


def _qubits_like(
    qubits: Sequence[str], pairs: Sequence[Sequence[str]], device: Device, unusable: set[str]
) -> dict[str, str]:
    """The device's first qubits that have a gate for each pair. Usable ones are tried first."""
    gates = {frozenset(gate.qubits) for gate in device.all_gates}
    for chosen in permutations(sorted(device.qubits, key=unusable.__contains__), len(qubits)):
        names = dict(zip(qubits, chosen, strict=True))
        if all(frozenset(map(names.get, pair)) in gates for pair in pairs):
            return names
    raise _UnfitError(f"needs {len(qubits)} coupled qubits")


def _renamed(text: str, names: Mapping[str, str]) -> str:
    if not names:
        return text
    changes = ", ".join(f"{new} for {old}" for old, new in names.items())
    adapted = re.sub(r"\w+", lambda word: names.get(word[0], word[0]), text)
    return f"# Written for another chip, and adapted to this one: {changes}.\n{adapted}"


def _fields(node: Any, *names: str) -> Iterator[Any]:
    """The values of these fields, at any depth."""
    if isinstance(node, dict):
        for name, value in node.items():
            yield from [value] if name in names else _fields(value, *names)
    elif isinstance(node, list):
        for item in node:
            yield from _fields(item, *names)


@cache
def _shipped_widths() -> dict[str, list[int]]:
    devices = (parse_document(path.read_bytes()) for path in TEMPLATE.glob(f"*/{DEVICE_FILE}"))
    networks = (each for device in devices for each in device["networks"].items())
    return {name: [len(layer) for layer in layers] for name, layers in networks}
