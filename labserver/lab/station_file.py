"""station.yaml: reading it, without QCoDeS, which only warns of a key that it does not know.

A constructor refuses an unknown argument by itself, when the rack connects.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    NonNegativeFloat,
    PositiveFloat,
    PositiveInt,
    model_validator,
)

from labserver.errors import InputError, Problem
from labserver.lab.checks import out_of_range, read_as, refuse, unknown
from labserver.readers.documents import parse_document
from sequences.device import Device

NAME = "station.yaml"
_OUR_DRIVERS = "drivers."


class _Closed(BaseModel):
    # The file goes to QCoDeS as it was written, so a number in quotes would stay text.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, strict=True)


class _Options(_Closed):
    """What QCoDeS's station schema allows for any parameter."""

    label: str = ""
    unit: str = ""
    scale: float | None = None
    offset: float | None = None
    step: NonNegativeFloat | None = None
    inter_delay: NonNegativeFloat = 0
    post_delay: NonNegativeFloat = 0
    limits: list[float] = Field(default=[], min_length=2, max_length=2)
    initial_value: Any = None
    monitor: bool = False

    @model_validator(mode="after")
    def _limits_rise(self) -> Self:
        if self.limits and self.limits[0] >= self.limits[1]:
            raise InputError("expected the lower limit, and then a higher one", "limits")
        return self


class _Parameter(_Options):
    alias: str = ""


class _AddedParameter(_Options):
    source: str = ""


class _Instrument(_Closed):
    type: str
    driver: str = ""
    address: str = ""
    port: int = 0
    enable_forced_reconnect: bool = False
    init: dict[str, Any] | None = None
    parameters: dict[str, _Parameter] = {}
    add_parameters: dict[str, _AddedParameter] = {}


class _Station(_Closed):
    instruments: dict[Annotated[str, Field(pattern=r"^\w+$")], _Instrument]


class _Marker(_Closed):
    channel: PositiveInt
    marker: PositiveInt


class _Trigger(_Marker):
    awg: str


class _Ramp(_Closed):
    limit_v: PositiveFloat
    step_v: PositiveFloat
    rate_v_per_s: PositiveFloat
    at_rest: Literal["hold", "zero"] = "hold"


class _Arguments(_Closed):
    """The `init` of one of our own drivers. Each takes only some of these."""

    model_config = ConfigDict(extra="ignore")

    channels: dict[str, PositiveInt] = {}
    sources: dict[str, str] | None = None
    gates: dict[str, _Marker] = {}
    trigger: _Trigger | None = None
    ramp: _Ramp | None = None
    i_channel: PositiveInt | None = None
    q_channel: PositiveInt | None = None
    full_scale_vpp: float | None = None
    threshold_v: float | None = None
    open_v: float | None = None
    trigger_delay_ns: float | None = None
    delay_ns: float | None = None
    feed_line: str = ""
    lo_dbm: float | None = None
    max_pump_dbm: float | None = None
    record_samples: PositiveInt | None = None
    timeout_s: PositiveFloat | None = None


class _Part(BaseModel):
    init: _Arguments | None = None


class _Parts(BaseModel):
    instruments: dict[str, _Part]


@lru_cache(maxsize=8)
def parse(data: bytes) -> dict[str, Any]:
    document = parse_document(data)
    if not isinstance(document, dict):
        raise ValueError("expected a QCoDeS station, with a mapping named instruments")
    entries = read_as(_Station, document).instruments
    ours = {
        name: {"init": entry.init}
        for name, entry in entries.items()
        if entry.type.startswith(_OUR_DRIVERS)
    }
    parts = read_as(_Parts, {"instruments": ours})
    refuse([*out_of_range(parts), *_listed_twice(entries), *_miswired(parts, entries)])
    return document


def unwired(station: Mapping[str, Any], device: Device) -> Iterator[Problem]:
    """The device's qubits, couplers and lines that the station has no channel for."""
    inits = [entry.get("init") or {} for entry in station["instruments"].values()]
    lines, fed = _lines(inits), {init.get("feed_line", "") for init in inits if "i_channel" in init}
    for name in device.couplers:
        if name not in lines:
            yield Problem(f"couplers.{name}", f"{NAME} has no flux channel for it")
    for name, qubit in device.qubits.items():
        if qubit.has_flux_line and name not in lines:
            yield Problem(f"qubits.{name}", f"{NAME} has no flux channel for it")
        if qubit.feed_line and qubit.feed_line not in fed:
            message = f"{NAME} has no readout whose feed_line is {qubit.feed_line}"
            yield Problem(f"qubits.{name}.feed_line", message)
        if qubit.drive_line not in lines:
            message = f"{NAME} has no drive channel named {qubit.drive_line}"
            yield Problem(f"qubits.{name}.drive_line", message)


def _lines(inits: Sequence[dict[str, Any] | None]) -> list[str]:
    """Every name that has a channel. A lab's own subclass of a part counts too."""
    mappings = ((init or {}).get("channels") for init in inits)
    return [name for each in mappings if isinstance(each, dict) for name in each]


def _listed_twice(entries: Mapping[str, _Instrument]) -> Iterator[Problem]:
    for name, entry in entries.items():
        link = entry.type, entry.address, entry.port, entry.init
        first = next(n for n, e in entries.items() if (e.type, e.address, e.port, e.init) == link)
        if entry.address and first != name:
            yield Problem(f"instruments.{name}.address", f"{first} has this address already")


def _miswired(parts: _Parts, entries: Mapping[str, _Instrument]) -> Iterator[Problem]:
    lines = _lines([entry.init for entry in entries.values()])
    biased: dict[str, str] = {}
    for name, part in parts.instruments.items():
        where, init = f"instruments.{name}.init", part.init or _Arguments()
        for qubit in init.gates:
            if qubit not in lines:
                yield Problem(f"{where}.gates.{qubit}", "no flux channel has this qubit's name")
        if init.sources is None:
            continue
        yield from unknown(f"{where}.sources", init.sources, init.channels)
        for qubit in init.channels:
            if (source := init.sources.get(qubit)) is None:
                yield Problem(f"{where}.channels.{qubit}", "sources has no DC source for it")
            elif (first := biased.setdefault(source, qubit)) != qubit:
                yield Problem(f"{where}.sources.{qubit}", f"{source} biases {first} already")
