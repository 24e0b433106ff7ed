"""machines.yaml: the machines that take circuits and give counts, and how to reach each."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Annotated, Any, Self

from pydantic import Field, TypeAdapter, model_validator

from labserver import limits
from labserver.errors import InputError, Problem
from labserver.lab.checks import alike, refuse
from labserver.readers.documents import parse_document
from labserver.redaction import SECRET_NAME, mark_secret
from labserver.specs.base import Spec, real, whole
from labserver.specs.machines import BUILT_IN_BACKENDS, MACHINE_NAME
from labserver.specs.validation import validate

NAME = "machines.yaml"
_REFERENCE = re.compile(r"\w+(\.\w+)*:\w+(\.\w+)*")
_SHELL_VARIABLE = re.compile(r"\$\{?(\w+)\}?")
_FUNCTION_FIELDS = "qubits", "couplings", "gates"
_Index = Annotated[int, *whole(0, limits.MACHINE_QUBITS)]
_Most = Annotated[int, *whole(1, limits.ID)]


class MachineEntry(Spec):
    qiskit: str | None = None
    """`module:name` of anything that returns a BackendV2 when it is called."""
    function: str | None = None
    """`module:name` of `play(circuits, shots)`, which returns a list of counts."""
    arguments: dict[str, Any] = Field(default_factory=dict)
    """Keyword arguments for either. `{env: NAME}` stands for that environment variable."""
    qubits: Annotated[int, *whole(1, limits.MACHINE_QUBITS)] | None = None
    """For a function, how many."""
    couplings: list[tuple[_Index, _Index]] | None = None
    """For a function. Each in the order in which its gate takes the qubits."""
    gates: list[str] | None = None
    """For a function. List `reset` and `delay` if it has them."""
    simulated: bool = False
    """Marks results as simulated. Aer and Qiskit's fake backends are recognised."""
    max_circuits: _Most | None = None
    """In a batch. Left out, what the backend reports."""
    max_shots: _Most | None = None
    """For a circuit, likewise."""
    repetition_us: Annotated[float, *real(ge=0.01, le=limits.MAGNITUDE)] | None = None
    """The pause between shots, for the dry run. Left out, as reported, or 250."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.qiskit is None) == (self.function is None):
            raise ValueError("give either qiskit or function")
        if not _REFERENCE.fullmatch(self.reference):
            field = "function" if self.qiskit is None else "qiskit"
            raise InputError("expected module:name, such as my_stack:connect", field)
        for field in _FUNCTION_FIELDS:
            if self.qiskit and getattr(self, field) is not None:
                raise InputError("a Qiskit backend reports this itself", field)
            if self.function and field != "couplings" and not getattr(self, field):
                raise InputError("a function needs this field", field)
        for index, pair in enumerate(self.couplings or ()):
            if pair[0] == pair[1] or max(pair) >= (self.qubits or 0):
                message = f"expected two of the qubits 0 to {(self.qubits or 0) - 1}"
                raise InputError(f"{message}, got {list(pair)}", f"couplings[{index}]")
        return self

    @property
    def reference(self) -> str:
        return self.qiskit or self.function or ""

    def resolved_arguments(self) -> dict[str, Any]:
        """Raises LookupError if a variable is not set."""
        return {name: _with_variables(each, _value_of) for name, each in self.arguments.items()}


@lru_cache(maxsize=8)
def parse(data: bytes) -> Mapping[str, MachineEntry]:
    """Raises ValueError."""
    has_text = any(line.strip()[:1] not in b"#" for line in data.splitlines())
    document = parse_document(data) if has_text else {}
    if not isinstance(document, dict):
        raise ValueError("expected a mapping from each machine's name to its fields")
    if len(document) > limits.MACHINES:
        raise ValueError(f"a lab has at most {limits.MACHINES} machines")
    refuse(_bad_names(document))
    # First, since any other message might quote the secret.
    refuse(problem for name, each in document.items() for problem in _secrets(each, name))
    entries = validate(TypeAdapter(dict[str, MachineEntry]), document)
    for entry in entries.values():
        _with_variables(list(entry.arguments.values()), mark_secret)
    return entries


def _bad_names(document: Mapping[Any, Any]) -> Iterator[Problem]:
    for name in document:
        if not (isinstance(name, str) and re.fullmatch(MACHINE_NAME, name)):
            rule = "a name is a letter, and up to 39 more letters, digits, - or _"
            yield Problem(ascii(name).strip("'")[:60], rule)
        elif name.lower() in BUILT_IN_BACKENDS:
            yield Problem(name, "a built-in backend has this name")
    for field, message in alike("", map(str, document)):
        yield Problem(field.removeprefix("."), message)


def _secrets(node: Any, field: str) -> Iterator[Problem]:
    """The file is copied into every backup, so it must hold none."""
    if isinstance(node, str) and (variable := _SHELL_VARIABLE.fullmatch(node)):
        yield Problem(field, f"write an environment variable as {{env: {variable[1]}}}")
    elif isinstance(node, list):
        for index, each in enumerate(node):
            yield from _secrets(each, f"{field}[{index}]")
    elif isinstance(node, dict):
        for name, each in node.items():
            is_literal = isinstance(each, str) and not _SHELL_VARIABLE.fullmatch(each)
            if is_literal and SECRET_NAME.search(str(name)):
                advice = "keep a secret in the environment, and name it here as {env: NAME}"
                yield Problem(f"{field}.{name}", advice)
            else:
                yield from _secrets(each, f"{field}.{name}")


def _with_variables(node: Any, replace: Callable[[str], object]) -> Any:
    match node:
        case {"env": str(variable)} if len(node) == 1:
            return replace(variable)
        case dict():
            return {name: _with_variables(each, replace) for name, each in node.items()}
        case list():
            return [_with_variables(each, replace) for each in node]
        case _:
            return node


def _value_of(variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise LookupError(f"the environment variable {variable} is not set")
    return value
