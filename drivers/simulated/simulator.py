"""The simulated lab as one QCoDeS instrument, so that a station file can bring it into being."""

from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np
from qcodes.validators import Ints

from drivers.errors import InstrumentError, StationError
from drivers.identity import VirtualInstrument
from drivers.simulated import visa
from drivers.simulated.aftermath import starts_excited
from drivers.simulated.awg import Awg
from drivers.simulated.awg_models import AWG5208, AWG70002A
from drivers.simulated.cables import Cables, Steady
from drivers.simulated.evolution import Evolution, State
from drivers.simulated.faults import DIGITISER, Faults
from drivers.simulated.noise import Offsets
from drivers.simulated.parameters import Chip
from drivers.simulated.playback import Indices, Shot, perform
from drivers.simulated.readout import Chain, FeedLine, Record
from drivers.simulated.scpi import ScpiInstrument
from drivers.simulated.sources import GS200, N5183B, SGS100A, MicrowaveSource
from drivers.simulated.transmons import at_rest

_MODELS = {model.__name__: model for model in (AWG70002A, AWG5208, SGS100A, N5183B, GS200)}
_Model = TypeVar("_Model", bound=ScpiInstrument)


class Recording(NamedTuple):
    records: list[Record]
    order: Indices
    """For each trigger, which of the records follows it."""
    backlog: int
    """How many of the triggers came while the computer was waiting for the control AWG."""


class _Conditions(NamedTuple):
    """All that a shot's outcome depends on, besides the samples."""

    steady: Steady
    offsets: Offsets
    chain: Chain
    samples: int
    late_ticks: int


class _Outcome(NamedTuple):
    state: State
    record: Record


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
        self._chip = chip
        self._cables, self._evolution, self._feed_line = (
            Cables(chip),
            Evolution(chip),
            FeedLine(chip),
        )
        self._conditions: _Conditions | None = None
        self._outcomes: dict[Shot, _Outcome] = {}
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

    def record(self, samples: int, count: int, threshold_v: float) -> Recording:
        """What follows the first `count` triggers that a digitiser with this threshold acts on."""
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
        offsets = Offsets.draw(self._chip, self.wander_seed.get())
        conditions = _Conditions(self._steady(), offsets, self._chain(), samples, late_ticks)
        known = self._outcomes if conditions == self._conditions else {}
        # A shot is worked out from where it parts from the last, so the order matters to speed.
        in_turn = _as_first_played(shots, order)
        outcomes = {shot: known.get(shot) or self._play(shot, conditions) for shot in in_turn}
        self._conditions, self._outcomes = conditions, outcomes
        self._played = shots, order
        self.chip_time.set(self.chip_time.get() + duration_s)
        waited = min(1.0, self._at(self._chip.control_awg, Awg).answering_s / duration_s)
        return Recording([outcomes[shot].record for shot in shots], order, int(waited * count))

    def states(self) -> list[State]:
        """The chip's state at each of the last records, for checking against other solvers."""
        shots, order = self._played
        return [self._outcomes[shots[index]].state for index in order]

    def close(self) -> None:
        for host in vars(self).get("instruments", ()):
            visa.unplug(_address(host))
        super().close()

    def _play(self, shot: Shot, conditions: _Conditions) -> _Outcome:
        steady, offsets, chain, samples, late_ticks = conditions
        pulse = self._feed_line.pulse(shot, samples, late_ticks)
        controls = self._cables.controls(shot, steady, offsets.drive_gain, max(pulse.start, 1))
        qubits_ghz = controls.frequencies_ghz[:, -1]
        probed = self._feed_line.probed(pulse, chain, qubits_ghz.tolist())
        excited = starts_excited(self._chip, shot, self._cables.frequencies_ghz(shot, steady))
        state = self._evolution.run(controls, probed, offsets, excited, self.check_in.get())
        populations = self._evolution.register(state.qubits).populations(
            state.packed, qubits_ghz[list(state.qubits)]
        )
        excitable = state.qubits
        for index, population in enumerate(excited):
            if probed[index] and population and index not in excitable:
                excitable += (index,)
                populations = np.outer(populations, at_rest(population)).ravel()
        response = self._feed_line.response(pulse, chain, qubits_ghz.tolist(), excitable)
        return _Outcome(state, Record(response, populations))

    def _awgs(self) -> dict[str, Awg]:
        hosts = self._chip.control_awg, *self._chip.drive_awgs
        return {host: self._at(host, Awg) for host in hosts}

    def _steady(self) -> Steady:
        control, hours = self._at(self._chip.control_awg, Awg), self.chip_time.get() / 3600
        qubits = self._chip.qubits.values()
        return Steady(
            tuple(self._at(qubit.flux.source, GS200).volts for qubit in qubits),
            tuple(control.offset_v(qubit.flux.channel) for qubit in qubits),
            tuple(round(1e3 * qubit.drift_mhz_per_hour * hours) for qubit in qubits),
        )

    def _chain(self) -> Chain:
        line = self._chip.readout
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
