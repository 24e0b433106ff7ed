"""The routines of a chip with couplers, in the order in which they depend on each other."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from labserver.chip.calibration import frequency, targets
from labserver.chip.calibration.company import Company
from labserver.chip.calibration.couplers import (
    benchmarks,
    cz,
    idle,
    line,
    plan,
    resonators,
    search,
    settling,
    timing,
)
from labserver.chip.calibration.routine import Role, Routine

_AFTER_A_PLAN = "readout_tone", "coupler_idle", "spectrum", "step_response", "drag", "t1", "t2"
_APART, _TOGETHER, _BY_LINE = Company.APART, Company.TOGETHER, Company.ONE_A_LINE


def _of_gates(
    name: str, acquire: Any, fit: Any, shots: int, *outdates: str, company: Company = _TOGETHER
) -> Routine:
    return Routine(
        name, acquire, fit, targets.each_gate, shots, outdates, Role.GATE, company=company
    )


_RESONATOR = Routine(
    "resonator_search",
    resonators.acquire,
    resonators.fit,
    targets.each_fixed_qubit,
    19_500,
    ("resonator_spectroscopy",),
    Role.SEARCH,
    company=_TOGETHER,
)
_SEARCH = _of_gates("coupler_flux", search.acquire, search.fit, 286_000)._replace(role=Role.SEARCH)
_RETRY = _SEARCH._replace(acquire=partial(search.acquire, in_turn=True), shots=0, company=_APART)
_AFTER_A_BIAS = "frequency", "coupler_spectrum", "zz"
_AFTER_A_SPECTRUM = "drive_timing", "coupler_settling"


def routines(usual: Mapping[str, Routine]) -> tuple[Routine, ...]:
    """`usual` has the routines of a chip without couplers. Many serve here too, on a patch."""

    def shared(name: str, company: Company = _APART, **changes: Any) -> Routine:
        return usual[name]._replace(company=company, **changes)

    tunable: dict[str, Any] = {"targets": targets.each_tunable_qubit}
    resettable: dict[str, Any] = {"targets": targets.each_resettable_qubit, "outdates": ("reset",)}
    ramsey: dict[str, Any] = {"acquire": frequency.acquire_detuning, "fit": idle.fit_frequency}
    sequences: dict[str, Any] = {"acquire": benchmarks.acquire_gate, "shots": 144_000}
    return (
        usual["readout_delay"],
        usual["amplifier"],
        shared("resonator_flux", _BY_LINE, outdates=("resonator_search",), **tunable),
        _RESONATOR,
        shared("resonator_spectroscopy", _BY_LINE, **tunable),
        shared("punch_out", _BY_LINE, outdates=("coupler_flux",), **tunable),
        _SEARCH._replace(outdates=("coupler_retry",)),
        _RETRY._replace(name="coupler_retry", outdates=("qubit_spectroscopy",)),
        shared("qubit_spectroscopy"),
        shared("anharmonicity"),
        shared("qubit_flux", outdates=("plan",), **tunable),
        usual["plan"]._replace(acquire=plan.acquire, fit=plan.fit, outdates=_AFTER_A_PLAN),
        shared("readout_tone"),
        shared("discriminator"),
        _of_gates(
            "coupler_idle",
            idle.acquire_bias,
            idle.fit_bias,
            252_000,
            *_AFTER_A_BIAS,
            company=_APART,
        ),
        shared("frequency", targets=targets.each_qubit, shots=frequency.ALONE_SHOTS, **ramsey),
        *map(shared, ("drag", "pi_amplitude", "assignment", "t1", "t2", "t2_echo")),
        _of_gates(
            "coupler_spectrum",
            line.acquire_spectrum,
            line.fit_spectrum,
            144_000,
            *_AFTER_A_SPECTRUM,
        ),
        Routine("drive_timing", timing.acquire, timing.fit, targets.whole_device, 23_000),
        _of_gates("coupler_settling", settling.acquire, settling.fit, 180_000, "gate"),
        shared("spectrum", **resettable),
        shared("step_response", **resettable),
        _of_gates("gate", cz.acquire, cz.fit, 200_000, "gate_phases", "simultaneous_benchmarking"),
        _of_gates("gate_phases", cz.acquire_phases, cz.fit_phases, 108_000),
        shared("reset"),
        shared("reset_phases", Company.WITH_NEIGHBOURS),
        shared("zz", acquire=idle.acquire_zz, fit=idle.fit_zz, shots=72_000),
        shared("benchmarking", fit=benchmarks.fit_rotations),
        shared("gate_fidelity", role=Role.ON_REQUEST),
        shared("interleaved_benchmarking", role=Role.GATE, **sequences),
        _of_gates("simultaneous_benchmarking", fit=benchmarks.fit_gate_among_others, **sequences),
    )
