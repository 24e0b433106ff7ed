"""Setting up a lab folder: for a chip that is shipped, from a datasheet, or for machines alone."""

from collections.abc import Mapping
from io import StringIO
from pathlib import Path
from typing import Any

from filelock import FileLock
from ruamel.yaml import YAML

from labserver.errors import LabError
from labserver.lab import machines_file
from labserver.lab.checks import out_of_range, read_as, refuse
from labserver.lab.datasheet import Datasheet
from labserver.lab.wiring import design_chip, wire_station
from labserver.readers.documents import parse_document
from labserver.readers.text import decode
from labserver.resources import EXAMPLES

DEVICE_FILE, LOCKS = "device.yaml", ".locks"
MARKS = DEVICE_FILE, machines_file.NAME
"""A folder that has either is a lab."""
ONLY_MACHINES = "machines"
SHIPPED_CHIPS = ("pan-planned", "pan", "modern", "lattice")
DATASHEET_FILE = "datasheet.yaml"
TEMPLATE = Path(__file__).with_name("template")


def is_lab(folder: Path) -> bool:
    return any((folder / name).exists() for name in MARKS)


def create_lab(folder: Path, chip_seed: int | None = None, chip: str = SHIPPED_CHIPS[0]) -> bool:
    """`chip` is as for `labserver init`. False if `folder` is a lab already."""
    if is_lab(folder):
        return False
    files = _files(chip)
    if chip_seed is not None:
        if DEVICE_FILE not in files:
            raise LabError("a lab of machines has no simulated chip to seed")
        files["chip.yaml"] = files["chip.yaml"].replace("_seed: null", f"_seed: {chip_seed}")
    unfinished = (folder / LOCKS).exists()
    try:
        if folder.exists() and not unfinished and any(p.name[0] != "." for p in folder.iterdir()):
            raise LabError(f"{folder} is not a lab (it has no {DEVICE_FILE}), and is not empty")
        (folder / LOCKS).mkdir(parents=True, exist_ok=True)
        with FileLock(folder / LOCKS / "setup.lock"):
            if not is_lab(folder):
                _write(folder, files)
    except OSError as error:
        raise LabError(f"cannot set up a lab in {folder}: {error.strerror}") from error
    return True


def to_yaml(document: Any, header: str = "") -> str:
    """A lab's file as YAML, in which the innermost lists and mappings take one line each."""
    yaml, text = YAML(typ="safe", pure=True), StringIO()
    yaml.default_flow_style, yaml.width, yaml.allow_unicode = None, 200, True
    yaml.sort_base_mapping_type_on_output = False  # type: ignore[assignment]
    yaml.dump(document, text)
    return header + text.getvalue()


def _write(folder: Path, files: Mapping[str, str]) -> None:
    """Write the files. The device file comes last, and whole: it marks the lab as complete."""
    for name in sorted(files, key=lambda name: name == DEVICE_FILE):
        draft = folder / LOCKS / name
        draft.write_text(files[name], encoding="utf-8")
        draft.replace(folder / name)


def _files(chip: str) -> dict[str, str]:
    if chip in SHIPPED_CHIPS:
        return _shipped(chip)
    path = EXAMPLES / ONLY_MACHINES / machines_file.NAME if chip == ONLY_MACHINES else Path(chip)
    if path.name != machines_file.NAME:
        return _from_datasheet(path)
    try:
        machines_file.parse(data := path.read_bytes())
    except OSError as error:
        raise LabError(f"cannot read {path}: {error.strerror}") from error
    except ValueError as error:
        raise LabError(f"{path}: {error}") from error
    return {machines_file.NAME: decode(data)}


def _shipped(name: str) -> dict[str, str]:
    paths = [*TEMPLATE.glob("*.yaml"), *(TEMPLATE / name).glob("*.yaml")]
    files = {path.name: path.read_text(encoding="utf-8") for path in paths}
    if DATASHEET_FILE in files:
        return files | _rack_files(_datasheet(TEMPLATE / name / DATASHEET_FILE), {})
    if name != "pan":
        files["chip.yaml"] = files["chip.yaml"].replace("_below_ghz: 5.8", "_below_ghz: null")
    return files


def _from_datasheet(path: Path) -> dict[str, str]:
    from labserver.lab.derived import derived

    sheet = _datasheet(path)
    device, guesses = derived(sheet)
    return _rack_files(sheet, {"fabrication_seed": None}) | {
        DEVICE_FILE: to_yaml(
            device.model_dump(mode="json"),
            "# Derived from a datasheet. The frequencies are planned for the chip as designed,\n"
            "# and the calibration's plan replaces them once the chip has been measured.\n",
        ),
        "calibration.yaml": to_yaml(
            {"measured_on": "nothing"} | guesses.model_dump(mode="json"),
            "# Guesses from a datasheet, from which a calibrate job brings the chip up.\n",
        ),
    }


def _datasheet(path: Path) -> Datasheet:
    try:
        sheet = read_as(Datasheet, parse_document(path.read_bytes()))
        refuse(out_of_range(sheet))
    except OSError as error:
        names = ", ".join([*SHIPPED_CHIPS, ONLY_MACHINES])
        message = f"expected {names} or a datasheet file, but cannot read {path}: {error.strerror}"
        raise LabError(message) from error
    except ValueError as error:
        raise LabError(f"{path}: {error}") from error
    return sheet


def _rack_files(sheet: Datasheet, seeds: dict[str, None]) -> dict[str, str]:
    """The station files, and the simulator's chip file, which begins with `seeds`."""
    chip = YAML(typ="safe").load(TEMPLATE / "chip.yaml")
    design_chip(chip, sheet)
    files = {
        "chip.yaml": to_yaml(
            seeds | chip,
            "# The simulated chip as designed; only the simulator reads this file. What the\n"
            "# datasheet did not give is an assumption. A seed moves it off its design.\n",
        ),
    }
    for name in ("station.yaml", "station-hardware.yaml"):
        yaml, text = YAML(), StringIO()
        station = yaml.load(TEMPLATE / name)
        wire_station(station, sheet)
        yaml.width = 120
        yaml.dump(station, text)
        files[name] = text.getvalue()
    return files
