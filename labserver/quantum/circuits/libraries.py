"""The gates of OpenQASM's standard includes, and what to say of a gate that is missing."""

_SAME = "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch swap ccx cswap cu id u1 u2 u3"
STDGATES = {name: name for name in _SAME.split()} | {"CX": "cx", "phase": "p", "cphase": "cp"}
"""Qiskit's name for each gate of stdgates.inc."""

_INCLUDES = {2: "qelib1.inc", 3: "stdgates.inc"}
_BRAKETS = {
    "cnot": "cx",
    "ccnot": "ccx",
    "phaseshift": "p",
    "cphaseshift": "cp",
    "i": "id",
    "si": "sdg",
    "ti": "tdg",
    "v": "sx",
}
"""The standard name of each gate that Amazon Braket calls otherwise."""


def remedy(name: str, version: int, *, is_included: bool) -> str:
    """The end of a message that this gate is not defined. It is empty for an unknown name."""
    standard = _BRAKETS.get(name, name)
    if standard not in STDGATES and standard not in ("cu1", "cu3"):
        return ""
    remedies = [f"write {standard}"] * (standard != name)
    remedies += [f'add include "{_INCLUDES[version]}";'] * (not is_included)
    return f": {', and '.join(remedies)}" if remedies else ""
