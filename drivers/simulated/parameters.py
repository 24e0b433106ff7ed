"""The chip file: the true parameters of the simulated chip, and how the rack is cabled to it."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    TypeAdapter,
    model_validator,
)

from drivers.errors import StationError
from drivers.simulated.files import read_file
from drivers.simulated.making import after_cooldown, as_fabricated
from drivers.simulated.names import unknown_hosts, unknown_qubits

CHANNELS = 8
"""The most that an AWG has."""
_Ghz = Annotated[float, Field(ge=1, le=20)]
_Microseconds = Annotated[float, Field(ge=0.01)]
_Nanoseconds = Annotated[float, Field(ge=0.01, le=100_000)]
_Channel = Annotated[int, Field(ge=1, le=CHANNELS)]
_Share = Annotated[float, Field(gt=-1, lt=1)]
_WEAKEST_COUPLING_MHZ = 0.05
"""Other than none. A weaker one was written in GHz."""
_SHORTEST_DELAY_NS = 1e-4
"""Likewise, for one that was written in seconds."""


def _none_or(least: float) -> AfterValidator:
    def check(value: float) -> float:
        if 0 < abs(value) < least:
            raise ValueError(f"expected 0, or {least:g} or more, got {value:g}")
        return value

    return AfterValidator(check)


_Delay = Annotated[float, Field(ge=0, le=100_000), _none_or(_SHORTEST_DELAY_NS)]
_Coupling = Annotated[float, Field(ge=-1000, le=1000), _none_or(_WEAKEST_COUPLING_MHZ)]


class _Value(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Marker(_Value):
    """A marker of the control AWG."""

    channel: _Channel
    marker: int = Field(ge=1, le=4)


class TriggeredAwg(_Value):
    trigger: Marker
    """The control AWG's marker that is cabled to its input A."""
    delay_ns: _Delay
    """The time from that marker's edge until samples reach the chip."""


class DriveLine(_Value):
    awg: str | None = None
    """One of `more_drive_awgs`, if not the chip's `drive_awg`."""
    channel: _Channel
    rabi_mhz_per_v: float = Field(ge=0, le=10_000)
    switch: Marker | None = None
    switch_delay_ns: _Delay = 0.0
    """From the marker's edge until the switch is half open."""


class FluxLine(_Value):
    awg: str | None = None
    """One of `more_control_awgs`, if not the chip's `control_awg`."""
    channel: _Channel
    source: str
    quanta_per_v: float
    bias_quanta_per_v: float
    offset_quanta: float
    overshoot: _Share
    settling_ns: _Nanoseconds
    slow_overshoot: _Share = 0.0
    slow_settling_ns: _Nanoseconds = 400.0
    crosstalk: dict[str, _Share] = {}
    """The share that it sees of the flux pulses of each other qubit or coupler."""


class Resonator(_Value):
    frequency_ghz: _Ghz
    """The resonator's frequency with the qubit in |0>."""
    at_qubit_ghz: _Ghz | None = None
    """The qubit's frequency at which that holds. Left out, the resonator ignores the flux."""
    coupling_mhz: Annotated[_Coupling, Field(ge=0)]
    q_internal: PositiveFloat
    q_coupling: PositiveFloat
    filter_width_ghz: float | None = Field(default=None, gt=0, le=20)
    """Its Purcell filter's band. Only a qubit within it decays through the resonator."""
    thermal_photons: float = Field(default=0.0, ge=0, le=0.05)
    line: str = ""
    """One of `more_readouts`, if it is not on the chip's `readout`."""


class FluxNoise(_Value):
    micro_quanta: NonNegativeFloat
    """The amplitude of its 1/f spectrum at 1 Hz."""
    t2_at_ghz: _Ghz | None = None
    """The frequency at which the qubit has its `t2_us`. Left out, the sweet spot."""
    kind: Literal["white", "slow"] = "white"
    """Slow noise holds still during a shot, so an echo undoes most of it."""


class Mode(_Value):
    """A transmon, as a qubit or as a coupler."""

    max_ghz: _Ghz | None = None
    """Bare: couplers push a qubit down."""
    frequency_ghz: _Ghz | None = None
    """In place of `max_ghz` and `flux`, if it has no flux line."""
    anharmonicity_mhz: float = Field(ge=20, le=1000)
    t1_us: _Microseconds
    t2_us: _Microseconds
    flux_noise: FluxNoise | None = None
    drift_mhz_per_hour: float = 0.0
    """In chip time."""
    flux: FluxLine | None = None

    @property
    def top_ghz(self) -> float:
        return self.max_ghz or self.frequency_ghz or 0.0

    @model_validator(mode="after")
    def _physical(self) -> Self:
        if self.t2_us > 2 * self.t1_us:
            raise ValueError(f"t2_us cannot exceed twice t1_us, {2 * self.t1_us:g}")
        if not bool(self.max_ghz) == bool(self.flux) != bool(self.frequency_ghz):
            raise ValueError("expected max_ghz and flux, or else frequency_ghz")
        return self


class Transmon(Mode):
    thermal_population: float = Field(default=0.0, ge=0, lt=0.3)
    """The population of |1> at rest."""
    drive: DriveLine
    resonator: Resonator


class Coupler(Mode):
    coupling_mhz: _Coupling
    """g / 2 pi, to each of its qubits."""
    direct_mhz: _Coupling
    """Between its two qubits."""


class Amplifier(_Value):
    pump: str
    bias_source: str
    max_ghz: float = Field(ge=1, le=40)
    bias_period_v: PositiveFloat
    sweet_spot_v: float
    half_width_mhz: float = Field(ge=1, le=10_000)
    threshold_dbm: float
    """The pump power at which it oscillates, when on resonance."""
    later_noise_photons: NonNegativeFloat
    """What the amplifiers after the JPA add."""
    doubling_gain: PositiveFloat
    """The power gain at which the JPA's own noise has doubled."""


class ReadoutLine(_Value):
    awg: str | None = None
    """One of `more_control_awgs`, if not the chip's `control_awg`."""
    i_channel: _Channel
    q_channel: _Channel
    lo: str
    transmission: NonNegativeFloat
    """Volts at the digitiser for each volt from the AWG, with the JPA off."""
    phase_rad: float
    delay_ns: int = Field(ge=0)
    """From the AWG, through the fridge, to the digitiser."""
    noise_v: NonNegativeFloat
    """The rms of one sample for one photon of noise."""
    attenuation_db: PositiveFloat | None = None
    """From the AWG to the chip. Left out, no tone is strong enough to upset a qubit."""
    amplifier: Amplifier | None = None


class FirstReadoutLine(ReadoutLine):
    trigger: Marker
    """It reaches the digitiser of every line."""


class Wander(_Value):
    """How much the chip wanders between measurements, as standard deviations."""

    flux_micro_quanta: NonNegativeFloat = 0.0
    """Drawn for each qubit and coupler."""
    frequency_khz: NonNegativeFloat = 0.0
    """Likewise. It acts at the sweet spot too."""
    drive_gain: float = Field(default=0.0, ge=0, le=0.1)
    """A fraction, which all drive lines share."""


class Chip(_Value):
    instruments: dict[str, Literal["AWG70002A", "AWG5208", "SGS100A", "N5183B", "GS200"]]
    """The model at each host name."""
    options: dict[str, list[str]] = {}
    """What an instrument answers to *OPT?. One that is left out has all that the rack needs."""
    without_reference: list[str] = []
    """The instruments whose 10 MHz cable is missing."""
    drive_awg: str
    """A host, as is `control_awg`."""
    control_awg: str
    drive_trigger: Marker
    drive_delay_ns: _Delay
    more_drive_awgs: dict[str, TriggeredAwg] = {}
    more_control_awgs: dict[str, TriggeredAwg] = {}
    awg_rise_ns: _Nanoseconds
    switch_edge_ns: _Nanoseconds
    switch_isolation_db: PositiveFloat
    parked_below_ghz: _Ghz | None = None
    """Qubits below this frequency are not followed. Left out, those that are driven, or come near a
    resonance, are followed."""
    wander: Wander = Wander()
    qubits: dict[str, Transmon]
    couplings_mhz: dict[str, _Coupling] = {}
    """J / 2 pi, keyed like Q1-Q3."""
    couplers: dict[str, Coupler] = {}
    """Keyed likewise."""
    readout: FirstReadoutLine
    more_readouts: dict[Annotated[str, Field(min_length=1)], ReadoutLine] = {}
    fabrication_seed: int | None = Field(default=None, ge=0)
    """This and `cooldown_seed` move the chip off the values here."""
    cooldown_seed: int | None = Field(default=None, ge=0)

    @property
    def couplings_ghz(self) -> dict[tuple[int, int], float]:
        """The couplings, keyed by the qubits' places in the file."""
        place = list(self.qubits).index
        pairs = ((pair.split("-"), mhz) for pair, mhz in self.couplings_mhz.items())
        return {
            (place(first), place(second)): mhz / 1e3
            for (first, second), mhz in pairs
            if {first, second} <= self.qubits.keys()
        }

    @property
    def modes(self) -> dict[str, Mode]:
        """The qubits, and then the couplers."""
        return {**self.qubits, **self.couplers}

    @property
    def drive_awgs(self) -> dict[str, TriggeredAwg]:
        first = TriggeredAwg(trigger=self.drive_trigger, delay_ns=self.drive_delay_ns)
        return {self.drive_awg: first, **self.more_drive_awgs}

    @property
    def readouts(self) -> dict[str, ReadoutLine]:
        return {"": self.readout, **self.more_readouts}

    def channel(self, awg: str | None, number: int) -> int:
        """A channel's number, if those of all the control AWGs are counted in turn."""
        return number + CHANNELS * [None, *self.more_control_awgs].index(awg)

    @classmethod
    def read(cls, path: Path) -> Self:
        """Raises StationError, which names the file and each field at fault."""
        chip = read_file(path, TypeAdapter(cls))
        if slips := [*unknown_qubits(chip), *unknown_hosts(chip)]:
            raise StationError(f"{path.name}: {'; '.join(slips)}")
        for change, seed in (
            (as_fabricated, chip.fabrication_seed),
            (after_cooldown, chip.cooldown_seed),
        ):
            if seed is not None:
                change(document := chip.model_dump(), seed)
                chip = cls.model_validate(document)
        return chip
