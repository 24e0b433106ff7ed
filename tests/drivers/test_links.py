"""What goes down the wire, against things that we did not write."""

import ctypes
import mmap
import re
import sys
from contextlib import ExitStack, closing
from importlib.util import find_spec
from math import pi
from pathlib import Path

import pytest

from drivers import sequencer
from drivers.alazar import ATS9360
from drivers.rack import Rack
from drivers.simulated import SimulatedATS9360, Simulator
from drivers.simulated.scpi import ScpiInstrument
from drivers.units.awg import Awg
from drivers.units.unit import Unit
from labserver.chip.player import CircuitPlayer
from sequences.circuits import Circuit, Rotation, Wait
from tests.support.chip import live_outputs
from tests.support.jobs import wait_for
from tests.support.sockets import listening

FLIP, IDLE = Circuit((Rotation("Q6", pi),), ("Q6",)), Circuit((), ("Q6",))
TM_COMMANDS = Path(find_spec("tm_devices").origin).parent / "commands"
TM_MODULES = {"AWG70002A": "awg70ka_commands.py", "AWG5208": "awg5200_commands.py"}
DEFAULT_NODES = ("LEVel", "IMMediate", "AMPLitude", "NEXT")
"""The manuals put these in brackets, and tm_devices spells them out."""


def command_tree(model):
    """A pattern for every header of a model, from the lists that head its tm_devices modules."""
    imports = re.findall(r"^from \.(gen_\w+)\.(\w+)", read(TM_MODULES[model]), re.M)
    patterns = []
    for package, module in imports:
        listing = read(f"{package}/{module}.py").split('"""')[1]
        for header in re.findall(r"^ +- (\S+)", listing, re.M):
            patterns.append("".join(map(node_pattern, header.rstrip("?").split(":"))))
            patterns[-1] += r"\?" * header.endswith("?")
    return re.compile("|".join(patterns))


def read(name):
    return (TM_COMMANDS / name).read_text("utf-8")


def node_pattern(node):
    short, rest, number = re.fullmatch(r"([^a-z\[]*)([^\[]*)(.*)", node).groups()
    pattern = f":{re.escape(short)}(?:{re.escape(rest.upper())})?" + r"\d*" * bool(number)
    return f"(?:{pattern})?" if node in DEFAULT_NODES else pattern


def test_every_header_is_in_its_awgs_command_tree(lab, device, calibration, monkeypatch):
    sent, parse = {model: set() for model in TM_MODULES}, ScpiInstrument._parse

    def spy(instrument, message):
        for header, arguments in parse(instrument, message):
            sent.get(type(instrument).__name__, set()).add(f":{header.upper().lstrip(':')}")
            yield header, arguments

    monkeypatch.setattr(ScpiInstrument, "_parse", spy)
    # Every setting is written as well as read, and every waveform evicted.
    monkeypatch.setattr(Unit, "hold", write_anyway)
    monkeypatch.setattr(sequencer, "_SPARE_SAMPLES", 0)
    with closing(Rack(lab.station, lab.folder)) as rack:
        player = CircuitPlayer(rack, device, calibration)
        player.counts([FLIP, IDLE], 10)
        player.counts([Circuit((Rotation("Q6", 1), Wait(800), Rotation("Q6", 1)), ("Q6",))], 10)
        rack.connect()
    for model, headers in sent.items():
        tree = command_tree(model)
        assert [header for header in headers if not tree.fullmatch(header)] == [], model
        assert {":SLIS:SEQ:DEL", ":WLIS:WAV:DEL", ":SOUR1:SKEW", ":MMEM:DATA"} <= headers
    assert command_tree("AWG5208").fullmatch(":SOURCE1:CASSET:CLEAR")
    assert not command_tree("AWG70002A").fullmatch(":SOURCE1:CASSET:CLEAR")


def write_anyway(unit, setting, hold=Unit.hold):
    if isinstance(unit, Awg):
        setting.parameter.set(setting.value)
        unit.link.run(["*WAI", "*CLS"], "")
    hold(unit, setting)


@pytest.mark.parametrize("vxi11", [False, pytest.param(True, marks=pytest.mark.slow)])
def test_the_stock_drivers_reach_the_instruments_through_pyvisa_py(
    lab, device, calibration, vxi11, monkeypatch
):
    def record(simulator, *arguments, record=Simulator.record):
        """A write to a socket returns before it arrives. A real digitiser would wait, too."""
        wait_for(lambda: simulator.instruments["control-awg"]._run_state() == "2")
        return record(simulator, *arguments)

    monkeypatch.setattr(Simulator, "record", record)
    instruments = {name: dict(entry) for name, entry in lab.station["instruments"].items()}
    del instruments["simulator"]
    with ExitStack() as stack:
        simulator = stack.enter_context(closing(Simulator("simulator", lab.folder / "chip.yaml")))
        for entry in instruments.values():
            if "address" in entry:
                far_end = simulator.instruments[entry["address"].split("::")[1]]
                entry["address"] = stack.enter_context(listening(far_end, vxi11=vxi11))
                entry["init"] = {"visalib": "@py"}
        rack = stack.enter_context(
            closing(Rack({"instruments": instruments}, lab.folder, connect=False))
        )
        rack.station.add_component(simulator, update_snapshot=False)
        rack.connect()
        assert rack.station.drive_awg.visabackend == "py"
        flipped, idle = CircuitPlayer(rack, device, calibration).counts([FLIP, IDLE], 1000)
        assert flipped[1] > 950
        assert idle[0] > 970
        assert rack.switch_off() == []
        assert live_outputs(simulator.instruments) == set()


@pytest.mark.skipif(sys.platform == "win32", reason="the stock driver serves Windows")
class TestAlazarOffWindows:
    def test_it_looks_for_the_linux_library(self, monkeypatch):
        def refuse(path):
            raise OSError(f"{path}: cannot open shared object file")

        monkeypatch.setattr(ctypes.cdll, "LoadLibrary", refuse)
        with pytest.raises(OSError, match=r"^libATSApi\.so: .* give its dll_path"):
            ATS9360("card")

    def test_its_buffers_start_on_a_page(self, rack):
        with closing(SimulatedATS9360("card", rack.station.simulator)) as card:
            buffers = [card.allocate_and_post_buffer(ctypes.c_uint16, n) for n in (2560, 5120, 512)]
        assert [buffer.addr % mmap.PAGESIZE for buffer in buffers] == [0, 0, 0]
