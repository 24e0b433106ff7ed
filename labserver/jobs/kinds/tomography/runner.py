"""The runner of `tomography` jobs."""

from typing import Any

import numpy as np

from labserver.errors import blaming
from labserver.jobs.kinds.footprint import JSON_BYTES, LISTED_BYTES, Footprint
from labserver.jobs.kinds.running import Context, Outcome, Resolved, Steps
from labserver.jobs.kinds.tomography.diagnosis import warnings, with_setting_order_settled
from labserver.jobs.kinds.tomography.measurements import Measurements
from labserver.lab.store.steps import Step
from labserver.machines.equipment import Equipment
from labserver.quantum.algebra import Complex, Real, expectation
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.pauli import pauli_basis, pauli_labels
from labserver.quantum.tomography import Tomography
from labserver.specs.tomography import GoodnessOfFit, TomographyJob, TomographyResult
from labserver.specs.values import decode_array, decode_state, encode_array

_RESAMPLES = {1: 200, 2: 200, 3: 100, 4: 20}
"""The default number of resamples, by the number of qubits."""
_FITS_IN_A_STEP = {1: 100, 2: 100, 3: 25, 4: 2}


def resolve(spec: TomographyJob, equipment: Equipment) -> Resolved[TomographyJob]:
    with blaming("counts"):
        Tomography(spec.settings)
    resamples = spec.bootstrap
    if resamples is None:
        resamples = _RESAMPLES[spec.qubits] if spec.has_shots else 0
    spec = with_setting_order_settled(spec).model_copy(update={"bootstrap": resamples})
    numbers = 2 * 4**spec.qubits
    footprint = Footprint(
        LISTED_BYTES * resamples * numbers, 4 * numbers, JSON_BYTES * resamples * numbers
    )
    return Resolved(spec, False, steps=resamples + 1, supplied=True, footprint=footprint)


def run(spec: TomographyJob, context: Context) -> Steps:
    measurements = Measurements.of(spec)
    resamples, size = spec.bootstrap or 0, _FITS_IN_A_STEP[spec.qubits]
    for first in range(len(context.history.parts()), resamples, size):
        numbers = range(first, min(first + size, resamples))
        draws = (measurements.resampled(np.random.default_rng([context.seed, n])) for n in numbers)
        parts = {n: encode_array(draw.fit().rho) for n, draw in zip(numbers, draws, strict=True)}
        yield Step(steps_done=numbers.stop, parts=parts)
    samples = [decode_array(part) for part in context.history.parts().values()]
    result = _result(spec, measurements, samples)
    return Outcome(result, result.purity if result.fidelity is None else result.fidelity)


def _result(
    spec: TomographyJob, measurements: Measurements, samples: list[Complex]
) -> TomographyResult:
    fit, misfit = measurements.fit(), measurements.misfit() if spec.has_shots else None
    labels, basis = pauli_labels(spec.qubits)[1:], pauli_basis(spec.qubits)[1:]
    states = np.array([fit.rho, *samples])
    paulis = np.array([expectation(basis, rho) for rho in states])
    figures = {"purity": np.minimum(expectation(states, states), 1)}
    if spec.target is not None:
        fidelity = root_fidelity(states, decode_state(spec.target))
        figures |= {"fidelity": fidelity, "fidelity_squared": fidelity**2}
    fields: dict[str, Any] = {name: values[0] for name, values in figures.items()}
    if samples:
        fields |= {f"{name}_error": _spread(values) for name, values in figures.items()}
        fields["expectation_errors"] = dict(zip(labels, _spread(paulis), strict=True))
        fields["rho_error"] = {"re": _spread(states.real), "im": _spread(states.imag)}
    return TomographyResult(
        rho=encode_array(fit.rho),
        expectations=dict(zip(labels, paulis[0].tolist(), strict=True)),
        solver_status=fit.solver_status,
        shots=int(measurements.counts.sum()) if spec.has_shots else 0,
        goodness_of_fit=misfit and GoodnessOfFit.model_validate(misfit, from_attributes=True),
        warnings=list(warnings(spec, fit.rho, misfit)),
        **fields,
    )


def _spread(values: Real) -> Any:
    """The standard deviation over the resamples. `values[0]` is the fit itself, and is left out."""
    return values[1:].std(axis=0, ddof=1).tolist()
