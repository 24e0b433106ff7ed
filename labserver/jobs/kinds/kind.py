"""What a kind of job says about itself, in its package's `KIND`."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from labserver.specs.base import Document, JobBase

if TYPE_CHECKING:
    from sequences.circuits import Circuit


@dataclass(frozen=True)
class Kind:
    spec: type[JobBase]
    result: type[Document]
    quantity: Callable[[Mapping[str, Any]], str] = lambda _: "Value"
    """The name of a job's `value`, from the document of its spec."""
    epoch_quantity: Callable[[Mapping[str, Any]], str] | None = None
    """The name of an epoch's value, if it differs from that of the job's value."""
    can_be_swept: bool = True
    reanalyses: Callable[[Any], bool] = lambda _: False
    """Whether a job works on another's data. `reanalysis.resolve` then stands in for `resolve`."""
    point_tables: tuple[str, ...] = ()
    """Those of its tables that a sweep exports for every point."""
    completes_parts: bool = False
    """Whether its stored parts lack what the spec gives, which `so_far.parts` then adds."""
    has_runs: bool = False
    """Whether the job's parts are runs, each with a curve."""
    has_network: bool = False
    """Whether the job has the views `problem` and `states`, and circuits for each epoch."""
    has_qasm: bool = False
    """Whether the kind's package has `qasm.write`."""
    has_pulses: bool = False
    """Whether the kind's package has `pulses.played`."""

    def curve_quantity(self, spec: Mapping[str, Any]) -> str:
        return (self.epoch_quantity or self.quantity)(spec)

    @property
    def traits(self) -> dict[str, bool]:
        """The `has_` flags, by which the dashboard chooses what to show."""
        return {name: value for name, value in vars(self).items() if name.startswith("has_")}


class Played(NamedTuple):
    """One of the circuits that a job played on the rack."""

    circuit: "Circuit"
    calibration_id: int | None
    """None stands for the calibration that the job started under."""
    inputs: Sequence[str] = ()
    """With `layers` and `settings`, the choices that lead to the job's other circuits."""
    layers: Sequence[str] = ()
    settings: Sequence[str] = ()
