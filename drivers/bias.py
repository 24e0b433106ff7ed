"""A DC bias that never jumps."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any, TypeAlias

import numpy as np
from qcodes.instrument import Instrument
from qcodes.parameters import Parameter
from qcodes.validators import Numbers

from drivers.errors import StationError
from drivers.units.dc import dc_source

_Ramp: TypeAlias = Iterator[float]
"""Before each of its steps, it yields the seconds to wait."""


class RampedBias(Parameter[float, Any]):
    """The voltage that a source delivers, which is zero while its output is off.

    Every ramp starts from a fresh reading: QCoDeS's own `step` jumps if its cache is stale.
    """

    def __init__(
        self,
        name: str,
        source: Instrument,
        limit_v: float,
        step_v: float,
        rate_v_per_s: float,
        at_rest: str = "hold",
        **kwargs: Any,
    ) -> None:
        """`at_rest` is what becomes of the bias when the rack has no work: hold, or zero."""
        if at_rest not in ("hold", "zero"):
            raise StationError(f"expected at_rest to be hold or zero, got {at_rest!r}")
        self.source = dc_source(source, limit_v)
        self._at_rest, self._step_v, self._rate_v_per_s = at_rest, step_v, rate_v_per_s
        self.put_off: list[_Ramp] | None = None
        """Where its ramps go while it is set `together` with others."""
        super().__init__(name, unit="V", vals=Numbers(-limit_v, limit_v), **kwargs)

    def rest(self) -> None:
        if self._at_rest == "zero" and self.source.delivered_v():
            self.set(0.0)

    def get_raw(self) -> float:
        return self.source.delivered_v()

    def set_raw(self, value: float) -> None:
        if self.put_off is None:
            _run([self._ramp(value)])
        else:
            self.put_off.append(self._ramp(value))

    def _ramp(self, value: float) -> _Ramp:
        self.source.switch_on()
        present_v = self.source.delivered_v()
        steps = ceil(abs(value - present_v) / self._step_v)
        for level_v in np.linspace(present_v, value, steps + 1)[1:]:
            yield abs(value - present_v) / steps / self._rate_v_per_s
            self.source.step_to(float(level_v))
        self.source.hold_level(value)


@contextmanager
def together(biases: Sequence[RampedBias]) -> Iterator[None]:
    """The biases that are set within the block ramp side by side as it ends."""
    ramps: list[_Ramp] = []
    for bias in biases:
        bias.put_off = ramps
    try:
        yield
    finally:
        for bias in biases:
            bias.put_off = None
        _run(ramps)


def _run(ramps: list[_Ramp]) -> None:
    while waits_s := [wait_s for ramp in ramps if (wait_s := next(ramp, None)) is not None]:
        time.sleep(max(waits_s))
