"""Tektronix AWGs of the 70000 and 5200 series: their clock, trigger input and outputs."""

import time
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

from drivers.errors import InstrumentError, StationError, UnfitError
from drivers.link import Link
from drivers.ports import Port, Wire
from drivers.units.unit import Choices, Condition, ScpiUnit, Setting, agree

STOPPED, WAITING, RUNNING = "0", "1", "2"
RUN_STATE = "AWGC:RST?"
TRIGGER_HIGH_V = 1.0
_LEVEL_TOLERANCE_V = 2e-3
_START_POLLS_S = (0, 0.01, 0.02, 0.05, *(0.1,) * 100)
"""An AWG may say that it has carried out RUN before it is ready. QCoDeS also polls for 10 s."""
_HIGHEST_THRESHOLD_V = 5.0
_EXTERNAL_REFERENCE = "Internal, 10 MHZ ref."
_MOST_VPP_WITHOUT_OPTION_DC = 0.75
_NO_REFERENCE = (
    "Connect 10 MHz to its Reference In; or, if this AWG is the rack's reference, "
    "set its clock_source to Internal in station.yaml"
)


class Awg(ScpiUnit):
    def __init__(
        self,
        driver: TektronixAWG70000Base,
        wires: Sequence[Wire],
        sample_rate_hz: float,
        threshold_v: float | None = None,
        *,
        loops: bool = False,
    ) -> None:
        """With `threshold_v`, the AWG waits for a trigger at input A; without, for `trigger`.

        One that `loops` waits again after every shot.
        """
        super().__init__(driver)
        self.driver, self._rate_hz, self._threshold_v = driver, sample_rate_hz, threshold_v
        self._is_5200, self._loops = driver.model == "5208", loops
        self.wires: dict[int, dict[int, Wire]] = {}
        """By channel, and then by marker; 0 is the analogue output."""
        for wire in wires:
            on_channel = self.wires.setdefault(wire.port.channel, {})
            if on_channel.setdefault(wire.port.marker, wire) != wire:
                raise StationError(f"two lines are wired to the same output of {self.name}")

    def full_scale_vpp(self, channel: int) -> float:
        """A channel that carries only markers gets the least amplitude that every model has."""
        analogue = self.wires[channel].get(0)
        return analogue.level_v if analogue and analogue.level_v else 0.25

    def set_up(self, choices: Choices) -> None:
        super().set_up(choices)
        self._require_options()
        for setting in self._settings(choices):
            self.hold(setting)
        is_locked = self.readings["clock_source"] != "Internal"
        self.reference = "external, accepted" if is_locked else "internal, as station.yaml asks"

    def arm(self) -> None:
        """Return once it waits for its first trigger."""
        outputs = [f"OUTP{channel}:STAT 1" for channel in self.wires]
        (state,) = self.link.run([*outputs, "AWGC:RUN:IMM", "*WAI", RUN_STATE], "starting")
        waits_s = iter(_START_POLLS_S)
        while state != WAITING:
            if (wait_s := next(waits_s, None)) is None:
                raise UnfitError(f"{self.name} did not start: its run state is {state}")
            time.sleep(wait_s)
            (state,) = self.link.read([RUN_STATE], "starting")

    def trigger(self) -> None:
        """Set it playing. No answer is awaited, as the digitiser's buffers fill meanwhile."""
        self.link.send("TRIG:IMM ATR")

    def stop(self) -> None:
        self.link.run(["AWGC:STOP:IMM"], "stopping")

    def probe(self) -> None:
        self.link.ask([RUN_STATE])

    def playing_conditions(self, sequence: str) -> list[Condition]:
        """What must still be so when an acquisition ends."""
        states = [WAITING] if self._loops else [RUNNING]
        if self._threshold_v is not None and not self._loops:
            # If it still waits, its present step shows that, and the error can name the cable.
            states.append(WAITING)
        conditions = [Condition(RUN_STATE, states.__contains__, "it is not playing")]
        for channel in self.wires:
            conditions += [
                Condition(f"OUTP{channel}:STAT?", "1".__eq__, f"channel {channel} is off"),
                Condition(
                    f"SOUR{channel}:CASS?",
                    lambda answer: answer.strip('"').partition(",")[0] == sequence,
                    f"channel {channel} plays something else",
                ),
            ]
        return conditions

    def _require_options(self) -> None:
        rate = f"{self._rate_hz / 1e9:g} GS/s"
        if not self._is_5200:
            self.require_option(["03", "SEQ"], "sequences")
            if self._rate_hz > 16e9:
                self.require_option(["225", "150"], rate)
            return
        self.require_option(["SEQ", "03"], "sequences")
        if (most_vpp := max(map(self.full_scale_vpp, self.wires))) > _MOST_VPP_WITHOUT_OPTION_DC:
            self.require_option(["DC"], f"a full_scale_vpp of {most_vpp:g}")

    def _settings(self, choices: Choices) -> Iterator[Setting]:
        awg = self.driver
        yield Setting(awg.mode, "AWG", "INST:MODE?")
        clock = choices.get(awg.clock_source, _EXTERNAL_REFERENCE)
        if clock == "Internal" and self._threshold_v is not None and not self._loops:
            raise UnfitError(
                f"{self.name} follows another AWG, and would drift from it on its own clock. "
                "Remove its clock_source from station.yaml"
            )
        if self._is_5200:
            # As a slave in Tektronix's own scheme, it would wait for a master that is not there.
            yield self._extra(awg, "synchronised", "SYNC:ENAB", 0)
        yield Setting(awg.clock_source, clock, "CLOC:SOUR?", remedy=_NO_REFERENCE)
        yield Setting(awg.sample_rate, self._rate_hz, "CLOC:SRAT?")
        yield self._extra(awg, "clock_phase", "CLOC:PHAS:ADJ:TIM", 0)
        yield self._extra(awg, "coupling", "INST:COUP:SOUR", "NONE" if self._is_5200 else "OFF")
        yield Setting(awg.all_output_off, False, "OUTP:OFF?")
        yield self._extra(awg, "trigger_impedance", "TRIG:IMP", 50, "ATR")
        # A cable that is left on the control AWG's input must not start it.
        threshold_v = _HIGHEST_THRESHOLD_V if self._threshold_v is None else self._threshold_v
        level = self._extra(awg, "trigger_level", "TRIG:LEV", threshold_v, "ATR")
        yield level._replace(tolerance=0.05)
        if self._threshold_v is not None:
            yield self._extra(awg, "trigger_slope", "TRIG:SLOP", "POS", "ATR")
            yield self._extra(awg, "trigger_mode", "TRIG:MODE", "SYNC", "ATR")
        for channel, wires in self.wires.items():
            yield from self._channel_settings(channel, choices)
            for wire in wires.values():
                yield from self._marker_settings(wire, choices) if wire.port.marker else ()

    def _channel_settings(self, channel: int, choices: Choices) -> Iterator[Setting]:
        output, source = Port(self.driver, channel).output, f"SOUR{channel}"
        yield self._extra(output, "path", f"OUTP{channel}:PATH", "DCHB" if self._is_5200 else "DIR")
        if self._is_5200:
            yield self._extra(output, "dac_mode", f"{source}:DMOD", "NRZ")
            yield self._extra(output, "interpolation", f"{source}:DDR", 0)
        # Each marker takes one bit from the DAC.
        bits = (16 if self._is_5200 else 10) - max(self.wires[channel])
        yield Setting(output.resolution, bits, f"{source}:DAC:RES?")
        level, offset_v = f"{source}:VOLT:LEV:IMM", choices.get(output.offset, 0.0)
        yield Setting(output.awg_amplitude, self.full_scale_vpp(channel), f"{level}:AMPL?", 5e-4)
        if self._is_5200:
            yield Setting(output.offset, offset_v, f"{level}:OFFS?", 5e-4)
        elif offset_v:
            raise UnfitError(
                f"{self.name}: its direct output path has no offset. "
                f"Remove ch{channel}.offset from station.yaml"
            )
        yield Setting(output.hold, "ZERO", f"OUTP{channel}:WVAL:ANAL:STAT?")
        yield self._extra(output, "skew", f"{source}:SKEW", 0)

    def _marker_settings(self, wire: Wire, choices: Choices) -> Iterator[Setting]:
        output, number = wire.port.output, wire.port.marker
        marker = f"SOUR{wire.port.channel}:MARK{number}"
        for level, volts, default_v in (
            ("high", wire.level_v, TRIGGER_HIGH_V),
            ("low", wire.low_v, 0.0),
        ):
            parameter = output.parameters[f"marker{number}_{level}"]
            volts = choices.get(parameter, default_v) if volts is None else volts
            query = f"{marker}:VOLT:LEV:IMM:{level.upper()}?"
            yield Setting(parameter, volts, query, _LEVEL_TOLERANCE_V)
        waiting = output.parameters[f"marker{number}_waitvalue"]
        yield Setting(waiting, "LOW", f"OUTP{wire.port.channel}:WVAL:MARK{number}?")
        yield self._extra(output, f"marker{number}_delay", f"{marker}:DEL", 0)


def wfmx_file(rows: NDArray[np.float64], full_scale_vpp: float) -> bytes:
    """A .wfmx of volts and then markers, as the stock driver makes it, but many times faster."""
    samples: bytes = (rows[0] * (2 / full_scale_vpp)).astype("<f4").tobytes()
    if len(rows) > 1:
        samples += (2.0 ** np.arange(len(rows) - 1) @ rows[1:]).astype(np.uint8).tobytes()
    return _header(rows.shape[1], len(rows) > 1) + samples


@lru_cache(maxsize=256)
def _header(samples: int, has_markers: bool) -> bytes:
    return TektronixAWG70000Base._makeWFMXFileHeader(samples, has_markers).encode("ascii")


def switch_off(awg: TektronixAWG70000Base) -> None:
    """Switch off every channel, including those that the station does not use."""
    channels = range(1, awg.num_channels + 1)
    states = [f"OUTP{channel}:STAT" for channel in channels]
    commands = [*(f"{state} 0" for state in states), "AWGC:STOP:IMM"]
    run_state, *outputs = Link(awg).ask([*commands, RUN_STATE, *(f"{s}?" for s in states)])
    if not all(agree(output, "off") for output in outputs):
        raise InstrumentError("an output reads on")
    if run_state != STOPPED:
        raise InstrumentError("it did not stop")
