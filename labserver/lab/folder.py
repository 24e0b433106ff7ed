"""Reading a lab folder."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

from filelock import FileLock
from sqlalchemy import URL

from labserver import registry
from labserver.errors import InputError, LabError, NoChipError
from labserver.lab import calibration_file, device_file, machines_file, remedies, station_file
from labserver.lab.creation import DEVICE_FILE, LOCKS, create_lab
from labserver.lab.provenance import Situation
from labserver.lab.store import Store
from sequences.calibration import Calibration
from sequences.device import Device

_T = TypeVar("_T")
DATABASE = "lab.db"


class Version(NamedTuple):
    id: int
    calibration: Calibration


class Lab:
    """A lab folder. Files are read afresh when they change, so a server's next job sees edits."""

    def __init__(self, folder: Path, database_url: str | None = None) -> None:
        self.folder = folder.expanduser().resolve()
        self.is_new = create_lab(self.folder)
        """Whether the folder was set up just now."""
        self.plugins = self.folder / registry.FOLDER
        self.locks = self.folder / LOCKS
        self.locks.mkdir(exist_ok=True)
        sqlite = URL.create("sqlite", database=str(self.folder / DATABASE))
        self._imported: calibration_file.CalibrationFile | None = None
        self.database_url = database_url
        self.store = Store(database_url or sqlite, self.locks)

    @property
    def has_chip(self) -> bool:
        """False for a lab that has only machines."""
        has = [(self.folder / name).exists() for name in (DEVICE_FILE, station_file.NAME)]
        return any(has) or not (self.folder / machines_file.NAME).exists()

    @property
    def machines(self) -> Mapping[str, machines_file.MachineEntry]:
        exists = (self.folder / machines_file.NAME).exists()
        return self._read(machines_file.NAME, machines_file.parse) if exists else {}

    @property
    def device(self) -> Device:
        self._check_chip()
        return self._read(DEVICE_FILE, device_file.parse)

    @property
    def station(self) -> dict[str, Any]:
        self._check_chip()
        return self._read(station_file.NAME, station_file.parse)

    @property
    def simulated(self) -> bool:
        return "simulator" in self.station["instruments"]

    def calibration(self, calibration_id: int | None = None) -> Version:
        """The version with this id, or else the active one. It must fit the device."""
        version = self.stored_calibration(calibration_id)
        if misfit := remedies.misfit(version.calibration, self.device, f"calibration {version.id}"):
            raise LabError(misfit)
        return version

    def stored_calibration(self, calibration_id: int | None = None) -> Version:
        """The same, though the device may have gained something that it lacks."""
        versions = self.store.calibrations
        if calibration_id is None:
            self._check_chip()
            self._import_calibration_file()
        stored = versions.active() if calibration_id is None else versions.get(calibration_id)
        return Version(stored.id, Calibration.model_validate(stored.document))

    def active_calibration_id(self) -> int | None:
        """The active version's id: quick enough for every epoch, even with a file half edited."""
        with suppress(LabError):
            self._import_calibration_file()
        return self.store.calibrations.active_id()

    def situation(self, device: Device | None = None) -> Situation:
        """What the calibration meets: this device, or else the present one, and the station."""
        return Situation(self.store.calibrations, device or self.device, self.simulated)

    def close(self) -> None:
        self.store.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _check_chip(self) -> None:
        if not self.has_chip:
            raise NoChipError(
                f"this lab has no chip of its own, only those of {machines_file.NAME}"
            )

    def _import_calibration_file(self) -> None:
        """The file makes a version when it is first seen, and whenever it has changed."""
        path = self.folder / calibration_file.NAME
        if not (path.exists() and self.has_chip):
            return
        file = self._read(path.name, calibration_file.parse)
        if file is not self._imported:
            try:
                with FileLock(self.locks / "calibration.lock"):
                    self.situation().take_in(file)
            except InputError as error:
                raise LabError(f"{path}: {error}") from error
            self._imported = file

    def _read(self, name: str, parse: Callable[[bytes], _T]) -> _T:
        path = self.folder / name
        try:
            return parse(path.read_bytes())
        except OSError as error:
            raise LabError(f"cannot read {path}: {error.strerror}") from error
        except ValueError as error:
            raise LabError(f"{path}: {error}") from error
