"""Where a batch of runs has got to, and the epoch that leads from one position to the next."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, Generic, NamedTuple, Self, TypeVar

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter

from labserver.qnn.observation import Plan
from labserver.qnn.slopes import Slope
from labserver.quantum.algebra import Real
from labserver.specs.train_result import DriftRecord

Array = Annotated[Real, PlainValidator(np.array), PlainSerializer(lambda array: array.tolist())]
"""An array in a method's memory."""


@dataclass(frozen=True)
class Memory:
    """What a method keeps from one epoch to the next. A method that needs more adds fields."""

    optimizer: dict[str, Array] = field(default_factory=dict)
    rehearsed: Array | None = None
    """The parameters that a model alone chose."""

    @classmethod
    @cache
    def adapter(cls) -> TypeAdapter[Any]:
        return TypeAdapter(cls)

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, list[Any]]) -> dict[str, Any]:
        """The fields of a memory that was saved as named arrays, as releases up to 0.2 did."""
        moments = {name: arrays[name] for name in ("mean", "square") if name in arrays}
        return {"optimizer": moments, "rehearsed": arrays.get("rehearsed")}


AnyMemory = TypeVar("AnyMemory", bound=Memory)


class Best(NamedTuple):
    """The epoch that `patience` would keep."""

    epoch: int
    value: float
    parameters: list[float]


@dataclass(frozen=True)
class Position(Generic[AnyMemory]):
    """All that is needed to go on training a batch of runs."""

    parameters: Real
    memory: AnyMemory
    epoch: int = 0
    shots: int = 0
    """The shots that each run has spent so far."""
    has_finished: bool = False
    """Whether the method has stopped early, because it sees no more to gain."""
    drift_checks: tuple[DriftRecord, ...] = ()
    validation: tuple[list[float], ...] = ()
    """For each epoch, each run's value on the validation inputs."""
    best: Best | None = None

    def next(self, parameters: Real, memory: AnyMemory, shots: int) -> Self:
        """The position after an epoch that took this many shots."""
        epoch, spent = self.epoch + 1, self.shots + shots
        return replace(self, parameters=parameters, memory=memory, epoch=epoch, shots=spent)

    def saved(self) -> dict[str, Any]:
        """The position, in a form that JSON can hold."""
        return vars(self) | {
            "parameters": self.parameters.tolist(),
            "memory": self.memory.adapter().dump_python(self.memory),
            "drift_checks": [check.model_dump() for check in self.drift_checks],
            "validation": list(self.validation),
            "best": self.best and list(self.best),
        }

    @classmethod
    def restored(cls, saved: Mapping[str, Any], kind: type[AnyMemory]) -> Self:
        fields = saved["memory"]
        fields = fields if "optimizer" in fields else kind.from_arrays(fields)
        return cls(
            np.array(saved["parameters"]),
            kind.adapter().validate_python(fields),
            saved["epoch"],
            saved["shots"],
            saved["has_finished"],
            tuple(DriftRecord(**check) for check in saved.get("drift_checks", ())),
            tuple(saved.get("validation", ())),
            Best(*saved["best"]) if saved.get("best") else None,
        )


@dataclass(frozen=True)
class Epoch(Generic[AnyMemory]):
    """One step of a batch of runs. The slope is that at the position `before`."""

    before: Position[AnyMemory]
    after: Position[AnyMemory]
    plan: Plan
    slope: Slope
    batch: list[int] | None = None
    """The inputs that it took, if not all."""
