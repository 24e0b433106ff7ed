"""Views of a stored job: worked out on request, and ready to draw."""

from typing import Annotated, Any, Literal, TypeAlias

from pydantic import BaseModel, Field

from labserver import limits
from labserver.specs.base import Document
from labserver.specs.train_result import Baselines

_Matrix = dict[str, list[Any]]
_Index = Annotated[int, Field(ge=0, le=limits.ID)]


class Choice(BaseModel):
    """Selects one of a job's circuits. Fields count from 0; any that do not apply are ignored."""

    point: _Index = Field(
        0, description="A sweep's point. In a sweep of trainings, `run` chooses it."
    )
    run: _Index = 0
    epoch: _Index = 0
    input: _Index = Field(0, description="A position in the reply's `inputs`.")
    layer: _Index = Field(0, description="A position in the reply's `layers`.")
    setting: _Index = Field(0, description="A position in the reply's `settings`.")


class Curve(Document):
    """Consecutive epochs of one run."""

    run: int
    first_epoch: int
    values: list[float]
    errors: list[float | None] | None
    """One standard deviation; null where no epoch has one."""
    shots: list[int]
    """The shots that each epoch took."""


class Curves(Document):
    quantity: str
    """What the values are, such as Energy."""
    runs: list[Curve]
    cursor: int
    """The last epoch's cursor. Pass it as `after` to get the epochs that follow."""
    more: bool
    """Whether later epochs are stored already."""


class Link(Document):
    """A gate between two qubits. A unitary perceptron has a link from each of its inputs."""

    layer: int
    """The layer of `target`; `source` is in the one before."""
    source: str
    target: str


class TrainingProblem(Document):
    """What a `train` job sets out to do."""

    layers: list[list[str]]
    """The qubits of each layer. A network of widths has a0, b0 and so on in layer 0."""
    resets: list[list[str]]
    """For each layer, the qubits that are reset before it, since an earlier layer used them."""
    on_device: bool
    """Whether the layers name the device's qubits."""
    links: list[Link]
    """One for each entangling gate, in the order of the angles."""
    angles: list[str] = Field(default_factory=list)
    """A name for each angle."""
    inputs: list[str]
    maximised: bool
    exact: float | None
    """The Hamiltonian's ground energy."""
    baselines: Baselines | None = None
    """Null where finding the baselines is slow; the job's result has them."""
    term_qubits: list[list[int]] | None = None
    """For a wide layer, the qubits of each term of the loss."""


class Reference(Document):
    state: _Matrix
    fidelity: float | None
    """Its root fidelity to the layer's state; null if the layer is only partly measured."""


class LayerState(Document):
    layer: int
    window: list[int] | None = None
    """Of a wide layer, the qubits that this state is of. The layer comes once for each window."""
    state: _Matrix
    settings: list[str] | None
    """The tomography settings in which the rack measured the layer."""
    partly_measured: bool
    """The settings are too few to fix every element."""
    target: Reference | None
    """The target state of the output layer; of a hidden one too, where the target is a network."""
    noiseless: Reference | None
    """What a perfect chip would give at the same parameters. Null on the ideal backend."""


Shape: TypeAlias = Literal["pulse", "virtual", "pair", "reset", "wait", "barrier"]


class Symbol(Document):
    """One operation in a diagram."""

    shape: Shape
    column: int
    qubits: list[str]
    label: str
    """Such as Rx. CP is the device's controlled phase, by the calibrated angle."""
    settings: list[str]
    """Such as the angle, in radians."""


class Diagram(Document):
    """A circuit in the chip's own operations."""

    wires: list[str]
    symbols: list[Symbol]
    measured: list[str]
    """Read out together at the end; the first is the leftmost bit."""
    left_out: int
    """How many operations of a long circuit follow the last symbol."""


class Line(Document):
    name: str
    kind: Literal["drive", "switch", "flux", "readout", "trigger"]
    drives: list[str] = Field(default_factory=list)
    """The qubits that share a drive line. The other lines of a qubit are named after it."""
    start_ns: float
    """The first sample's time. Drive and flux samples of equal time reach the chip together."""
    interval_ns: float
    samples: list[float]
    """Volts, to 0.1 microvolt; 0 and 1 for a switch or a trigger. Zero before and after."""


class ResetSpan(Document):
    """A flux pulse that resets a qubit, from its first edge to the end of its last."""

    line: str
    start_ns: float
    end_ns: float


class Pulses(Document):
    """One shot of one circuit, and the choices that select the job's other circuits."""

    lines: list[Line]
    resets: list[ResetSpan]
    """Those in the circuit, and those after its readout."""
    diagram: Diagram
    calibration_id: int
    inputs: list[str]
    layers: list[str]
    settings: list[str]


class GridAxis(Document):
    label: str
    title: str
    """The label for a chart, with its unit."""
    ticks: list[float] | list[str]


class GridPoint(Document):
    number: int
    place: list[int]
    """The index of its tick on each axis."""
    numbers: dict[str, float]
    """Named as in the CSV export; and P(01) for the probability of a circuit's outcome."""
    error: str | None


class Grid(Document):
    quantity: str
    """What a point's `value` is."""
    axes: list[GridAxis]
    points: list[GridPoint]
    """The points that have finished."""
