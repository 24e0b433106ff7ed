"""A backup is a whole lab folder, with its database as a SQLite file."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from sqlalchemy import URL

from labserver.errors import InputError, LabError
from labserver.lab.creation import LOCKS, MARKS, is_lab
from labserver.lab.folder import DATABASE, Lab
from labserver.lab.store import Store
from labserver.lab.store.copying import copy_into, copy_to_file
from labserver.lab.store.database import OUTAGES

_UNFINISHED = ".unfinished"


def back_up(lab: Lab, target: Path) -> int:
    """Copy a lab, and return how many jobs it holds. Running ones are queued at their last step."""
    lab.active_calibration_id()
    with _new_folder(target) as draft:
        copy_to_file(lab.store, draft / DATABASE, draft / LOCKS)
        with closing(_store_in(draft)) as copy:
            for claim in copy.queue.claims():
                copy.queue.release(claim, "the backup was taken while it ran")
            count = sum(copy.jobs.counts().values())
        # After the database, which then takes in any edit of the calibration made meanwhile.
        _copy_files(lab.folder, draft, lab.store)
    return count


def restore(backup: Path, target: Path, database_url: str | None) -> None:
    """Make a new lab of a backup, in the empty database that is named or else in its own file."""
    if not (is_lab(backup) and (backup / DATABASE).is_file()):
        raise InputError(f"{backup} is not a backup: it needs a lab's files, and {DATABASE}")
    with Lab(backup) as source, _new_folder(target) as draft:
        _copy_files(source.folder, draft, source.store)
        if database_url is None:
            copy_to_file(source.store, draft / DATABASE, draft / LOCKS)
        else:
            with closing(Store(database_url, draft / LOCKS)) as store:
                copy_into(source.store, store)


@contextmanager
def _new_folder(target: Path) -> Iterator[Path]:
    """Make a folder that appears whole, or not at all."""
    target = target.expanduser().resolve()
    draft = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}{_UNFINISHED}")
    try:
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise InputError(f"{target} exists, and is not an empty folder; name a new one")
        if target.exists():
            # It may be a mount point, or the working folder, and then cannot be replaced.
            draft = target / draft.name
        (draft / LOCKS).mkdir(parents=True)
        yield draft
        shutil.rmtree(draft / LOCKS)
        _publish(draft, target)
    except OUTAGES as error:
        raise LabError(f"cannot copy the database to {target}: {error.orig}") from error
    except OSError as error:
        where = f" ({error.filename})" if error.filename else ""
        raise LabError(f"cannot copy the lab to {target}: {error.strerror}{where}") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _publish(draft: Path, target: Path) -> None:
    for path in draft.rglob("*"):
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())
    if draft.parent != target:
        draft.rename(target)
        return
    # The files that mark a lab come last.
    for path in sorted(draft.iterdir(), key=lambda path: path.name in MARKS):
        path.rename(target / path.name)


def _copy_files(folder: Path, target: Path, store: Store) -> None:
    """Copy the lab's files, except the database's and those of other labs, such as backups."""
    databases = {DATABASE, Path(str(store.engine.url.database)).name}
    for path in folder.iterdir():
        if path.is_dir():
            is_wanted = path.name != LOCKS and not path.name.endswith(_UNFINISHED)
            if is_wanted and not (path.is_symlink() or is_lab(path)):
                (target / path.name).mkdir()
                _copy_files(path, target / path.name, store)
        elif path.is_file() and not any(_belongs_to(name, path) for name in databases):
            # A running job may rename a file of its own away.
            with suppress(FileNotFoundError):
                shutil.copyfile(path, target / path.name)


def _belongs_to(database: str, path: Path) -> bool:
    is_old = path.name.startswith(f"{database}.") and path.suffix == ".backup"
    return is_old or path.name in (database, f"{database}-wal", f"{database}-shm")


def _store_in(folder: Path) -> Store:
    return Store(URL.create("sqlite", database=str(folder / DATABASE)), folder / LOCKS)
