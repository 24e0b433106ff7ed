"""A device: what the chip was designed to be, and how the lab drives it. Nothing measured."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations
from typing import Annotated, Any, Self, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, PositiveFloat, model_validator

from sequences.errors import SequenceError
from sequences.grid import Duration

Name = Annotated[str, Field(pattern=r"^[A-Za-z][A-Za-z0-9_]*$")]


class Value(BaseModel):
    """The base of these models: frozen, finite, and with no unknown fields."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def unless_given(default: Any) -> Any:
    """A field that stays out of a dump while it has its default, as in files that predate it."""
    return Field(default, exclude_if=lambda value: value == default)


class Qubit(Value):
    drive_line: Name
    """As the station names it."""
    anharmonicity_mhz: PositiveFloat
    can_reset: bool = unless_given(default=False)
    """Whether a flux pulse can take it to its readout resonator, and that decays fast."""
    has_flux_line: bool = unless_given(default=True)
    feed_line: Annotated[str, Field(pattern=r"^[a-z]?$")] = unless_given("")
    """The readout line that its resonator is on. The first has no name, and the next is b."""


class Coupler(Value):
    """A transmon between two qubits, with a flux line and with no drive or readout."""

    anharmonicity_mhz: PositiveFloat
    direct_mhz: Annotated[float, Field(ge=0)]
    """The coupling of its qubits to each other, which it cancels as it idles."""


class _Entangler(Value):
    """A controlled phase. Each kind has its pulses in `sequences.templates`."""

    qubits: tuple[Name, Name]
    working_point: Name

    @property
    def name(self) -> str:
        return "-".join(self.qubits)


class CouplerGate(_Entangler):
    """The coupler of the same name comes down to its qubits, which stay where they are."""


class Gate(_Entangler):
    """A controlled phase: one qubit moves until |11> meets |02> or |20>, for a full cycle."""

    moves: Name
    to_ghz: PositiveFloat
    """Where the qubit that `moves` goes."""
    edge_ns: Duration
    """The flux pulses' edges."""
    aside_ghz: dict[Name, PositiveFloat] = unless_given({})
    """Where other qubits go meanwhile. The partner may be one of them."""

    @property
    def partner(self) -> str:
        """The qubit that the moving one meets."""
        return self.qubits[1 - self.qubits.index(self.moves)]


AnyGate: TypeAlias = Gate | CouplerGate


@lru_cache(maxsize=256)
def _coupler_gate(name: str, working_point: str) -> CouplerGate:
    first, _, second = name.partition("-")
    return CouplerGate(qubits=(first, second), working_point=working_point)


class Timing(Value):
    pulse_ns: Annotated[Duration, Field(gt=0)]
    """A rotation: a Gaussian cut at two sigma either side."""
    switch_margin_ns: Duration
    """How long a switch is half open before and after its pulse."""
    flux_margin_ns: Duration
    """The wait after every flux edge."""
    change_edge_ns: Duration
    """The flux edges between working points."""
    lead_in_ns: Duration
    """From the first flux edge of a shot to its first gate."""
    readout_ns: Annotated[Duration, Field(gt=0)]
    repetition_us: int = Field(ge=2)
    """From one shot to the next, where the qubits are left to relax for half of it or more."""
    rest_after_reset_us: Annotated[int, Field(ge=1)] | None = unless_given(None)
    """If given, a shot ends by resetting every qubit, and the next follows after this long."""


class Limits(Value):
    """The largest voltage of either sign that each kind of line may carry."""

    drive_v: PositiveFloat
    flux_v: PositiveFloat
    readout_v: PositiveFloat
    bias_v: PositiveFloat = unless_given(2.0)
    """How far a search for a qubit may take its DC bias."""


class Device(Value):
    name: str
    qubits: dict[Name, Qubit] = Field(min_length=1)
    buses: list[list[Name]]
    """Every two qubits on a bus are coupled."""
    working_points: dict[Name, dict[Name, PositiveFloat]] = Field(min_length=1)
    """Frequencies in GHz. A qubit that a working point leaves out is parked."""
    parking_ghz: PositiveFloat
    parked_ghz: dict[Name, PositiveFloat] = unless_given({})
    """For qubits that are parked elsewhere than at `parking_ghz`."""
    planned: bool = unless_given(default=False)
    """Whether the planner chooses the frequencies. A calibration's plan then replaces these."""
    couplers: dict[str, Coupler] = unless_given({})
    """Each is named after its two qubits, like q0-q1, and is a gate between them."""
    gates: list[Gate]
    """A layer plays its perceptrons in this order."""
    networks: dict[Name, list[list[Name]]]
    readout_lo_ghz: PositiveFloat
    timing: Timing
    limits: Limits

    @model_validator(mode="after")
    def _names_exist(self) -> Self:
        for where, group in self.groups():
            for qubit in group:
                if qubit not in self.qubits:
                    raise ValueError(f"{where}: {self._no_such(qubit)}")
        for qubit in self.qubits:
            if not any(qubit in point for point in self.working_points.values()):
                raise ValueError(f"working_points: none holds {qubit}")
        for index, gate in enumerate(self.gates):
            where, point = f"gates[{index}]", self.working_points.get(gate.working_point, {})
            if not set(gate.qubits) <= point.keys():
                raise ValueError(f"{where}.working_point: expected one that holds {gate.name}")
            if gate.moves not in gate.qubits:
                raise ValueError(f"{where}.moves: expected {' or '.join(gate.qubits)}")
            if not gate.aside_ghz.keys() <= point.keys() - {gate.moves}:
                raise ValueError(f"{where}.aside_ghz: expected other qubits of its working point")
        return self

    @model_validator(mode="after")
    def _is_of_one_kind(self) -> Self:
        for name in self.couplers:
            if name.count("-") != 1 or len(self.qubits.keys() & name.split("-")) != 2:
                raise ValueError(f"couplers.{name}: expected two qubits, joined by a dash")
        if self.couplers and (self.gates or len(self.working_points) > 1):
            raise ValueError("a chip with couplers has one working point, and no other gates")
        return self

    @property
    def tunable_qubits(self) -> list[str]:
        return [name for name, qubit in self.qubits.items() if qubit.has_flux_line]

    @property
    def all_gates(self) -> list[AnyGate]:
        """Those of `gates`, and one for each coupler."""
        point = next(iter(self.working_points))
        return [*self.gates, *(_coupler_gate(name, point) for name in self.couplers)]

    def disturbed_by(self, gate: AnyGate) -> list[str]:
        """The qubits on which a gate leaves a phase."""
        is_local = isinstance(gate, CouplerGate)
        return list(gate.qubits if is_local else self.working_points[gate.working_point])

    def neighbours(self, qubit: str) -> list[str]:
        coupled = (other for bus in self.buses if qubit in bus for other in bus if other != qubit)
        return list(dict.fromkeys(coupled))

    def groups(self) -> Iterator[tuple[str, list[str]]]:
        """Every list of qubits, with its path in the device file."""
        for index, bus in enumerate(self.buses):
            yield f"buses[{index}]", bus
        for name, point in self.working_points.items():
            yield f"working_points.{name}", list(point)
        yield "parked_ghz", list(self.parked_ghz)
        for index, gate in enumerate(self.gates):
            yield f"gates[{index}].qubits", list(gate.qubits)
        for name, layers in self.networks.items():
            for index, layer in enumerate(layers):
                yield f"networks.{name}[{index}]", layer

    def _no_such(self, qubit: str) -> str:
        return f"no qubit {qubit!r}; the device has {', '.join(self.qubits)}"

    def qubit(self, name: str) -> Qubit:
        if name not in self.qubits:
            raise SequenceError(self._no_such(name))
        return self.qubits[name]

    def gate(self, first: str, second: str) -> AnyGate:
        """The gate between two qubits, named in either order."""
        for name in (f"{first}-{second}", f"{second}-{first}"):
            if name in self.couplers:
                return _coupler_gate(name, next(iter(self.working_points)))
        for gate in self.gates:
            if gate.qubits in ((first, second), (second, first)):
                return gate
        known = ", ".join(gate.name for gate in self.all_gates)
        raise SequenceError(f"no gate between {first} and {second}; the device has {known}")

    def waiting(self) -> Self:
        """The same device, on which qubits relax between shots and are not reset."""
        timing = self.timing.model_copy(update={"rest_after_reset_us": None})
        return self.model_copy(update={"timing": timing})

    def home(self, qubit: str) -> str:
        """The first working point that holds a qubit."""
        return next(name for name, point in self.working_points.items() if qubit in point)

    def resting_ghz(self, qubit: str, working_point: str) -> float:
        """Its working frequency there, or where it is parked."""
        parked_ghz = self.parked_ghz.get(qubit, self.parking_ghz)
        return self.working_points[working_point].get(qubit, parked_ghz)

    def during_ghz(self, gate: Gate) -> dict[str, float]:
        """The frequency of each qubit of a gate's working point, while the gate plays."""
        return self.working_points[gate.working_point] | gate.aside_ghz | {gate.moves: gate.to_ghz}

    def coupled_pairs(self, working_point: str) -> list[tuple[str, str]]:
        return [
            pair
            for pair in combinations(self.working_points[working_point], 2)
            if any(set(pair) <= set(bus) for bus in self.buses)
        ]
