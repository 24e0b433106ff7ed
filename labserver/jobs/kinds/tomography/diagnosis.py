"""Whether any state explains a job's counts, and which other reading of them would."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from labserver.jobs.kinds.tomography.measurements import Measurements
from labserver.quantum.algebra import Complex
from labserver.quantum.fidelity import root_fidelity
from labserver.quantum.states import reverse_qubits
from labserver.quantum.tomography import Misfit
from labserver.specs.tomography import Order, TomographyJob, holds_shots
from labserver.specs.values import decode_state

SIGNIFICANCE = 1e-3
"""Counts with a smaller p-value get a warning."""
_DECISIVE = 20
"""A reading whose chi-squared is less by this is over 20,000 times as likely."""
_VISIBLE = 0.02
"""Two states whose elements all differ by less than this lead to the same conclusions."""
_OTHER: dict[Order, Order] = {"first_left": "first_right", "first_right": "first_left"}


def with_setting_order_settled(spec: TomographyJob) -> TomographyJob:
    """Replace `setting_order: auto` by the order that fits, if the counts show one."""
    if spec.setting_order != "auto":
        return spec
    misfits = {order: _changed(spec, setting_order=order).misfit() for order in _OTHER}
    for order, misfit in misfits.items():
        if _is_far_better(misfit, than=misfits[_OTHER[order]]):
            note = f"setting_order: {order} was taken, since the counts fit only that order"
            notes = [*(spec.notes or ()), note]
            return spec.model_copy(update={"setting_order": order, "notes": notes})
    return spec


def warnings(spec: TomographyJob, rho: Complex, misfit: Misfit | None) -> Iterator[str]:
    """Reasons to doubt `rho`, the job's fit. Without shots, there is no `misfit`."""
    if misfit is None:
        yield (
            "The probabilities came without their shots, so the fit is untested and has no error "
            "bars. Add shots to the job."
        )
    elif misfit.p_value < SIGNIFICANCE:
        yield f"No state explains these counts: {_figures(misfit)}. {_causes(spec)}"
        for reading, changes in _other_readings(spec):
            other = _changed(spec, **changes).misfit()
            if _is_far_better(other, than=misfit):
                verdict = "fit" if other.p_value >= SIGNIFICANCE else "fit far better"
                yield f"The counts would {verdict} {reading}: {_figures(other)}."
    if spec.setting_order == "auto":
        other_rho = _changed(spec, setting_order=_OTHER[spec.bit_order]).fit().rho
        if np.abs(other_rho - rho).max() > _VISIBLE:
            yield (
                "The counts do not show which end of a setting is qubit 0, and the state depends "
                f"on it. {spec.bit_order} was taken; add setting_order to the job."
            )
    if spec.target is not None:
        yield from _mirror_image(spec, rho)


def _changed(spec: TomographyJob, **changes: Any) -> Measurements:
    return Measurements.of(spec.model_copy(update=changes))


def _is_far_better(misfit: Misfit, than: Misfit) -> bool:
    """Whether one reading fits decisively better.

    Real counts may fit none, so halving counts too.
    """
    is_good = misfit.p_value >= SIGNIFICANCE > than.p_value
    gain = than.chi_squared - misfit.chi_squared
    return gain > _DECISIVE and (is_good or gain > misfit.chi_squared)


def _figures(misfit: Misfit) -> str:
    chance = "p < 1e-15" if misfit.p_value < 1e-15 else f"p = {misfit.p_value:.2g}"
    return (
        f"chi-squared is {misfit.chi_squared:,.1f} for {misfit.degrees_of_freedom} degrees of "
        f"freedom, {chance}"
    )


def _causes(spec: TomographyJob) -> str:
    causes = "Check the labels of settings and outcomes, the pulses, and drift"
    if spec.readout is None:
        return f"{causes}; or give the job a readout calibration."
    if not holds_shots(np.array(spec.readout)):
        return f"{causes}; or give readout as counts, so that its own noise is allowed for."
    return f"{causes}."


def _other_readings(spec: TomographyJob) -> Iterator[tuple[str, dict[str, Any]]]:
    """The usual slips, each in words and as the changes to the job that undo it."""
    readout = np.array(spec.readout or [])
    bits = spec.bit_order
    settings = bits if spec.setting_order in (None, "auto") else spec.setting_order
    orders = [(_OTHER[bits], settings), (bits, _OTHER[settings])] * (spec.qubits > 1)
    # Turning both round only mirrors the state, unless each qubit has its own readout.
    orders += [(_OTHER[bits], _OTHER[settings])] * (spec.qubits > 1 and readout.ndim == 3)
    for bit_order, setting_order in orders:
        yield (
            f"in another bit order, with bit_order: {bit_order} and setting_order: {setting_order}",
            {"bit_order": bit_order, "setting_order": setting_order},
        )
    if readout.size:
        yield "with the readout matrix transposed", {"readout": readout.swapaxes(-1, -2).tolist()}
    if readout.ndim == 2 and spec.qubits > 1:
        mirrored = reverse_qubits(readout).real.tolist()
        yield "with the readout matrix in the other bit order", {"readout": mirrored}


def _mirror_image(spec: TomographyJob, rho: Complex) -> Iterator[str]:
    """Warn if the mirrored state is far nearer the target. No misfit shows a wrong bit order."""
    states = np.array([rho, reverse_qubits(rho)])
    fitted, mirrored = root_fidelity(states, decode_state(spec.target)) ** 2
    if 1 - fitted > 2 * (1 - mirrored) + 0.05:
        yield (
            f"In the other bit order the squared fidelity would be {mirrored:.3f}, not "
            f"{fitted:.3f}. Check bit_order, and that the target has qubit 0 first."
        )
