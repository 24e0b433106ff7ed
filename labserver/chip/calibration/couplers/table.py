"""The routines of a chip with couplers, in the order in which they depend on each other."""

from collections.abc import Mapping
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


def routines(usual: Mapping[str, Routine]) -> tuple[Routine, ...]:
    """`usual` has the routines of a chip without couplers. Many serve here too, on a patch."""

    def shared(name: str, company: Company = Company.APART, **changes: Any) -> Routine:
        return usual[name]._replace(company=company, **changes)

    def of_gates(name: str, *how: Any, shots: int, outdates: tuple[str, ...] = ()) -> Routine:
        acquire, fit, company = how
        return Routine(
            name, acquire, fit, targets.each_gate, shots, outdates, Role.GATE, company=company
        )

    tunable: dict[str, Any] = {"targets": targets.each_tunable_qubit}
    resettable: dict[str, Any] = {"targets": targets.each_resettable_qubit}
    apart, together = Company.APART, Company.TOGETHER
    found = of_gates(
        "coupler_flux",
        search.acquire,
        search.fit,
        together,
        shots=286_000,
        outdates=("coupler_retry",),
    )._replace(role=Role.SEARCH)
    return (
        usual["readout_delay"],
        usual["amplifier"],
        shared("resonator_flux", Company.ONE_A_LINE, outdates=("resonator_search",), **tunable),
        Routine(
            "resonator_search",
            resonators.acquire,
            resonators.fit,
            targets.each_fixed_qubit,
            19_500,
            ("resonator_spectroscopy",),
            Role.SEARCH,
            company=together,
        ),
        shared("resonator_spectroscopy", Company.ONE_A_LINE, **tunable),
        shared("punch_out", Company.ONE_A_LINE, outdates=("coupler_flux",), **tunable),
        found,
        found._replace(
            name="coupler_retry", shots=0, company=apart, outdates=("qubit_spectroscopy",)
        ),
        shared("qubit_spectroscopy"),
        shared("anharmonicity"),
        shared("qubit_flux", outdates=("plan",), **tunable),
        usual["plan"]._replace(acquire=plan.acquire, fit=plan.fit, outdates=_AFTER_A_PLAN),
        shared("readout_tone"),
        shared("discriminator"),
        of_gates(
            "coupler_idle",
            idle.acquire_bias,
            idle.fit_bias,
            apart,
            shots=252_000,
            outdates=("frequency", "coupler_spectrum", "zz"),
        ),
        Routine(
            "frequency",
            frequency.acquire_detuning,
            idle.fit_frequency,
            targets.each_qubit,
            frequency.ALONE_SHOTS,
            ("gate_phases", "reset_phases"),
            company=apart,
        ),
        shared("drag"),
        shared("pi_amplitude"),
        shared("assignment"),
        shared("t1"),
        shared("t2"),
        shared("t2_echo"),
        of_gates(
            "coupler_spectrum",
            line.acquire_spectrum,
            line.fit_spectrum,
            together,
            shots=144_000,
            outdates=("drive_timing", "coupler_settling"),
        ),
        Routine("drive_timing", timing.acquire, timing.fit, targets.whole_device, 23_000),
        of_gates(
            "coupler_settling",
            settling.acquire,
            settling.fit,
            together,
            shots=180_000,
            outdates=("gate",),
        ),
        shared("spectrum", outdates=("reset",), **resettable),
        shared("step_response", outdates=("reset",), **resettable),
        of_gates(
            "gate",
            cz.acquire,
            cz.fit,
            together,
            shots=200_000,
            outdates=("gate_phases", "simultaneous_benchmarking"),
        ),
        of_gates("gate_phases", cz.acquire_phases, cz.fit_phases, together, shots=108_000),
        shared("reset"),
        shared("reset_phases", Company.WITH_NEIGHBOURS),
        shared("zz", acquire=idle.acquire_zz, fit=idle.fit_zz, shots=72_000),
        shared("benchmarking", fit=benchmarks.fit_rotations),
        shared("gate_fidelity", role=Role.ON_REQUEST),
        shared(
            "interleaved_benchmarking",
            acquire=benchmarks.acquire_gate,
            shots=144_000,
            role=Role.GATE,
        ),
        of_gates(
            "simultaneous_benchmarking",
            benchmarks.acquire_gate,
            benchmarks.fit_gate_among_others,
            together,
            shots=144_000,
        ),
    )
