"""The simulated lab as one QCoDeS instrument, so that a station file can bring it into being."""

import threading
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from qcodes.validators import Ints

from drivers.errors import InstrumentError, StationError
from drivers.identity import VirtualInstrument
from drivers.simulated import outcomes, visa
from drivers.simulated.awg import Awg
from drivers.simulated.awg_models import AWG5208, AWG70002A
from drivers.simulated.chance import Levels
from drivers.simulated.errors import NotSimulatedError
from drivers.simulated.evolution import State
from drivers.simulated.faults import DIGITISER, Faults
from drivers.simulated.flux import Steady
from drivers.simulated.fridge import Conditions, Fridge, Outcome
from drivers.simulated.noise import Offsets
from drivers.simulated.parameters import Chip, ReadoutLine
from drivers.simulated.playback import Indices, Shot, perform
from drivers.simulated.readout import Chain
from drivers.simulated.response import Response
from drivers.simulated.scpi import ScpiInstrument
from drivers.simulated.sources import GS200, N5183B, SGS100A, MicrowaveSource

_MODELS = {model.__name__: model for model in (AWG70002A, AWG5208, SGS100A, N5183B, GS200)}
_Model = TypeVar("_Model", bound=ScpiInstrument)


class Record(NamedTuple):
    """All that can come back on one feed line after a trigger."""

    response: Callable[[], Response]
    levels: Callable[[Indices], Levels]
    """The levels of the response's qubits at some of the triggers that it follows."""


class Recording(NamedTuple):
    records: list[Record]
    order: Indices
    """For each trigger, which of the records follows it."""
    backlog: int
    """How many of the triggers came while the computer was waiting for the control AWG."""
    rng: np.random.Generator
    """For the line's noise."""


class Simulator(VirtualInstrument):
    """Plugs in the instruments of a chip file, each at TCPIP0::<host>::INSTR.

    Its snapshot holds none of the chip's parameters. Beside the chip file, it reads the faults to
    suffer from faults.yaml, and keeps the chip's age in chip-time.txt.
    """

    def __init__(self, name: str, chip_file: Path) -> None:
        if name != "simulator":
            raise StationError("name it 'simulator': that is how results get labelled as simulated")
        chip = Chip.read(chip_file)
        self._age_file = chip_file.with_name("chip-time.txt")
        age_s = self._read_age()
        self.faults = Faults(chip_file.with_name("faults.yaml"), chip.instruments)
        super().__init__(name)
        self._chip, self._fridge = chip, Fridge(chip, lambda: self.check_in.get())
        self._recording = threading.Lock()
        self._untaken: dict[tuple[str, int], tuple[int, Recording]] = {}
        """By feed line and start of the control AWG: a record's samples, and the recording."""
        self._conditions: Conditions | None = None
        self._outcomes: dict[Shot, Outcome] = {}
        """The outcomes of the last acquisition, whose shots the next often repeats."""
        self._played: tuple[list[Shot], Indices] = [], np.zeros(0, int)
        self.instruments = {
            host: _MODELS[model](chip.options.get(host), host not in chip.without_reference)
            for host, model in chip.instruments.items()
        }
        for host, instrument in self.instruments.items():
            instrument.refuses = partial(self.faults.refuses, host)
            visa.plug_in(_address(host), visa.Socket(host, instrument, self.faults))
        self.rng = np.random.default_rng(0)
        self.noise_seed = self.add_parameter(
            "noise_seed", set_cmd=self._reseed, initial_value=0, vals=Ints(min_value=0)
        )
        self.wander_seed = self.add_parameter(
            "wander_seed",
            docstring="Fixes where the chip has wandered to.",
            set_cmd=None,
            initial_value=0,
            vals=Ints(min_value=0),
        )
        self.check_in = self.add_parameter(
            "check_in",
            docstring="Called before each shot that is worked out. It may raise, to break off.",
            set_cmd=None,
            initial_value=lambda: None,
            snapshot_exclude=True,
        )
        self.chip_time = self.add_parameter(
            "chip_time", unit="s", set_cmd=self._write_age, initial_cache_value=age_s
        )

    def record(self, samples: int, count: int, threshold_v: float, line: str = "") -> Recording:
        """What follows the first `count` triggers that a digitiser with this threshold acts on.

        The digitisers of several feed lines may ask from their own threads, for the same shots.
        """
        if line not in self._chip.readouts:
            raise StationError(f"the chip file's more_readouts has no feed line {line}")
        with self._recording:
            start = self._at(self._chip.control_awg, Awg).starts
            if (line, start) not in self._untaken:
                made = self._record_all(samples, count, threshold_v)
                self._untaken = {(name, start): (samples, each) for name, each in made.items()}
            made_with, recording = self._untaken.pop((line, start))
        if made_with != samples:
            raise NotSimulatedError("the simulated chip needs digitisers of equal record_samples")
        return recording

    def states(self) -> list[State]:
        """The chip's state at each of the last records, for checking against other solvers.

        It is empty for a shot that was followed part by part: see `groups`.
        """
        shots, order = self._played
        return [self._outcomes[shots[index]].state for index in order]

    def groups(self) -> list[Sequence[outcomes.Group]]:
        """Likewise, what the levels of the qubits that were read out are drawn from."""
        shots, order = self._played
        return [self._outcomes[shots[index]].groups for index in order]

    def close(self) -> None:
        for host in vars(self).get("instruments", ()):
            visa.unplug(_address(host))
        super().close()

    def _record_all(self, samples: int, count: int, threshold_v: float) -> dict[str, Recording]:
        faults = {(fault.kind, fault.instrument) for fault in self.faults.at_acquisition()}
        if ("timeout", DIGITISER) in faults:
            raise InstrumentError("the digitiser timed out")
        deaf = [host for kind, host in faults if kind == "missed_trigger"]
        triggers = count + (DIGITISER in deaf)
        shots, order, duration_s = perform(self._awgs(), self._chip, triggers, threshold_v, deaf)
        if not shots:
            raise InstrumentError("the digitiser timed out: no trigger came")
        if DIGITISER in deaf:
            order = np.delete(order, len(order) // 3)
        if ("short_acquisition", DIGITISER) in faults:
            order = order[: count // 2]

        late_ticks = int(("phase_jump", DIGITISER) in faults)
        chains = tuple(map(self._chain, self._chip.readouts.values()))
        offsets = Offsets.draw(self._chip, self.wander_seed.get())
        conditions = Conditions(self._steady(), offsets, chains, samples, late_ticks)
        known = self._outcomes if conditions == self._conditions else {}
        # A shot is worked out from where it parts from the last, so the order matters to speed.
        in_turn = _as_first_played(shots, order)
        found = {shot: known.get(shot) or self._fridge.play(shot, conditions) for shot in in_turn}
        self._conditions, self._outcomes = conditions, found
        self._played = shots, order
        self.chip_time.set(self.chip_time.get() + duration_s)
        waited = min(1.0, self._at(self._chip.control_awg, Awg).answering_s / duration_s)
        played, backlog = [found[shot] for shot in shots], int(waited * count)
        if self._chip.more_readouts:
            return self._by_line(played, order, backlog)
        records = [Record(each.responses[""], partial(self._draw, each)) for each in played]
        return {"": Recording(records, order, backlog, self.rng)}

    def _draw(self, outcome: Outcome, triggers: Indices) -> Levels:
        return outcomes.draw(outcome.groups, len(triggers), self.rng)

    def _by_line(self, played: list[Outcome], order: Indices, backlog: int) -> dict[str, Recording]:
        """Qubits on different lines may be entangled, so all levels are drawn first."""
        levels = np.zeros((len(self._chip.qubits), len(order)), np.int8)
        for index, triggers in outcomes.by_value(order):
            rows = np.array(outcomes.qubits_of(played[index].groups), int)
            levels[np.ix_(rows, triggers)] = self._draw(played[index], triggers)

        def record(outcome: Outcome, line: str) -> Record:
            rows = np.array(self._fridge.on_line(line, outcome.groups), int)
            return Record(outcome.responses[line], lambda triggers: levels[np.ix_(rows, triggers)])

        lines = self._chip.readouts
        return {
            line: Recording([record(each, line) for each in played], order, backlog, rng)
            for line, rng in zip(lines, self.rng.spawn(len(lines)), strict=True)
        }

    def _awgs(self) -> dict[str, Awg]:
        hosts = self._chip.control_awg, *self._chip.more_control_awgs, *self._chip.drive_awgs
        return {host: self._at(host, Awg) for host in hosts}

    def _steady(self) -> Steady:
        modes, hours = self._chip.modes.values(), self.chip_time.get() / 3600
        lines, control = [mode.flux for mode in modes], self._chip.control_awg
        return Steady(
            tuple(self._at(x.source, GS200).volts if x else 0 for x in lines),
            tuple(self._at(x.awg or control, Awg).offset_v(x.channel) if x else 0 for x in lines),
            tuple(round(1e3 * mode.drift_mhz_per_hour * hours) for mode in modes),
        )

    def _chain(self, line: ReadoutLine) -> Chain:
        lo = self._at(line.lo, MicrowaveSource)
        if line.amplifier is None:
            return Chain(lo.carrier_ghz, lo.power_dbm)
        pump = self._at(line.amplifier.pump, MicrowaveSource)
        bias_v = self._at(line.amplifier.bias_source, GS200).volts
        return Chain(lo.carrier_ghz, lo.power_dbm, pump.carrier_ghz, pump.power_dbm, bias_v)

    def _at(self, host: str, model: type[_Model]) -> _Model:
        instrument = self.instruments.get(host)
        if not isinstance(instrument, model):
            raise StationError(f"the chip file needs a {model.__name__} at {host}")
        return instrument

    def _read_age(self) -> float:
        try:
            return float(self._age_file.read_bytes())
        except FileNotFoundError:
            return 0.0
        except (OSError, ValueError) as error:
            raise StationError(f"{self._age_file.name}: expected a number of seconds") from error

    def _write_age(self, age_s: float) -> None:
        draft = self._age_file.with_name(f".{self._age_file.name}")
        draft.write_text(f"{float(age_s)!r}\n")
        draft.replace(self._age_file)

    def _reseed(self, seed: int) -> None:
        self.rng = np.random.default_rng(seed)


def _as_first_played(shots: list[Shot], order: Indices) -> list[Shot]:
    firsts = np.full(len(shots), len(order))
    np.minimum.at(firsts, order, np.arange(len(order)))
    return [shots[index] for index in firsts.argsort()]


def _address(host: str) -> str:
    return f"TCPIP0::{host}::INSTR"
