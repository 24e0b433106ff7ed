"""A named array in a file, with its label, its unit and its axes."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from labserver.readers.columns import Column
from labserver.readers.text import quoted

RECORD = ("record",)
"""The one axis that the columns of a table share."""


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    values: NDArray[Any]
    group: str = ""
    """The path of its HDF5 group, its QCoDeS run, or the record array that it is a field of."""
    label: str = ""
    alias: str = ""
    """The name of the parameter that was set or read, where the variable is only x0 or y1."""
    unit: str = ""
    axes: tuple[str, ...] = ()
    """A name for each axis, where the file says which variables share it."""

    @property
    def path(self) -> str:
        return f"{self.group}/{self.name}".strip("/")

    @property
    def title(self) -> str:
        """As a plot's axis would be titled."""
        return self._with_unit(self.label or self.name)

    @property
    def column(self) -> Column:
        """Its heading and unit, for the readers that go by those."""
        names = dict.fromkeys(filter(None, (self.name, self.label or self.alias)))
        return Column(self._with_unit(": ".join(names)), [], self.unit)

    def is_called(self, name: str) -> bool:
        others = filter(None, (self.label, self.alias, self.title))
        return f"/{self.path}".endswith(f"/{name.strip('/')}") or name in others

    def __str__(self) -> str:
        label = self.label * (self.label != self.name)
        facts = filter(None, (label, self.unit, " x ".join(map(str, self.values.shape))))
        return f"{quoted(self.path)} ({', '.join(facts):.100})"

    def _with_unit(self, text: str) -> str:
        return f"{text} ({self.unit})" if self.unit else text


def array_variables(arrays: dict[str, NDArray[Any]]) -> Iterator[Variable]:
    """Plain arrays by name, and each field of a record array."""
    for name, array in arrays.items():
        group = name.strip('"')  # qibocal names each array by its qubit, in JSON.
        for field in array.dtype.names or ():
            yield Variable(field, array[field], group, axes=RECORD * (array[field].ndim == 1))
        if not array.dtype.names:
            yield Variable(name, array)
