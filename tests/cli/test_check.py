import json
import shutil

import pytest
from typer.testing import CliRunner

from drivers import playout
from drivers.simulated import readout
from labserver.errors import ConflictError
from labserver.service.cli import app, process
from tests.released.record import LAB
from tests.support.chip import edit_yaml, far_ends, live_outputs


@pytest.fixture(autouse=True)
def _in_this_process(monkeypatch):
    monkeypatch.setattr(playout, "_STEP_POLLS_S", ())
    for name in ("log_as_command", "interrupt_once"):
        monkeypatch.setattr(process, name, lambda: None)


def check(folder, *flags):
    with far_ends() as instruments:
        ended = CliRunner().invoke(
            app, ["check", "--lab", str(folder), *flags], catch_exceptions=False
        )
    assert live_outputs(instruments) == set()
    return ended, instruments


def failures(lab, *flags):
    ended, _ = check(lab.folder, "--json", *flags)
    report = json.loads(ended.stdout)
    failed = {
        each["test"]: each["detail"] for each in report["findings"] if each["verdict"] == "failed"
    }
    assert (ended.exit_code, report["fit"]) == ((1, False) if failed else (0, True))
    return failed


def test_a_released_lab_is_fit_and_gets_no_drive_or_flux_pulse(tmp_path):
    ended, instruments = check(shutil.copytree(LAB, tmp_path / "lab"))
    assert ended.exit_code == 0
    (drive,) = (line for line in ended.stdout.splitlines() if line.startswith("drive_awg"))
    assert all(word in drive for word in ("AWG70002A", "03 225", "external", "read back"))
    assert "The simulated rack is fit to run" in ended.stdout
    assert all(each.is_silent for each in instruments["drive-awg"].waveforms.values())
    for steps in instruments["control-awg"]._sequences._sequences.values():
        tracks = [track for track, channel in enumerate(channels(instruments)) if channel <= 6]
        flux = {step.waveforms[track] for step in steps for track in tracks} - {None}
        assert all(instruments["control-awg"].waveforms[name].is_silent for name in flux)


def channels(instruments):
    assets = instruments["control-awg"]._assets
    return sorted(assets, key=lambda channel: assets[channel].track)


@pytest.mark.parametrize(
    ("chip", "test", "advice"),
    [
        ({"options": {"drive-awg": ["03"]}}, "Set-up", "needs option 225"),
        ({"drive_trigger.channel": 1}, "Trigger path", "drive_awg was never triggered"),
        *(
            pytest.param(*case, marks=pytest.mark.slow)
            for case in [
                ({"readout.trigger.channel": 1}, "Trigger path", "from marker 4 of channel 8"),
                ({"readout.transmission": 0}, "Readout path", "does not reach the digitiser"),
                ({"readout.amplifier.threshold_dbm": 20}, "Discriminators", "run a calibrate job"),
            ]
        ),
    ],
)
def test_a_failure_says_what_to_change(lab, chip, test, advice):
    edit_yaml(lab.folder / "chip.yaml", chip)
    ((failed, detail),) = failures(lab).items()
    assert failed == test
    assert advice in detail


@pytest.mark.slow
def test_a_digitiser_that_triggers_on_a_coarse_grid_is_found_out(lab, monkeypatch):
    monkeypatch.setattr(readout, "_TRIGGER_GRID", 20)
    assert "trigger resolution" in failures(lab)["Readout phase"]


@pytest.mark.slow
def test_only_a_pulse_finds_a_dead_drive_line(lab):
    edit_yaml(lab.folder / "chip.yaml", {"qubits.Q2.drive.rabi_mhz_per_v": 0})
    assert list(failures(lab, "--pulse")) == ["Pi pulse on Q2"]


@pytest.mark.slow
def test_a_rack_is_fit_for_its_first_calibration(lab):
    shutil.copy(lab.folder / "calibration-first-guess.yaml", lab.folder / "calibration.yaml")
    assert failures(lab) == {}


def test_a_rack_that_is_in_use_is_left_alone(lab):
    lock = lab.store.lock("rack")
    assert lock.acquire()
    with pytest.raises(ConflictError, match="is using the rack"):
        check(lab.folder)
    lock.release()
