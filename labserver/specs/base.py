"""What all specs share."""

import reprlib
import unicodedata
from collections.abc import Iterator
from typing import Annotated, Any, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Discriminator,
    Field,
    ModelWrapValidatorHandler,
    ValidationInfo,
    field_validator,
    model_validator,
)

from labserver import limits
from labserver.errors import InputError
from labserver.readers.job_files import refuse_files
from labserver.readers.text import suggestion as suggestion
from labserver.specs.fields import mend_operators
from labserver.specs.notes import collecting_notes

MOST_NOTES = 100
_NOTE_CHARACTERS = 500


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, got {str(value).lower()}")
    return value


def _as_text(value: object) -> object:
    """Turn a number back into text, since YAML reads `name: 7` and the state `0` as numbers."""
    return str(value) if type(value) in (int, float) else value


def printable(text: str) -> str:
    for character in text:
        if unicodedata.category(character) in ("Cc", "Cs"):
            raise ValueError(f"the character U+{ord(character):04X} is not allowed")
    return text


def unicode(text: str) -> str:
    if text != text.encode(errors="replace").decode():
        raise ValueError("this text is not valid Unicode")
    return text


def as_any_of(schema: dict[str, Any]) -> None:
    """List a field's forms side by side, so that a released form keeps its place in the schema."""
    forms = schema.pop("anyOf", None) or [{"oneOf": schema.pop("oneOf")}]
    schema["anyOf"] = [
        each for form in forms for each in (form["oneOf"] if form.keys() == {"oneOf"} else [form])
    ]
    for form in schema["anyOf"]:
        if schema.get("default") in form.get("enum", ()):
            form["default"] = schema["default"]


def left_out_if_none() -> Any:
    """A field that is left out of dumps while None, so adding it changes no job's fingerprint."""
    return Field(None, exclude_if=lambda value: value is None)


def whole(low: int, high: int) -> tuple[Any, ...]:
    """Annotations for a whole number in this range."""
    return Field(ge=low, le=high), BeforeValidator(_not_boolean)


def real(**bounds: float) -> tuple[Any, ...]:
    """Annotations for a finite number, with bounds named as pydantic names them."""
    limits_: dict[str, Any] = bounds
    return Field(allow_inf_nan=False, **limits_), BeforeValidator(_not_boolean)


Number = Annotated[float, *real(ge=-limits.MAGNITUDE, le=limits.MAGNITUDE)]
Text = Annotated[
    str,
    Field(max_length=limits.NAME_CHARACTERS),
    BeforeValidator(_as_text),
    AfterValidator(printable),
]
_Note = Annotated[str, Field(max_length=_NOTE_CHARACTERS), AfterValidator(printable)]
Shots = Annotated[int, *whole(1, limits.SHOTS)]


class Spec(BaseModel):
    """A part of a job. It is frozen, and refuses fields that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _known_fields(cls, data: Any) -> Any:
        for key in data if isinstance(data, dict) else ():
            if key not in cls.model_fields:
                name = ascii(key).strip("'")[:60]
                known = f"; expected one of {', '.join(cls.model_fields)}"
                raise InputError(
                    f"unknown field{suggestion(name, cls.model_fields) or known}", name
                )
        return data

    @field_validator(
        *("unitary", "matrix", "initial_unitaries", "unitaries", "kraus"),
        mode="before",
        check_fields=False,
    )
    @classmethod
    def _mend_rounding(cls, value: Any, info: ValidationInfo) -> Any:
        """Fields of these names hold unitaries, or a Kraus set, in every kind of job."""
        return mend_operators(value, str(info.field_name))


PluginName = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_.-]{0,59}$")]


class PluginSpec(BaseModel):
    """A plug-in's name. The other fields are its own, and are checked when the job is submitted."""

    model_config = ConfigDict(frozen=True, extra="allow", use_attribute_docstrings=True)
    kind: PluginName


def built_in_or_plugin(built_in: Any) -> Discriminator:
    """Tells the kinds of the union `built_in` from plug-ins, by tags of those two names."""
    kinds = [get_args(each.model_fields["kind"].annotation)[0] for each in get_args(built_in)]

    def tag(value: Any) -> str:
        kind = value.get("kind") if isinstance(value, dict) else getattr(value, "kind", None)
        return "plugin" if isinstance(kind, str) and kind not in kinds else "built_in"

    return Discriminator(tag)


class JobBase(Spec):
    name: Text = ""
    seed: Annotated[int, *whole(0, limits.SEED)] | None = None
    """Fixes every random choice. Drawn and recorded if left out."""
    priority: Annotated[int, *whole(-limits.PRIORITY, limits.PRIORITY)] = 0
    """A higher priority goes first, and interrupts a running job of a lower one."""
    notes: Annotated[list[_Note], Field(max_length=MOST_NOTES)] | None = None
    """Your own notes, followed by what was repaired or assumed in reading the job."""

    @model_validator(mode="wrap")
    @classmethod
    def _with_notes(cls, data: Any, handler: ModelWrapValidatorHandler[Self]) -> Self:
        refuse_files(data)
        with collecting_notes() as notes:
            job = handler(data)
        if notes:
            merged = dict.fromkeys([*(job.notes or ()), *notes])
            object.__setattr__(job, "notes", list(merged)[-MOST_NOTES:])
        return job

    def with_note(self, text: str) -> Self:
        notes = dict.fromkeys([*(self.notes or ()), text[:_NOTE_CHARACTERS]])
        return self.model_copy(update={"notes": list(notes)[-MOST_NOTES:]})


class Document(BaseModel):
    """Something the service returns. Readers ignore fields that they do not know."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        """What is printed. Large fields are abridged, so that a notebook's cell stays short."""
        for name, value in super().__repr_args__():
            yield name, _Abridged(value) if isinstance(value, dict | list) else value


class _Abridged:
    def __init__(self, value: dict[Any, Any] | list[Any]) -> None:
        self._value = value

    def __repr__(self) -> str:
        short = reprlib.Repr()
        short.maxlevel, short.maxstring, short.maxother = 1, 200, 200
        return short.repr(self._value)
