"""The result of a `train` job."""

from typing import Any

from labserver.specs.base import Document


class Scores(Document):
    """The root fidelity on each test state, or the overlap on each of the good random pairs."""

    trained: list[float]
    untrained: list[float]
    trained_errors: list[float] | None = None
    untrained_errors: list[float] | None = None


class DriftRecord(Document):
    epoch: int
    """The epoch before which the check was made."""
    detunings_mhz: dict[str, float]
    recalibrated: bool
    shots: int


class Contradiction(Document):
    """The first measured state that was far from what the calibration predicts."""

    epoch: int
    distance: float
    """Its distance beyond shot noise, from 0 to 1. Between pure states, the trace distance."""


class QubitDrift(Document):
    """How far a qubit is from its calibration, as the refitted model has it."""

    gain: float
    """The fraction by which a pulse rotates the qubit too far."""
    gain_error: float
    detuning_mhz: float
    detuning_mhz_error: float


class Baselines(Document):
    """What can be had without learning, on a perfect chip."""

    product: float | None = None
    """The lowest energy of a state without entanglement."""
    constant: float | None = None
    """The value of the best output that ignores the input."""
    unchanged: float | None = None
    """The value of handing back the input, where the output layer is as wide."""
    test_constant: float | None = None
    """The mean test score of that same constant output."""
    test_unchanged: float | None = None
    commonest: float | None = None
    """For a classifier, the accuracy of always giving the commonest label."""
    one_qubit: float | None = None
    """That of the best rule on one measured qubit of the input."""
    logistic: float | None = None
    """That of logistic regression on the input's Pauli expectations, from as many shots."""
    validation_commonest: float | None = None
    """The accuracies of those same rules on the validation inputs."""
    validation_one_qubit: float | None = None
    validation_logistic: float | None = None


class Run(Document):
    curve: list[float]
    """One value an epoch, taken before that epoch's update."""
    errors: list[float] | None = None
    """The standard error of each value of `curve`, if they were measured."""
    parameters: list[float]
    """Angles; empty for unitary perceptrons."""
    unitaries: list[list[dict[str, list[list[float]]]]] | None = None
    """For unitary perceptrons, their final matrices: by layer and then perceptron."""
    shots: int
    """The shots spent on training, without those of scoring."""
    final: float
    """The value at `parameters`, measured afresh on the rack."""
    final_error: float | None = None
    purified: float | None = None
    """From the same measurement, the energy of the dominant eigenvector. The chip never held it."""
    purified_error: float | None = None
    dominant_eigenvalue: float | None = None
    """The weight of that eigenvector in the measured state: 1 for a pure state."""
    accuracy: float | None = None
    """For a classifier, from the same measurement as `final`."""
    confusion: list[list[int]] | None = None
    """How many inputs of each label, by row, were given each class."""
    validation: list[float] | None = None
    """The value on the validation inputs, beside each of `curve`."""
    final_validation: float | None = None
    final_validation_error: float | None = None
    validation_accuracy: float | None = None
    validation_confusion: list[list[int]] | None = None
    best_epoch: int | None = None
    """With `patience`, the epoch whose parameters were kept."""
    energy: float | None = None
    """Where `final` has more to it: a thermal state's entropy, or an excited state's penalty."""
    entropy: float | None = None
    """In nats."""
    overlap: float | None = None
    """An excited state's with the states below it, summed."""
    state: dict[str, list[float]] | None = None
    """For a measured ground state, its dominant eigenvector, which `orthogonal_to` takes."""
    twirled: float | None = None
    """With `mitigation: zne`, the value with random Pauli gates around each entangling gate."""
    twirled_error: float | None = None
    amplified: list[float] | None = None
    """The twirled values with one, three and five gates in place of each."""
    extrapolated: float | None = None
    """Those values, extrapolated to no gate. It is an estimate: the chip never gave it."""
    extrapolated_error: float | None = None
    terms: list[float] | None = None
    """For a wide layer, the parts of `final` on each of the result's `term_qubits`."""
    term_errors: list[float] | None = None
    cut_error: float | None = None
    """Where light cones were cut off to compute `final`, an estimate of the error from that."""
    rehearsed: float | None = None
    """The value of the angles that the calibrated model alone chose, measured as `final` is."""
    rehearsed_error: float | None = None
    rehearsed_purified: float | None = None
    rehearsed_purified_error: float | None = None
    predicted: float | None = None
    """What that model expected of the rehearsed angles."""
    kept_rehearsal: bool | None = None
    """Training ended clearly worse than the rehearsal, so `parameters` are the rehearsed ones."""
    test: Scores | None = None
    contradiction: Contradiction | None = None
    drift: dict[str, QubitDrift] | None = None
    """Each qubit's drift, if the chip contradicted the calibration and the refit explains why."""
    drift_checks: list[DriftRecord] | None = None

    @property
    def achieved(self) -> float:
        """The value that ranks runs: the purified energy if there is one, or else `final`."""
        return self.final if self.purified is None else self.purified

    @property
    def achieved_error(self) -> float:
        return (self.final_error if self.purified is None else self.purified_error) or 0.0


class Algorithm(Document):
    """What a `method` comes to, for this network on this machine."""

    name: str
    reason: str
    """What it does, and why it was chosen."""


class TrainResult(Document):
    runs: list[Run]
    best_run: int
    algorithm: Algorithm | None = None
    exact: float | None = None
    """The Hamiltonian's ground energy, an excited state's energy, or the free energy."""
    measured: dict[str, dict[str, list[Any]]] | None = None
    """By the job's field, the states that its circuits made on the machine: `inputs`, and so on."""
    term_qubits: list[list[int]] | None = None
    """For a wide layer, the qubits of each term of the loss."""
    baselines: Baselines | None = None
    estimate: float | None = None
    """For uncorrupted random pairs: the mean test score expected of a perfect fit."""
    chip_seconds: float
    """The chip time of every shot, with `final`, `test` and drift checks included."""
    warnings: list[str] | None = None
