"""A datasheet: what a chip was designed to be. `init` derives a lab's files from it."""

from collections import Counter
from itertools import chain, combinations, count, pairwise
from statistics import fmean
from string import ascii_lowercase
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from sequences.calibration import Amplifier
from sequences.device import Name, Value
from sequences.grid import Duration
from sequences.resets import NARROWEST_MHZ

MOST_QUBITS = 6
"""The control AWG has eight channels, and the readout takes two."""
MOST_WITH_COUPLERS = 24
PI_AREA_V_NS = 3.7
"""A pi pulse's height times its length, as guessed."""
_JPA_BIAS_V = 0.88
_LARGEST_POINT = 4
_WIDEST_BAND_GHZ = 0.7
_LEAST_ABOVE_GHZ, _LEAST_BELOW_GHZ = 0.35, 1.0
"""A resonator's distance from its qubit's sweet spot. Above one, a qubit needs room to work in."""
_MOST_ON_A_FEED_LINE = 8
_USUAL_ON_A_FEED_LINE = 5
"""The tones of a line share its voltage range."""
_WIDTHS_APART = 5
_FABRICATION_MARGIN_MHZ = 30
"""Two resonators may each be made 10 MHz off their design, and must still be told apart."""
_LEAST_COUPLER_ABOVE_GHZ = 0.8


class DesignedQubit(Value):
    max_ghz: float | None = Field(default=None, ge=4, le=8.5)
    """At the sweet spot."""
    frequency_ghz: float | None = Field(default=None, ge=4, le=8.5)
    """In place of `max_ghz`, for a qubit without a flux line."""
    anharmonicity_mhz: float = Field(default=220, ge=100, le=400)
    resonator_ghz: float = Field(ge=4, le=12)
    """With the qubit in |0>, at its sweet spot. It lies 0.35 GHz or more above the qubit, or 1 GHz
    or more below it. All lie within 0.7 GHz."""
    resonator_width_mhz: float | None = Field(default=None, ge=0.2, le=15)
    """kappa / 2 pi. Left out, about 1. From 5 on, a resonator below its qubit can reset it."""
    t1_us: float = Field(default=20, ge=1, le=500)
    t2_us: PositiveFloat | None = None
    """T2 at the sweet spot. Left out, it equals T1."""
    drive_line: int | None = Field(default=None, ge=1, le=2)
    """The drive AWG's channel, 1 or 2. Qubits that share one get switches."""
    feed_line: int | None = Field(default=None, ge=1, le=8)
    """With couplers: the readout line, 1 to 8. Left out, the first that has room."""

    @property
    def top_ghz(self) -> float:
        return self.max_ghz or self.frequency_ghz or 0

    @property
    def can_reset(self) -> bool:
        is_fast = (self.resonator_width_mhz or 0) >= NARROWEST_MHZ
        return is_fast and self.resonator_ghz < (self.max_ghz or 0)

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if (self.max_ghz is None) == (self.frequency_ghz is None):
            raise ValueError("expected max_ghz, or frequency_ghz for a qubit without a flux line")
        if self.t2_us and self.t2_us > 2 * self.t1_us:
            raise ValueError(f"t2_us cannot exceed twice t1_us, {2 * self.t1_us:g}")
        if -_LEAST_BELOW_GHZ < round(self.resonator_ghz - self.top_ghz, 9) < _LEAST_ABOVE_GHZ:
            own = "max_ghz" if self.max_ghz else "frequency_ghz"
            raise ValueError(
                f"resonator_ghz must be {_LEAST_ABOVE_GHZ} GHz or more above {own}, or "
                f"{_LEAST_BELOW_GHZ:g} GHz or more below it"
            )
        return self


class DesignedCoupler(Value):
    max_ghz: float = Field(ge=4, le=12)
    """At least 0.8 GHz above both qubits."""
    anharmonicity_mhz: float = Field(default=250, ge=100, le=400)
    coupling_mhz: float = Field(ge=30, le=150)
    """g / 2 pi, to each of its qubits."""
    direct_mhz: float = Field(ge=1, le=20)
    """Of its qubits to each other."""
    t1_us: float = Field(default=20, ge=1, le=500)
    t2_us: PositiveFloat | None = None

    @model_validator(mode="after")
    def _is_physical(self) -> Self:
        if self.t2_us and self.t2_us > 2 * self.t1_us:
            raise ValueError(f"t2_us cannot exceed twice t1_us, {2 * self.t1_us:g}")
        return self


class Datasheet(Value):
    name: str = "Unnamed chip"
    qubits: dict[Name, DesignedQubit] = Field(min_length=1)
    """Up to six, or 24 with `couplers`."""
    couplings_mhz: dict[str, Annotated[float, Field(ge=1, le=30)]] = Field(default_factory=dict)
    """J / 2 pi, keyed like q0-q1. Each becomes a gate, and a layer plays them in this order."""
    couplers: dict[str, DesignedCoupler] = Field(default_factory=dict)
    """In place of `couplings_mhz`, and keyed likewise."""
    networks: dict[Name, list[list[Name]]] = Field(default_factory=dict)
    """Each is a list of layers, and a layer a list of qubits."""
    working_points: dict[Name, list[Name]] | None = None
    """By name, the qubits that are in use together. Left out, groups of up to four."""
    pulse_ns: Annotated[Duration, Field(ge=12, le=200)] = 32
    flux_period_v: PositiveFloat = 3.3
    """The flux pulse that makes one flux quantum, within a factor of two."""
    bias_limit_v: float = Field(default=3.0, gt=0, le=30)
    """How far each DC bias is swept, either way. It should cover a flux period."""
    drive_delay_ns: Annotated[Duration, Field(le=10_000)] = 120
    """From the trigger until the drive AWG's samples arrive, to within 20 ns."""
    amplifier: Amplifier | bool = True
    """The JPA's working point; false for none. True is a guess that suits only the simulator."""

    @property
    def pairs(self) -> list[tuple[str, str]]:
        keys = self.couplers or self.couplings_mhz
        return [(key.partition("-")[0], key.partition("-")[2]) for key in keys]

    @property
    def feed_lines(self) -> dict[str, str]:
        """Each qubit's readout line: as given, or the first on which it collides with nothing."""
        if not self.couplers:
            return dict.fromkeys(self.qubits, "")
        numbers = {name: q.feed_line for name, q in self.qubits.items() if q.feed_line}

        def has_room(number: int, name: str) -> bool:
            others = [other for other in numbers if numbers[other] == number]
            gaps_mhz = (self._spare_mhz(name, other) for other in others)
            is_clear = all(gap_mhz >= _FABRICATION_MARGIN_MHZ for gap_mhz in gaps_mhz)
            return is_clear and len(others) < _USUAL_ON_A_FEED_LINE

        for name in self.qubits:
            if name not in numbers:
                numbers[name] = next(number for number in count(1) if has_room(number, name))
        used = sorted(set(numbers.values()))
        return {q: ["", *ascii_lowercase[1:]][used.index(numbers[q])] for q in self.qubits}

    def _spare_mhz(self, first: str, second: str) -> float:
        """How much further apart two resonators are than their widths demand."""
        a, b = self.qubits[first], self.qubits[second]
        width_mhz = max(a.resonator_width_mhz or 1, b.resonator_width_mhz or 1)
        return round(1e3 * abs(a.resonator_ghz - b.resonator_ghz) - _WIDTHS_APART * width_mhz, 6)

    @property
    def resonators_ghz(self) -> list[float]:
        return [qubit.resonator_ghz for qubit in self.qubits.values()]

    @property
    def jpa(self) -> Amplifier | None:
        """The given working point, or a guess. A rack with several feed lines has no JPA."""
        if any(self.feed_lines.values()):
            return None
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
        if self.couplers:
            return {"A": list(self.qubits)}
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
    def _is_of_one_kind(self) -> Self:
        if self.couplers and self.couplings_mhz:
            raise ValueError("expected couplings_mhz or couplers, and not both")
        if self.couplers and self.working_points:
            raise ValueError("working_points: a chip with couplers uses all its qubits together")
        for name, qubit in self.qubits.items():
            if self.couplers and qubit.drive_line:
                raise ValueError(f"qubits.{name}.drive_line: with couplers, each qubit has its own")
            if not self.couplers and (qubit.frequency_ghz or qubit.feed_line):
                field = "frequency_ghz" if qubit.frequency_ghz else "feed_line"
                raise ValueError(f"qubits.{name}.{field} is only for a chip with couplers")
        return self

    @model_validator(mode="after")
    def _fits_the_rack(self) -> Self:
        if len(self.qubits) > (MOST_WITH_COUPLERS if self.couplers else MOST_QUBITS):
            raise ValueError(
                f"the rack has flux lines for {MOST_QUBITS} qubits, or for {MOST_WITH_COUPLERS} "
                f"with couplers, not {len(self.qubits)}"
            )
        lines = self.feed_lines
        if max(Counter(lines.values()).values()) > _MOST_ON_A_FEED_LINE:
            raise ValueError(f"a feed line reads at most {_MOST_ON_A_FEED_LINE} qubits")
        if isinstance(self.amplifier, Amplifier) and any(lines.values()):
            raise ValueError("amplifier: a rack with several feed lines has no JPA")
        for a, b in combinations(self.qubits, 2):
            if a.lower() == b.lower():
                raise ValueError(f"{a} and {b} differ only in case")
            if lines[a] == lines[b] and (spare_mhz := self._spare_mhz(a, b)) < 0:
                apart_mhz = 1e3 * abs(self.qubits[a].resonator_ghz - self.qubits[b].resonator_ghz)
                least_mhz = round(apart_mhz - spare_mhz, 3)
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
        field = "couplers" if self.couplers else "couplings_mhz"
        for key, pair in zip(self.couplers or self.couplings_mhz, self.pairs, strict=True):
            if len(self.qubits.keys() & set(pair)) != 2:
                known = ", ".join(self.qubits)
                raise ValueError(f"{field}.{key}: expected two of {known}, joined by a dash")
            if pair[::-1] in self.pairs:
                raise ValueError(f"{field} has both {key} and {'-'.join(pair[::-1])}")
        groups = {f"networks.{name}": [*chain(*layers)] for name, layers in self.networks.items()}
        groups |= {f"working_points.{name}": g for name, g in (self.working_points or {}).items()}
        for where, names in groups.items():
            if unknown := set(names) - self.qubits.keys():
                raise ValueError(f"{where}: no qubit {min(unknown)!r}")
        return self

    @model_validator(mode="after")
    def _can_be_played(self) -> Self:
        for (key, coupler), pair in zip(self.couplers.items(), self.pairs, strict=False):
            least_ghz = max(self.qubits[qubit].top_ghz for qubit in pair) + _LEAST_COUPLER_ABOVE_GHZ
            if coupler.max_ghz < least_ghz:
                raise ValueError(
                    f"couplers.{key}.max_ghz: expected {least_ghz:.2f} or more, to idle well above "
                    f"its qubits, got {coupler.max_ghz:g}"
                )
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
