"""How a chip departs from its design: once as it is made, and again at every cool-down."""

from typing import Any

import numpy as np


def as_fabricated(chip: dict[str, Any], seed: int) -> None:
    """Change a chip file's contents into those of a chip that was made to its design."""
    uniform = np.random.default_rng([1, seed]).uniform

    def make_junctions(mode: dict[str, Any]) -> float:
        key, spread_ghz = ("max_ghz", 0.098) if mode["flux"] else ("frequency_ghz", 0.015)
        mode[key] += (shift_ghz := uniform(-spread_ghz, spread_ghz))
        mode["anharmonicity_mhz"] *= uniform(0.95, 1.05)
        return shift_ghz

    def make_loop(flux: dict[str, Any] | None) -> None:
        if flux:
            flux["offset_quanta"] = uniform(-0.5, 0.5)
            flux["bias_quanta_per_v"] *= uniform(0.9, 1.1)

    for qubit in chip["qubits"].values():
        resonator, shift_ghz = qubit["resonator"], make_junctions(qubit)
        qubit["drive"]["rabi_mhz_per_v"] *= uniform(0.56, 1.36)
        make_loop(qubit["flux"])
        resonator["frequency_ghz"] += uniform(-0.01, 0.01)
        resonator["coupling_mhz"] *= uniform(0.9, 1.1)
        resonator["q_coupling"] *= uniform(0.8, 1.2)
        if resonator["at_qubit_ghz"]:
            resonator["at_qubit_ghz"] += shift_ghz
    for pair in chip["couplings_mhz"]:
        chip["couplings_mhz"][pair] *= uniform(0.8, 1.2)
    for coupler in chip["couplers"].values():
        make_junctions(coupler)
        make_loop(coupler["flux"])
        coupler["coupling_mhz"] *= uniform(0.96, 1.04)
        coupler["direct_mhz"] *= uniform(0.95, 1.05)


def after_cooldown(chip: dict[str, Any], seed: int) -> None:
    """Change them into those of the same chip, warmed up and cooled down again."""
    uniform = np.random.default_rng(seed).uniform
    later_ns = uniform(-4, 4)
    chip["drive_delay_ns"] = max(0, chip["drive_delay_ns"] + later_ns)
    for awg in chip["more_drive_awgs"].values():
        awg["delay_ns"] = max(0, awg["delay_ns"] + later_ns)
    for mode in (*chip["qubits"].values(), *chip["couplers"].values()):
        mode["max_ghz" if mode["flux"] else "frequency_ghz"] += uniform(-2e-3, 2e-3)
        lifetime = uniform(0.9, 1.1)
        mode["t1_us"] *= lifetime
        mode["t2_us"] *= lifetime
        if drive := mode.get("drive"):
            drive["rabi_mhz_per_v"] *= uniform(0.9, 1.1)
            drive["switch_delay_ns"] = max(0, drive["switch_delay_ns"] + uniform(-6, 6))
        if flux := mode["flux"]:
            flux["quanta_per_v"] *= uniform(0.9, 1.1)
            flux["overshoot"] *= uniform(0.6, 1.4)
            flux["settling_ns"] *= uniform(0.7, 1.3)
    longer_ns = None
    for readout in (chip["readout"], *chip["more_readouts"].values()):
        readout["transmission"] *= uniform(0.9, 1.1)
        readout["phase_rad"] += uniform(-np.pi, np.pi)
        longer_ns = int(uniform(0, 6)) if longer_ns is None else longer_ns
        readout["delay_ns"] += longer_ns
        if amplifier := readout["amplifier"]:
            amplifier["threshold_dbm"] += uniform(-0.8, 0.8)
            amplifier["sweet_spot_v"] += uniform(-0.02, 0.02)
