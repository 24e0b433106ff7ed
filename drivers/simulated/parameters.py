"""The chip file: the true parameters of the simulated chip, and how the rack is cabled to it."""

from pathlib import Path
from typing import Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, NonNegativeFloat, PositiveFloat, model_validator
from ruamel.yaml import YAML


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Marker(_Value):
    channel: int
    marker: int


class DriveLine(_Value):
    channel: int
    rabi_mhz_per_v: NonNegativeFloat
    switch: Marker
    switch_delay_ns: NonNegativeFloat
    """From the marker's edge until the switch is half open."""


class FluxLine(_Value):
    channel: int
    source: str
    quanta_per_v: float
    bias_quanta_per_v: float
    offset_quanta: float
    overshoot: float
    settling_ns: PositiveFloat
    crosstalk: dict[str, float] = {}
    """The share of each other qubit's flux pulses that this qubit sees."""


class Resonator(_Value):
    frequency_ghz: PositiveFloat
    """With the qubit in |0>."""
    coupling_mhz: NonNegativeFloat
    q_internal: PositiveFloat
    q_coupling: PositiveFloat


class Transmon(_Value):
    max_ghz: PositiveFloat
    anharmonicity_mhz: PositiveFloat
    t1_us: PositiveFloat
    t2_us: PositiveFloat
    drift_mhz_per_hour: float = 0.0
    drive: DriveLine
    flux: FluxLine
    resonator: Resonator

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if self.t2_us > 2 * self.t1_us:
            raise ValueError(f"t2_us cannot exceed twice t1_us, {2 * self.t1_us:g}")
        return self


class Amplifier(_Value):
    pump: str
    bias_source: str
    max_ghz: PositiveFloat
    bias_period_v: PositiveFloat
    sweet_spot_v: float
    half_width_mhz: PositiveFloat
    threshold_dbm: float
    """The pump power at which it oscillates, when on resonance."""
    later_noise_photons: NonNegativeFloat
    """What the amplifiers after the JPA add."""
    doubling_gain: PositiveFloat
    """The power gain at which the JPA's own noise has doubled."""


class ReadoutLine(_Value):
    i_channel: int
    q_channel: int
    trigger: Marker
    lo: str
    transmission: NonNegativeFloat
    """Volts at the digitiser for each volt from the AWG, with the JPA off."""
    phase_rad: float
    delay_ns: int = Field(ge=0)
    noise_v: NonNegativeFloat
    """The rms of one sample for one photon of noise."""
    amplifier: Amplifier


class Chip(_Value):
    instruments: dict[str, Literal["AWG70002A", "AWG5208", "SGS100A", "N5183B", "GS200"]]
    """The model at each host name."""
    drive_awg: str
    control_awg: str
    drive_trigger: Marker
    drive_delay_ns: NonNegativeFloat
    awg_rise_ns: PositiveFloat
    switch_edge_ns: PositiveFloat
    switch_isolation_db: PositiveFloat
    parked_below_ghz: PositiveFloat
    qubits: dict[str, Transmon]
    couplings_mhz: dict[str, float]
    """J / 2 pi, keyed like Q1-Q3."""
    readout: ReadoutLine
    cooldown_seed: int | None = Field(default=None, ge=0)

    @classmethod
    def read(cls, path: Path) -> Self:
        chip = cls.model_validate(YAML(typ="safe").load(path))
        return chip if chip.cooldown_seed is None else chip._after_cooldown()

    def _after_cooldown(self) -> Self:
        """The same chip, warmed up and cooled down again."""
        uniform = np.random.default_rng(self.cooldown_seed).uniform
        chip = self.model_dump()
        chip["drive_delay_ns"] = max(0, chip["drive_delay_ns"] + uniform(-4, 4))
        for qubit in chip["qubits"].values():
            drive, flux = qubit["drive"], qubit["flux"]
            qubit["max_ghz"] += uniform(-2e-3, 2e-3)
            lifetime = uniform(0.9, 1.1)
            qubit["t1_us"] *= lifetime
            qubit["t2_us"] *= lifetime
            drive["rabi_mhz_per_v"] *= uniform(0.9, 1.1)
            drive["switch_delay_ns"] = max(0, drive["switch_delay_ns"] + uniform(-6, 6))
            flux["quanta_per_v"] *= uniform(0.9, 1.1)
            flux["overshoot"] *= uniform(0.6, 1.4)
            flux["settling_ns"] *= uniform(0.7, 1.3)
        readout = chip["readout"]
        readout["transmission"] *= uniform(0.9, 1.1)
        readout["phase_rad"] += uniform(-np.pi, np.pi)
        readout["delay_ns"] += int(uniform(0, 6))
        readout["amplifier"]["threshold_dbm"] += uniform(-0.8, 0.8)
        readout["amplifier"]["sweet_spot_v"] += uniform(-0.02, 0.02)
        return self.model_validate(chip)
