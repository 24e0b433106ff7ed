"""What a routine has acquired: arrays by name."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from labserver.chip.fitting.fringes import Fringes
from labserver.chip.fitting.values import Data, PoorFitError


class MissingDataError(PoorFitError):
    """The acquisition did not get as far as this."""


class Dataset:
    def __init__(self) -> None:
        self.arrays: dict[str, NDArray[Any]] = {}

    def __setitem__(self, name: str, values: ArrayLike) -> None:
        self.arrays[name] = np.array(values)

    def __getitem__(self, name: str) -> NDArray[Any]:
        """A copy, so that no fit can change the data."""
        if name not in self:
            raise MissingDataError(f"the routine acquired no data named {name!r}")
        return self.arrays[name].copy()

    def __contains__(self, name: str) -> bool:
        return name in self.arrays

    def curve(self, name: str) -> Data:
        return Data(*self[name])

    def fringes(self, name: str) -> Fringes:
        return Fringes.of(self[name])
