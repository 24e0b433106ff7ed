"""A chip with couplers in its rack, played sample by sample, with no scheduler or calibration."""

from contextlib import closing, contextmanager
from copy import deepcopy
from dataclasses import dataclass, field
from itertools import pairwise
from math import acos, ceil, pi, tau
from unittest.mock import patch

import numpy as np
from scipy.optimize import minimize_scalar, newton

from drivers.layout import Layout
from drivers.rack import Rack
from drivers.simulated import outcomes
from drivers.simulated.coupled import density
from drivers.simulated.coupled.engine import CoupledChip
from drivers.simulated.parameters import Chip
from labserver.lab import creation, station_file, wiring
from labserver.lab.datasheet import PI_AREA_V_NS, Datasheet
from sequences import program, shapes
from sequences.calibration import Calibration
from sequences.device import Device
from sequences.program import Entry, Segment, Waveform
from sequences.reference import MICROSECOND, TRIGGER, readout_lines
from sequences.schedule import DrivePulse, Readout, Tone
from tests.support.chip import edit_yaml
from tests.support.coupled import bare_ghz, spectrum

COUPLER = {"max_ghz": 6.9, "anharmonicity_mhz": 250, "coupling_mhz": 90, "direct_mhz": 6}
PULSE_NS, DELAY_NS, GATE_NS = 32, 120, 60
TICK_NS = 0.4


def lattice(rows, columns, t1_us=60, **qubit):
    """A datasheet of fixed qubits at 5.00 and 5.12 GHz, like a chessboard."""
    places = {(r, c): f"q{r * columns + c}" for r in range(rows) for c in range(columns)}
    key = "max_ghz" if qubit.pop("tunable", False) else "frequency_ghz"
    qubits = {
        name: {
            key: 5 + 0.12 * ((r + c) % 2) + 0.007 * r + 0.003 * c,
            "resonator_ghz": 6.35 + 0.06 * (index % 5),
            "t1_us": t1_us,
            **qubit,
        }
        for index, ((r, c), name) in enumerate(places.items())
    }
    couplers = {
        f"{name}-{places[other]}": COUPLER | {"t1_us": t1_us / 2, "t2_us": t1_us / 6}
        for (r, c), name in places.items()
        for other in ((r, c + 1), (r + 1, c))
        if other in places
    }
    return {"qubits": qubits, "couplers": couplers, "flux_period_v": 2, "amplifier": False}


def flawless(sheet):
    """The changes to its chip file that leave a chip with no heat, decay or noise."""
    lasting = {"t1_us": 1e5, "t2_us": 2e5, "flux_noise": None}
    changes = {f"qubits.{name}.thermal_population": 0 for name in sheet["qubits"]}
    for section in ("qubits", "couplers"):
        changes |= {f"{section}.{n}.{key}": v for n in sheet[section] for key, v in lasting.items()}
    return changes


@dataclass
class Score:
    """What to play. Times are in nanoseconds, from the arrival of the drive's first sample."""

    turns: list = field(default_factory=list)
    """Each a qubit, a start, an angle and an axis."""
    flux: list = field(default_factory=list)
    """Each a qubit or coupler, a start, and volts."""
    end_ns: float = 0

    def turn(self, angles, axis=0.0):
        self.turns += [(qubit, self.end_ns, angle, axis) for qubit, angle in angles.items()]
        return self.wait(PULSE_NS)

    def pulse(self, volts):
        self.flux += [(owner, self.end_ns, each) for owner, each in volts.items()]
        return self.wait(TICK_NS * max(map(len, volts.values())) + 4)

    def wait(self, duration_ns):
        self.end_ns += duration_ns
        return self


class Bench:
    def __init__(self, folder, sheet, changes=None, station=None):
        self.folder, self.sheet = folder, Datasheet.model_validate(sheet)
        for name, text in creation._rack_files(self.sheet, {}).items():
            (folder / name).write_text(text, encoding="utf-8")
        edit_yaml(folder / "chip.yaml", {"wander": {}, **(changes or {})})
        edit_yaml(folder / "station.yaml", station or {})
        self.chip = Chip.read(folder / "chip.yaml")
        self.device = _device(self.sheet, self.chip)
        self.rack = Rack(station_file.parse((folder / "station.yaml").read_bytes()), folder)
        self.place({name: self._least_zz_ghz(name) for name in self.chip.couplers})

    def close(self):
        self.rack.close()

    def place(self, frequencies_ghz):
        """Bias these qubits and couplers to these bare frequencies."""
        self.biases_v = getattr(self, "biases_v", {}) | {
            name: self._quanta(name, ghz) / self.chip.modes[name].flux.bias_quanta_per_v
            for name, ghz in frequencies_ghz.items()
        }
        self.bare_ghz = bare_ghz(self.chip, self.biases_v)
        self.qubits_ghz = {q: spectrum(self.chip, self.bare_ghz, [q])[1] for q in self.chip.qubits}
        self.calibration = _calibration(self.sheet, self.biases_v)
        self.rack.prepare(self.device, self.calibration)

    def swoop(self, name, to_ghz, duration_ns=GATE_NS):
        """Volts that take a coupler there and back, as sin^2 in the inverse of its detuning."""
        upper_ghz = max(self.bare_ghz[qubit] for qubit in name.split("-"))
        idle, near = 1 / (self.bare_ghz[name] - upper_ghz), 1 / (to_ghz - upper_ghz)
        count = round(duration_ns / TICK_NS)
        path = idle + (near - idle) * np.sin(pi * (np.arange(count) + 0.5) / count) ** 2
        return np.array([self.step_v(name, upper_ghz + 1 / each) for each in path])

    def cz(self, name):
        """A pulse whose conditional phase is pi, and the phase that it leaves on each qubit."""
        first, second = name.split("-")
        upper_ghz = max(self.bare_ghz[first], self.bare_ghz[second])

        def phases(volts, *pairs):
            scores = [
                Score().turn({one: pi / 2} | others).pulse({name: volts}).turn({one: pi / 2}, axis)
                for one, others in pairs
                for axis in (0, pi / 2)
            ]
            ones = [one for one, _ in pairs for _ in range(2)]
            x, y = (2 * self.excited(scores, ones) - 1).reshape(-1, 2).T
            return np.arctan2(y, x)

        def miss(above_ghz):
            volts = self.swoop(name, upper_ghz + above_ghz)
            return (np.diff(phases(volts, (second, {}), (second, {first: pi})))[0] % tau) - pi

        volts = self.swoop(name, upper_ghz + newton(miss, 0.06, x1=0.07, tol=3e-4))
        return volts, dict(
            zip((first, second), phases(volts, (first, {}), (second, {})), strict=True)
        )

    def step_v(self, name, to_ghz):
        quanta = self._quanta(name, to_ghz) - self._quanta(name, self.bare_ghz[name])
        return quanta / self.chip.modes[name].flux.quanta_per_v

    def entry(self, score, read=None):
        read, ticks = read or list(self.chip.qubits), lambda ns: round(ns / TICK_NS)
        start = 10 * ceil(ticks(DELAY_NS + score.end_ns + 4) / 10)
        length = MICROSECOND * ceil((start + ticks(1000)) / MICROSECOND)
        tones = tuple(
            Tone(
                self.sheet.qubits[qubit].resonator_ghz - self.device.readout_lo_ghz,
                0.05,
                self.device.qubits[qubit].feed_line,
            )
            for qubit in read
        )
        pulse = Readout(start, ticks(640), tones)
        control = readout_lines(pulse, 0, length, self.device, self.calibration)
        control[program.DRIVE_TRIGGER] = shapes.marker(((0, TRIGGER),), length)
        for owner in {owner for owner, _, _ in score.flux}:
            volts = np.zeros(length)
            for _, start_ns, samples in (each for each in score.flux if each[0] == owner):
                volts[ticks(DELAY_NS + start_ns) :][: len(samples)] = samples
            settling = (self.calibration.couplers | self.calibration.qubits)[owner].settling
            control[program.flux_line(owner)] = Waveform.of(shapes.predistort(volts, settling))
        drive, drive_ticks = {}, max(240, ticks(score.end_ns))
        for qubit in {qubit for qubit, *_ in score.turns}:
            line, ghz = wiring.drive_line(qubit), self.qubits_ghz[qubit]
            pulses = tuple(
                DrivePulse(
                    line,
                    qubit,
                    ticks(start_ns),
                    ticks(PULSE_NS),
                    angle / pi * PI_AREA_V_NS / PULSE_NS,
                    ghz,
                    (tau * ghz * start_ns + axis) % tau,
                )
                for name, start_ns, angle, axis in score.turns
                if name == qubit
            )
            drive[line] = shapes.drive(pulses, 0, drive_ticks, 0.25)
        return Entry(
            (Segment(10 * drive_ticks, drive),),
            (Segment(length, control), Segment(MICROSECOND, {}, self.device.timing.repetition_us)),
            tuple(tone.offset_ghz for tone in tones),
            tuple(tone.feed_line for tone in tones),
        )

    def groups(self, entries, **seeds):
        """For each entry, what the readout draws its levels from."""
        self.rack.play(entries, 1, **seeds)
        first = Layout([entry.tones_ghz for entry in entries], 1).leading
        return self.rack.station.simulator.groups()[first : first + len(entries)]

    def excited(self, scores, qubit, **seeds):
        """For each score, the chance of |1> of one qubit, or of each of a list in turn."""
        qubits = [qubit] * len(scores) if isinstance(qubit, str) else qubit
        entries = [self.entry(score, [each]) for score, each in zip(scores, qubits, strict=True)]
        return np.array([group.chances[1] for (group,) in self.groups(entries, **seeds)])

    def levels(self, score, read, shots, seed=0):
        """(qubits, shots), as the readout would find them."""
        (groups,) = self.groups([self.entry(score, read)])
        drawn = outcomes.draw(groups, shots, np.random.default_rng(seed))
        names = [list(self.chip.qubits)[index] for index in outcomes.qubits_of(groups)]
        return drawn[list(map(names.index, read))]

    def ghz(self, line):
        """The score that entangles a line of qubits, each by a CNOT from the one before."""
        score = Score().turn({line[0]: pi / 2})
        for pair in pairwise(line):
            name = next(name for name in self.chip.couplers if {*name.split("-")} == {*pair})
            volts, phases = self.cz(name)
            score.turn({pair[1]: pi / 2}).pulse({name: volts})
            score.turn({pair[1]: pi / 2}, phases[pair[1]] + pi)
        return score

    def ghz_fidelity(self, line, shots):
        """Its squared fidelity to a GHZ state of any phase, from populations and parities."""
        score, parities = self.ghz(line), []
        levels = self.levels(score, line, shots)
        for axis in (0, pi / 2 / len(line)):
            turned = deepcopy(score).turn(dict.fromkeys(line, pi / 2), axis)
            signs = np.take([1, -1, 0], self.levels(turned, line, shots))
            parities.append(signs.prod(axis=0).mean())
        alike = (levels == 0).all(axis=0) | (levels == 1).all(axis=0)
        return (alike.mean() + np.hypot(*parities)) / 2

    def played(self, entry):
        """The arguments with which `CoupledChip.play` gets an entry that has a drive pulse."""
        with patch.object(CoupledChip, "play", autospec=True, side_effect=CoupledChip.play) as play:
            self.rack.play([entry], 1)
        calls = (call.args for call in play.call_args_list)
        return next(
            args for args in calls if any(b and any(b.steps[0].clips) for b in args[1].bursts)
        )

    def state(self, entry):
        """The density matrix of all the qubits as one group, in the frame of 6.25 GHz."""
        engine, shot, tuning, offsets, _ = self.played(entry)
        course, qubits = engine.course(shot, tuning, offsets)[0], tuple(range(len(tuning.qubits)))
        rho = density.evolved(qubits, list(map(course.start, qubits)), course.steps(qubits))
        frame = np.ones(1)
        for dressed in tuning.qubits:
            frame = np.kron(frame, np.exp(-1j * tau * dressed.turns.at(tuning.end)))
        return frame[:, None] * rho * frame.conj()

    def _quanta(self, name, ghz):
        mode = self.chip.modes[name]
        alpha = mode.anharmonicity_mhz / 1e3
        return acos(((ghz + alpha) / (mode.max_ghz + alpha)) ** 2) / pi

    def _least_zz_ghz(self, name):
        pair = name.split("-")
        qubits = {qubit: self.chip.qubits[qubit] for qubit in pair}
        alone = self.chip.model_copy(
            update={"qubits": qubits, "couplers": {name: self.chip.couplers[name]}}
        )

        def zz_ghz(ghz):
            energies = spectrum(alone, bare_ghz(alone, {}) | {name: ghz}, pair)
            return abs(energies[3] - energies[2] - energies[1])

        middle = np.mean([qubit.top_ghz for qubit in qubits.values()])
        return minimize_scalar(zz_ghz, bounds=(middle + 1.3, middle + 1.5), method="bounded").x


@contextmanager
def bench(*arguments, **more):
    with closing(Bench(*arguments, **more)) as opened:
        yield opened


def _device(sheet, chip):
    qubits = {
        name: {
            "drive_line": wiring.drive_line(name),
            "anharmonicity_mhz": qubit.anharmonicity_mhz,
            "has_flux_line": bool(qubit.max_ghz),
            "feed_line": sheet.feed_lines[name],
        }
        for name, qubit in sheet.qubits.items()
    }
    timing = dict.fromkeys(
        ["switch_margin_ns", "flux_margin_ns", "change_edge_ns", "lead_in_ns"], 2
    )
    rest_us = ceil(5 * max(qubit.t1_us for qubit in chip.qubits.values()))
    return Device.model_validate(
        {
            "name": "bench",
            "qubits": qubits,
            "buses": sheet.pairs,
            "couplers": {
                name: {"anharmonicity_mhz": 250, "direct_mhz": 6} for name in sheet.couplers
            },
            "working_points": {"A": {name: qubit.top_ghz for name, qubit in sheet.qubits.items()}},
            "parking_ghz": 4,
            "gates": [],
            "networks": {},
            "readout_lo_ghz": min(sheet.resonators_ghz) - 0.1,
            "timing": timing | {"pulse_ns": PULSE_NS, "readout_ns": 640, "repetition_us": rest_us},
            "limits": {"drive_v": 0.25, "flux_v": 0.75, "readout_v": 0.75},
        }
    )


def _calibration(sheet, biases_v):
    """Only the biases and the first settling time are true."""

    def line(name, design):
        arc = {"max_ghz": design.max_ghz, "sweet_spot_v": 0, "period_v": 2}
        return {
            "bias_v": biases_v.get(name, 0),
            "spectrum": arc if design.max_ghz else None,
            "settling": {"overshoot": 0.04, "time_ns": 30},
        }

    readout = {"amplitude_v": 0.05, "ground_v": (0, 0), "excited_v": (1, 0)}
    readout |= {"p1_given_0": 0, "p0_given_1": 0}
    qubits = {
        name: line(name, qubit)
        | {"switch_delay_ns": 0, "t1_us": 1, "t2_us": 1}
        | {"readout": readout | {"frequency_ghz": qubit.resonator_ghz}}
        for name, qubit in sheet.qubits.items()
    }
    couplers = {name: line(name, c) | {"coupling_mhz": 90} for name, c in sheet.couplers.items()}
    return Calibration.model_validate(
        {
            "drive_delay_ns": DELAY_NS,
            "readout_delay_ns": 260,
            "qubits": qubits,
            "couplers": couplers,
            "working_points": {},
            "gates": {},
        }
    )
