"""A calibration: everything about a device that has to be measured."""

from collections.abc import Iterable, Iterator, Mapping
from copy import deepcopy
from itertools import permutations
from math import acos, copysign, pi
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import BaseModel, Field, PositiveFloat

from sequences.device import Device, Gate, Value, unless_given
from sequences.errors import SequenceError
from sequences.grid import Delay, Duration

Path: TypeAlias = tuple[str, ...]
ErrorRate = Annotated[float, Field(ge=0, lt=0.5)]
_Share = Annotated[float, Field(gt=-0.2, lt=0.2)]


class Amplifier(Value):
    """The JPA's working point."""

    pump_ghz: PositiveFloat
    pump_dbm: float
    bias_v: float


class Settling(Value):
    """A flux line's step response is 1 + overshoot * exp(-t / time_ns)."""

    overshoot: float = Field(gt=-0.5, lt=0.5)
    time_ns: float = Field(gt=0, le=200)


class SlowSettling(Settling):
    """A second, slower overshoot, in series with the first."""

    time_ns: float = Field(gt=0, le=5000)


class Spectrum(Value):
    """f = (max_ghz + alpha) sqrt|cos(pi (v - sweet_spot_v) / period_v)| - alpha, at a pulse v."""

    max_ghz: PositiveFloat
    sweet_spot_v: float
    period_v: PositiveFloat

    def frequency_ghz(self, level_v: ArrayLike, anharmonicity_mhz: float) -> NDArray[np.float64]:
        alpha = anharmonicity_mhz / 1e3
        flux = (np.asarray(level_v) - self.sweet_spot_v) / self.period_v
        return np.asarray((self.max_ghz + alpha) * np.sqrt(np.abs(np.cos(np.pi * flux))) - alpha)

    def level_v(self, frequency_ghz: float, anharmonicity_mhz: float) -> float:
        """The level for this frequency, on the side of the sweet spot where zero volts is."""
        flux = self.flux_quanta(frequency_ghz, anharmonicity_mhz)
        return self.sweet_spot_v - copysign(flux * self.period_v, self.sweet_spot_v)

    def flux_quanta(self, frequency_ghz: float, anharmonicity_mhz: float) -> float:
        """How far from the sweet spot the qubit has this frequency."""
        if frequency_ghz > self.max_ghz:
            raise SequenceError(
                f"{frequency_ghz:.3f} GHz is above the qubit's highest, {self.max_ghz:.3f} GHz"
            )
        alpha = anharmonicity_mhz / 1e3
        return acos(((frequency_ghz + alpha) / (self.max_ghz + alpha)) ** 2) / pi


class Resonator(Value):
    """A readout tone, and the discriminator that turns its IQ points into bits."""

    frequency_ghz: PositiveFloat
    amplitude_v: PositiveFloat
    ground_v: tuple[float, float]
    """The centre of the |0> cloud, as I and Q. Zero until it has been measured."""
    excited_v: tuple[float, float]
    p1_given_0: ErrorRate
    p0_given_1: ErrorRate
    width_mhz: PositiveFloat | None = unless_given(None)
    """The resonator's linewidth, kappa / 2 pi."""


class BiasCurve(Value):
    """How a DC bias makes flux."""

    sweet_spot_v: float
    period_v: PositiveFloat
    polarity: Literal[1, -1] = 1
    """1 if a flux pulse acts as a bias of the same sign does, and otherwise -1."""

    def bias_v(self, flux_quanta: float) -> float:
        """The bias this far from the sweet spot, on the side where zero volts is."""
        return self.sweet_spot_v - copysign(flux_quanta * self.period_v, self.sweet_spot_v)


class Survey(BiasCurve):
    """What bring-up found out about a qubit over its whole range of DC bias."""

    bare_resonator_ghz: PositiveFloat
    resonator_coupling_mhz: PositiveFloat
    punch_out_v: PositiveFloat | None = None
    """The readout tone that starts to move the resonator, with the qubit at its sweet spot."""
    t2_us: tuple[tuple[PositiveFloat, PositiveFloat], ...] = ()
    """Pairs of a frequency in GHz, and T2 there."""

    def resonator_ghz(self, qubit_ghz: ArrayLike) -> NDArray[np.float64]:
        """The resonator's frequency under a weak tone, with the qubit in |0> at this frequency."""
        half = (self.bare_resonator_ghz - np.asarray(qubit_ghz)) / 2
        pushed = np.copysign(np.hypot(half, self.resonator_coupling_mhz / 1e3), half)
        return np.asarray(self.bare_resonator_ghz + pushed - half)


class QubitCalibration(Value):
    bias_v: float
    spectrum: Spectrum | None = unless_given(None)
    """This and `settling` are left out for a qubit without a flux line."""
    settling: Settling | None = unless_given(None)
    flux_crosstalk: dict[str, _Share] = unless_given({})
    """For each other qubit: what a volt on its flux line does here, in volts on this one's."""
    drag_ns: Annotated[float, Field(ge=-5, le=5)] = unless_given(0.0)
    """A rotation's other quadrature is this times the slope of its envelope."""
    switch_delay_ns: Duration
    """The time from a marker's edge until the switch is half open."""
    t1_us: PositiveFloat
    """At the first working point that holds the qubit, as is `t2_us`."""
    t2_us: PositiveFloat
    readout: Resonator
    thermal_population: ErrorRate = unless_given(0.0)
    """The population of |1> at rest. It is not a readout error, and counts keep it."""
    anharmonicity_mhz: PositiveFloat | None = unless_given(None)
    """The measured anharmonicity. It replaces the device's."""
    survey: Survey | None = unless_given(None)
    unusable: str | None = unless_given(None)
    """Why the rack must play no circuit on this qubit."""
    pulse_error: ErrorRate | None = unless_given(None)
    """The benchmarked error of a rotation. Only a chip with couplers keeps it."""

    @property
    def arc(self) -> Spectrum:
        """The spectrum, of a qubit that must have one."""
        if self.spectrum is None:
            raise SequenceError("the qubit has no flux line, so its frequency is fixed")
        return self.spectrum


class CouplerCalibration(Value):
    bias_v: float
    spectrum: Spectrum
    settling: Settling
    coupling_mhz: PositiveFloat
    """g / 2 pi, to each of its qubits."""
    survey: BiasCurve | None = unless_given(None)
    """None until bring-up has found the coupler."""
    slow_settling: SlowSettling | None = unless_given(None)


class ResetCalibration(Value):
    height_v: float
    duration_ns: Duration
    """The flux pulse's length at half height."""
    residues: tuple[ErrorRate, ErrorRate, ErrorRate]
    """What it leaves excited, of a qubit at rest, in |1> and in |2>."""
    phases_rad: dict[str, float]
    """The phase that |1> of each other qubit of the working point gains."""


class PointCalibration(Value):
    flux_v: dict[str, float]
    """Each qubit's level, parked or not: what it feels once crosstalk is cancelled."""
    frequency_ghz: dict[str, PositiveFloat]
    """Each qubit's frequency, with all the others in |0>."""
    pi_amplitude_v: dict[str, PositiveFloat]
    zz_mhz: dict[str, float]
    """For each coupled pair: how far exciting one qubit raises the other's frequency."""
    arrival_phases_rad: dict[str, dict[str, float]]
    """For each point one can come from: the phase that |1> of each qubit gains on the way."""
    resets: dict[str, ResetCalibration] = unless_given({})


class GateCalibration(Value):
    height_v: float
    duration_ns: Duration
    """The flux pulse's length: at half height, or for a coupler's the whole."""
    conditional_phase_rad: float
    phases_rad: dict[str, float]
    """The phase that |1> of each qubit of the working point gains, with the others in |0>."""
    aside_v: dict[str, float] = unless_given({})
    """The heights of the other qubits' pulses."""
    error: ErrorRate | None = unless_given(None)
    """A coupler gate's infidelity, as benchmarked while others played."""
    unusable: str | None = unless_given(None)
    """Why the rack must not play this gate."""


class Plan(Value):
    """The planner's choice of what a device file otherwise fixes."""

    working_points: dict[str, dict[str, PositiveFloat]]
    parked_ghz: dict[str, PositiveFloat]
    gates: list[Gate]

    def gate_for(self, gate: Gate, device: Device) -> Gate | None:
        """The plan of one of the device's gates, unless it was made for another working point."""
        members = device.working_points[gate.working_point].keys()
        for planned in self.gates:
            if (planned.qubits, planned.working_point) == (gate.qubits, gate.working_point):
                return planned if planned.aside_ghz.keys() <= members else None
        return None

    def applied_to(self, device: Device) -> Device:
        """The device at these frequencies. It still says which qubits and gates there are.

        What has been added to the device since keeps its own, or its qubit's planned frequency.
        """
        idle_ghz = {q: ghz for point in self.working_points.values() for q, ghz in point.items()}
        points = {
            name: {q: (point | idle_ghz | self.working_points.get(name, {}))[q] for q in point}
            for name, point in device.working_points.items()
        }
        gates = [self.gate_for(gate, device) or gate for gate in device.gates]
        return device.model_copy(
            update={"working_points": points, "parked_ghz": self.parked_ghz, "gates": gates}
        )


class Calibration(Value):
    drive_delay_ns: Duration
    """From the trigger marker until drive samples reach the chip, less the flux lines' delay."""
    readout_delay_ns: Annotated[Delay, Field(ge=-1000, le=10_000)] = 0.0
    """From the start of the readout pulse until the digitiser is triggered."""
    amplifier: Amplifier | None = None
    """None if there is no JPA, or if its pump is to stay off."""
    qubits: dict[str, QubitCalibration]
    working_points: dict[str, PointCalibration]
    gates: dict[str, GateCalibration]
    couplings_mhz: dict[str, PositiveFloat] = unless_given({})
    """J / 2 pi, keyed like Q1-Q3."""
    plan: Plan | None = unless_given(None)
    couplers: dict[str, CouplerCalibration] = unless_given({})

    @property
    def biases_v(self) -> dict[str, float]:
        """The DC bias of each flux line, by its qubit or coupler."""
        tunable = {name: qubit.bias_v for name, qubit in self.qubits.items() if qubit.spectrum}
        return tunable | {name: coupler.bias_v for name, coupler in self.couplers.items()}

    def applied_to(self, device: Device) -> Device:
        """The device with the measured anharmonicities, and at the planned frequencies."""
        measured = {
            name: qubit.model_copy(update={"anharmonicity_mhz": alpha_mhz})
            for name, qubit in device.qubits.items()
            if (alpha_mhz := self.qubits[name].anharmonicity_mhz)
            and alpha_mhz != qubit.anharmonicity_mhz
        }
        if measured:
            device = device.model_copy(update={"qubits": device.qubits | measured})
        return self.planned(device)

    def planned(self, device: Device) -> Device:
        """The device at the frequencies that are played: the plan's, if it follows one."""
        return self.plan.applied_to(device) if self.plan and device.planned else device

    def with_working_couplers(self, device: Device) -> Device:
        """The device without the couplers whose gates, or whose qubits, have been set aside.

        While no qubit has been found, it stands as designed.
        """
        lost = {name for name, qubit in self.qubits.items() if qubit.unusable}
        working = {
            name: coupler
            for name, coupler in device.couplers.items()
            if not self.gates[name].unusable
            and (lost.isdisjoint(name.split("-")) or lost >= device.qubits.keys())
        }
        return device.model_copy(update={"couplers": working})

    def coupling_path(self, first: str, second: str) -> Path:
        """Where the pair's coupling is kept, whichever qubit is named first."""
        is_reversed = f"{second}-{first}" in self.couplings_mhz
        return "couplings_mhz", f"{second}-{first}" if is_reversed else f"{first}-{second}"

    def coupling_mhz(self, first: str, second: str) -> float | None:
        return self.couplings_mhz.get(self.coupling_path(first, second)[-1])

    def updated(self, changes: Mapping[Path, Any]) -> Self:
        """A copy with new values, each at a path such as ("qubits", "Q1", "t1_us")."""
        document = _opened(self)
        for (*parents, name), value in changes.items():
            node = document
            for parent in parents:
                node[parent] = node = _opened(node.get(parent))
            node[name] = deepcopy(value)
        return self.model_validate(document)

    def without_discriminators(self) -> Self:
        """A copy under which the rack neither checks nor corrects the readout."""
        return self.updated({("qubits", q, "readout", "ground_v"): (0, 0) for q in self.qubits})

    def gaps(self, device: Device) -> Iterator[str]:
        """The path of each value that the device needs and this lacks."""
        yield from _absent("qubits", self.qubits, device.qubits)
        yield from _absent("couplers", self.couplers, device.couplers)
        yield from _absent("working_points", self.working_points, device.working_points)
        yield from _absent("gates", self.gates, (gate.name for gate in device.all_gates))
        for name, qubits in device.working_points.items():
            if point := self.working_points.get(name):
                where = f"working_points.{name}"
                yield from _absent(f"{where}.flux_v", point.flux_v, device.tunable_qubits)
                yield from _absent(f"{where}.frequency_ghz", point.frequency_ghz, qubits)
                yield from _absent(f"{where}.pi_amplitude_v", point.pi_amplitude_v, qubits)
        for (old, before), (new, after) in permutations(device.working_points.items(), 2):
            if point := self.working_points.get(new):
                phases = point.arrival_phases_rad.get(old, {})
                where = f"working_points.{new}.arrival_phases_rad.{old}"
                yield from _absent(where, phases, (qubit for qubit in after if qubit in before))
        for gate in device.all_gates:
            if tuned := self.gates.get(gate.name):
                turned = device.disturbed_by(gate)
                yield from _absent(f"gates.{gate.name}.phases_rad", tuned.phases_rad, turned)
        if (plan := self.plan) and device.planned:
            yield from (
                f"plan.gates.{g.name}" for g in device.gates if not plan.gate_for(g, device)
            )
            for name, qubits in device.working_points.items():
                planned = plan.working_points.get(name, {})
                yield from _absent(f"plan.working_points.{name}", planned, qubits)


def _opened(node: Any) -> dict[str, Any]:
    """A copy of one level. What lies below it is shared, and so is not validated again."""
    if not isinstance(node, BaseModel | dict | None):
        raise TypeError(f"a path goes on past {node!r}")
    return dict(node or {})


def _absent(where: str, values: Mapping[str, object], names: Iterable[str]) -> Iterator[str]:
    return (f"{where}.{name}" for name in names if name not in values)
