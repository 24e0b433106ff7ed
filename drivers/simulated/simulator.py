"""The simulated lab as one QCoDeS instrument, so that a station file can bring it into being."""

from pathlib import Path
from typing import TypeVar

import numpy as np
from pydantic import ValidationError
from qcodes.validators import Ints
from ruamel.yaml.error import YAMLError

from drivers.errors import InstrumentError, StationError
from drivers.identity import VirtualInstrument
from drivers.simulated import playback, visa
from drivers.simulated.awg import AWG5208, AWG70002A, Awg
from drivers.simulated.cables import Cables
from drivers.simulated.evolution import Evolution, State
from drivers.simulated.faults import Faults
from drivers.simulated.parameters import Chip
from drivers.simulated.readout import Chain, FeedLine, Record
from drivers.simulated.scpi import ScpiInstrument
from drivers.simulated.sources import GS200, N5183B, SGS100A, MicrowaveSource

_MODELS = {model.__name__: model for model in (AWG70002A, AWG5208, SGS100A, N5183B, GS200)}
_Model = TypeVar("_Model", bound=ScpiInstrument)


class Simulator(VirtualInstrument):
    """Plugs in the instruments of a chip file, each at TCPIP0::<host>::INSTR.

    Its snapshot holds none of the chip's parameters. Beside the chip file, it reads the faults to
    suffer from faults.yaml, and keeps the chip's age in chip-time.txt.
    """

    def __init__(self, name: str, chip_file: Path) -> None:
        if name != "simulator":
            raise StationError("name it 'simulator': that is how results get labelled as simulated")
        try:
            chip = Chip.read(chip_file)
        except (OSError, YAMLError, ValidationError) as error:
            raise StationError(f"{chip_file.name}: {error}") from error
        self._age_file = chip_file.with_name("chip-time.txt")
        age_s = self._read_age()
        super().__init__(name)
        self.faults = Faults(chip_file.with_name("faults.yaml"), chip.instruments)
        self._chip = chip
        self._cables, self._evolution, self._feed_line = (
            Cables(chip),
            Evolution(chip),
            FeedLine(chip),
        )
        self.instruments = {host: _MODELS[model]() for host, model in chip.instruments.items()}
        for host, instrument in self.instruments.items():
            visa.plug_in(_address(host), visa.Socket(host, instrument, self.faults))
        self.rng = np.random.default_rng(0)
        self.noise_seed = self.add_parameter(
            "noise_seed", set_cmd=self._reseed, initial_value=0, vals=Ints(min_value=0)
        )
        self.chip_time = self.add_parameter(
            "chip_time", unit="s", set_cmd=self._write_age, initial_cache_value=age_s
        )

    def records(self, samples: int, count: int) -> list[Record]:
        """What follows each digitiser trigger of one pass, when `count` records are taken."""
        shots, pass_s = self._shots()
        if not shots:
            raise InstrumentError("the digitiser timed out: no trigger came")
        records = [self._play(shot, samples)[1] for shot in shots]
        self.chip_time.set(self.chip_time.get() + pass_s * count / len(shots))
        return records

    def states(self) -> list[State]:
        """The chip's state as each readout begins, for checking the model against other solvers."""
        return [self._play(shot, 256)[0] for shot in self._shots()[0]]

    def close(self) -> None:
        for host in vars(self).get("instruments", ()):
            visa.unplug(_address(host))
        super().close()

    def _shots(self) -> tuple[list[playback.Shot], float]:
        control, drive = (self._at(h, Awg) for h in (self._chip.control_awg, self._chip.drive_awg))
        return playback.shots(control, drive, self._chip)

    def _play(self, shot: playback.Shot, samples: int) -> tuple[State, Record]:
        chain = self._chain()
        start, pulse = self._feed_line.pulse(shot, samples)
        biases_v = {host: s.volts for host, s in self.instruments.items() if isinstance(s, GS200)}
        controls = self._cables.controls(shot, biases_v, self.chip_time.get() / 3600, max(start, 1))
        state = self._evolution.run(controls, self._feed_line.probed(pulse, chain))
        frequencies_ghz = controls.frequencies_ghz[list(state.qubits), -1]
        populations = self._evolution.register(state.qubits).populations(
            state.packed, frequencies_ghz
        )
        qubits_ghz = dict(zip(state.qubits, frequencies_ghz.tolist(), strict=True))
        response = self._feed_line.response(pulse, chain, qubits_ghz)
        return state, Record(response, populations)

    def _chain(self) -> Chain:
        line = self._chip.readout
        lo, pump = (self._at(host, MicrowaveSource) for host in (line.lo, line.amplifier.pump))
        return Chain(
            lo.frequency_ghz if lo.is_on else None,
            pump.frequency_ghz if pump.is_on else None,
            pump.power_dbm,
            self._at(line.amplifier.bias_source, GS200).volts,
        )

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


def _address(host: str) -> str:
    return f"TCPIP0::{host}::INSTR"
