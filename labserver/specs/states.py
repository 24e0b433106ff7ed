"""A state as a job gives it: in letters or numbers, or as the circuit that prepares it."""

from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    TypeAdapter,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)

from labserver import limits
from labserver.errors import InputError
from labserver.specs.base import Number, Spec, real, unicode
from labserver.specs.circuit import Gates
from labserver.specs.fields import PLAIN_STATE_FORMS, plain_state
from labserver.specs.validation import validate

Qasm = Annotated[str, Field(max_length=limits.QASM_CHARACTERS), AfterValidator(unicode)]
_Row = Annotated[list[Number], Field(min_length=1, max_length=limits.LAYER_QUBITS)]
_ROUNDED = 5e-3


class Preparation(Spec):
    """A circuit that starts from all zeros."""

    qasm: Qasm | None = None
    gates: Gates | None = None

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if (self.qasm is None) == (self.gates is None):
            raise ValueError("give either qasm or gates")
        return self


class WeightedPreparation(Preparation):
    weight: Annotated[float, *real(ge=0, le=1)]


class Mixture(Spec):
    mixture: Annotated[list[WeightedPreparation], Field(min_length=1, max_length=limits.MIXTURE)]

    @model_validator(mode="after")
    def _adds_up(self) -> Self:
        if abs((total := sum(each.weight for each in self.mixture)) - 1) > _ROUNDED:
            raise InputError(f"the weights add up to {total:.6g}, not 1", "mixture")
        return self


class Turned(Spec):
    ry: _Row
    """Each qubit is turned from |0> about y, by this many radians."""


class Features(Spec):
    """A table with a row for each input, and a column for each qubit."""

    features: Annotated[list[_Row], Field(min_length=1, max_length=limits.INPUTS)]
    scale: Number = 1
    """A qubit is turned about y by `scale` times its feature, in radians."""


_PREPARATION = TypeAdapter[Spec](Preparation)
_FORMS = {"qasm": _PREPARATION, "gates": _PREPARATION}
_FORMS |= {"mixture": TypeAdapter[Spec](Mixture), "ry": TypeAdapter[Spec](Turned)}
_FEATURES = TypeAdapter(Features)


def _state(value: Any, info: ValidationInfo) -> Any:
    for key in _FORMS.keys() & value.keys() if isinstance(value, dict) else ():
        return validate(_FORMS[key], value).model_dump(mode="json", exclude_none=True)
    return plain_state(value, info)


def _rows(value: Any) -> Any:
    if not (isinstance(value, dict) and "features" in value):
        return value
    table = validate(_FEATURES, value)
    return [{"ry": [table.scale * each for each in row]} for row in table.features]


_OBJECTS = [{"type": "object", "required": [key]} for key in _FORMS]
State = Annotated[
    Any, BeforeValidator(_state), WithJsonSchema({"anyOf": [*PLAIN_STATE_FORMS, *_OBJECTS]})
]
States = Annotated[
    list[State], Field(min_length=1, max_length=limits.INPUTS), BeforeValidator(_rows)
]
