"""A datasheet: what a chip was designed to be. `init` derives a lab's files from it."""

from itertools import chain, combinations, pairwise
from statistics import fmean
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from sequences.calibration import Amplifier
from sequences.device import Name, Value
from sequences.grid import Duration
from sequences.resets import NARROWEST_MHZ

MOST_QUBITS = 6
"""The control AWG has eight channels, and the readout takes two."""
PI_AREA_V_NS = 3.7
"""A pi pulse's height times its length, as guessed."""
_JPA_BIAS_V = 0.88
_LARGEST_POINT = 4
_WIDEST_BAND_GHZ = 0.7
_LEAST_ABOVE_GHZ, _LEAST_BELOW_GHZ = 0.35, 1.0
"""A resonator's distance from its qubit's sweet spot. Above one, a qubit needs room to work in."""


class DesignedQubit(Value):
    max_ghz: float = Field(ge=4, le=8.5)
    anharmonicity_mhz: float = Field(default=220, ge=100, le=400)
    resonator_ghz: float = Field(ge=4, le=12)
    """The resonator's frequency with the qubit in |0>, at its sweet spot."""
    resonator_width_mhz: float | None = Field(default=None, ge=0.2, le=15)
    """kappa / 2 pi. Left out, about 1 MHz."""
    t1_us: float = Field(default=20, ge=1, le=500)
    t2_us: PositiveFloat | None = None
    """T2 at the sweet spot. Left out, it equals T1."""
    drive_line: int | None = Field(default=None, ge=1, le=2)
    """The drive AWG's channel."""

    @property
    def can_reset(self) -> bool:
        is_fast = (self.resonator_width_mhz or 0) >= NARROWEST_MHZ
        return is_fast and self.resonator_ghz < self.max_ghz

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if self.t2_us and self.t2_us > 2 * self.t1_us:
            raise ValueError(f"t2_us cannot exceed twice t1_us, {2 * self.t1_us:g}")
        if -_LEAST_BELOW_GHZ < round(self.resonator_ghz - self.max_ghz, 9) < _LEAST_ABOVE_GHZ:
            raise ValueError(
                f"resonator_ghz must be {_LEAST_ABOVE_GHZ} GHz or more above max_ghz, or "
                f"{_LEAST_BELOW_GHZ:g} GHz or more below it"
            )
        return self


class Datasheet(Value):
    name: str = "Unnamed chip"
    qubits: dict[Name, DesignedQubit] = Field(min_length=1)
    couplings_mhz: dict[str, Annotated[float, Field(ge=1, le=30)]] = Field(default_factory=dict)
    """J / 2 pi, keyed like q0-q1. Each becomes a gate, and a layer plays them in this order."""
    networks: dict[Name, list[list[Name]]] = Field(default_factory=dict)
    working_points: dict[Name, list[Name]] | None = None
    """The qubits that are in use together."""
    pulse_ns: Annotated[Duration, Field(ge=12, le=200)] = 32
    flux_period_v: PositiveFloat = 3.3
    """The flux pulse that makes one flux quantum."""
    bias_limit_v: float = Field(default=3.0, gt=0, le=30)
    drive_delay_ns: Annotated[Duration, Field(le=10_000)] = 120
    """From the trigger until the drive AWG's samples arrive, to within 20 ns."""
    amplifier: Amplifier | bool = True
    """The JPA's working point; true for a guess, and false if there is no JPA."""

    @property
    def pairs(self) -> list[tuple[str, str]]:
        return [(key.partition("-")[0], key.partition("-")[2]) for key in self.couplings_mhz]

    @property
    def resonators_ghz(self) -> list[float]:
        return [qubit.resonator_ghz for qubit in self.qubits.values()]

    @property
    def jpa(self) -> Amplifier | None:
        """The given working point, or a guess."""
        if isinstance(self.amplifier, Amplifier):
            return self.amplifier
        pump_ghz = round(2 * fmean(self.resonators_ghz), 3)
        guess = Amplifier(pump_ghz=pump_ghz, pump_dbm=5, bias_v=_JPA_BIAS_V)
        return guess if self.amplifier else None

    @property
    def points(self) -> dict[str, list[str]]:
        """The working points: as given, or as few as hold each two layers and each gate."""
        if self.working_points is not None:
            return self.working_points
        layers = [{*a, *b} for network in self.networks.values() for a, b in pairwise(network)]
        wanted = [*layers, *map(set, self.pairs), *({qubit} for qubit in self.qubits)]
        groups: list[set[str]] = []
        for qubits in sorted(wanted, key=len, reverse=True):
            roomy = [g for g in groups if len(g | qubits) <= max(_LARGEST_POINT, len(g))]
            if roomy:
                min(roomy, key=lambda group: len(qubits - group)).update(qubits)
            else:
                groups.append(set(qubits))
        return {
            chr(ord("A") + index): [qubit for qubit in self.qubits if qubit in group]
            for index, group in enumerate(groups)
        }

    @property
    def drive_channels(self) -> dict[str, int]:
        """Coupled qubits get different channels where they can, and so turn at the same time."""
        channels = {name: q.drive_line for name, q in self.qubits.items() if q.drive_line}
        for name in self.qubits:
            near = [channels.get(q) for pair in self.pairs if name in pair for q in pair]
            used = list(channels.values())
            channels.setdefault(name, min((near.count(c), used.count(c), c) for c in (1, 2))[-1])
        return {name: channels[name] for name in self.qubits}

    @model_validator(mode="after")
    def _fits_the_rack(self) -> Self:
        if len(self.qubits) > MOST_QUBITS:
            raise ValueError(
                f"the rack has flux lines for {MOST_QUBITS} qubits, not {len(self.qubits)}"
            )
        for a, b in combinations(self.qubits, 2):
            if a.lower() == b.lower():
                raise ValueError(f"{a} and {b} differ only in case")
            first, second = self.qubits[a], self.qubits[b]
            least_mhz = 5 * max(first.resonator_width_mhz or 1, second.resonator_width_mhz or 1)
            if 1e3 * abs(first.resonator_ghz - second.resonator_ghz) < least_mhz:
                raise ValueError(
                    f"the resonators of {a} and {b} are less than {least_mhz:g} MHz apart"
                )
        if max(self.resonators_ghz) - min(self.resonators_ghz) > _WIDEST_BAND_GHZ:
            raise ValueError(
                f"the resonators must lie within {_WIDEST_BAND_GHZ} GHz, to share one LO"
            )
        return self

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for key, pair in zip(self.couplings_mhz, self.pairs, strict=True):
            if len(self.qubits.keys() & set(pair)) != 2:
                known = ", ".join(self.qubits)
                raise ValueError(f"couplings_mhz.{key}: expected two of {known}, joined by a dash")
            if pair[::-1] in self.pairs:
                raise ValueError(f"couplings_mhz has both {key} and {'-'.join(pair[::-1])}")
        groups = {f"networks.{name}": [*chain(*layers)] for name, layers in self.networks.items()}
        groups |= {f"working_points.{name}": g for name, g in (self.working_points or {}).items()}
        for where, names in groups.items():
            if unknown := set(names) - self.qubits.keys():
                raise ValueError(f"{where}: no qubit {min(unknown)!r}")
        return self

    @model_validator(mode="after")
    def _can_be_played(self) -> Self:
        for name, layers in self.networks.items():
            if len(layers) < 2 or not all(layers):
                raise ValueError(f"networks.{name}: expected two or more layers of qubits")
            for a, b in ((a, b) for left, right in pairwise(layers) for a in left for b in right):
                if (a, b) not in self.pairs and (b, a) not in self.pairs:
                    raise ValueError(f"networks.{name} joins {a} and {b}, which are not coupled")
        for qubits in (*self.pairs, *((qubit,) for qubit in self.qubits)):
            if not any(set(qubits) <= set(point) for point in self.points.values()):
                raise ValueError(f"working_points: none holds {' and '.join(qubits)}")
        return self
