"""The routines that take a chip from its datasheet to working points, by measurement alone."""

from labserver.chip.calibration import targets
from labserver.chip.calibration.bring_up import couplings, dephasing, plan, qubits, resonators, tone
from labserver.chip.calibration.routine import Role, Routine

_SEARCHES = (
    ("resonator_flux", resonators.acquire_flux, resonators.fit_flux, 115_000),
    ("resonator_spectroscopy", resonators.acquire_line, resonators.fit_line, 30_000),
    ("punch_out", resonators.acquire_punch_out, resonators.fit_punch_out, 56_000),
    ("qubit_spectroscopy", qubits.acquire_line, qubits.fit_line, 26_000),
    ("anharmonicity", qubits.acquire_anharmonicity, qubits.fit_anharmonicity, 16_000),
    ("qubit_flux", qubits.acquire_arc, qubits.fit_arc, 101_000),
    ("dephasing", dephasing.acquire, dephasing.fit, 117_000),
)
_AFTER_A_PLAN = (
    "readout_tone",
    "drive_timing",
    "spectrum",
    "step_response",
    "flux_crosstalk",
    "drag",
    "t1",
    "t2",
    "zz",
)

ROUTINES = (
    *(
        Routine(name, acquire, fit, targets.each_qubit, shots, (after,), Role.SEARCH)
        for (name, acquire, fit, shots), after in zip(
            _SEARCHES, [*(name for name, *_ in _SEARCHES[1:]), "coupling"], strict=True
        )
    ),
    Routine(
        "coupling",
        couplings.acquire,
        couplings.fit,
        targets.each_coupling,
        35_000,
        ("plan",),
        Role.BRING_UP,
    ),
    Routine("plan", plan.acquire, plan.fit, targets.whole_device, 0, _AFTER_A_PLAN, Role.BRING_UP),
    Routine(
        "readout_tone",
        tone.acquire,
        tone.fit,
        targets.each_qubit,
        202_000,
        ("discriminator",),
        Role.BRING_UP,
    ),
)
