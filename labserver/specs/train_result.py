"""The result of a `train` job."""

from labserver.specs.base import Document


class Scores(Document):
    """The root fidelity on each test state, or the overlap on each of the good random pairs."""

    trained: list[float]
    untrained: list[float]
    trained_errors: list[float] | None = None
    untrained_errors: list[float] | None = None


class DriftRecord(Document):
    epoch: int
    """The check came before this one."""
    detunings_mhz: dict[str, float]
    recalibrated: bool
    shots: int


class Run(Document):
    curve: list[float]
    """One value an epoch, taken before that epoch's update."""
    errors: list[float] | None = None
    """The standard error of each, where it was measured."""
    parameters: list[float]
    """Angles; empty for unitary perceptrons."""
    unitaries: list[list[dict[str, list[list[float]]]]] | None = None
    """By layer and then perceptron."""
    shots: int
    """All that training spent."""
    final: float
    """The value at `parameters`, measured afresh on the rack."""
    final_error: float | None = None
    test: Scores | None = None
    drift_checks: list[DriftRecord] | None = None


class TrainResult(Document):
    runs: list[Run]
    best_run: int
    exact: float | None = None
    """The Hamiltonian's ground energy."""
    estimate: float | None = None
    """For uncorrupted random pairs: the mean test score expected of a perfect fit."""
    chip_seconds: float
    """For every shot, `final`, `test` and drift checks included."""
