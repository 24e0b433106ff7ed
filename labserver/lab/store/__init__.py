"""Jobs, epochs and calibrations in SQL."""

from pathlib import Path

from sqlalchemy import URL

from labserver.lab.store.batches import Batches
from labserver.lab.store.calibrations import Calibrations
from labserver.lab.store.control import Control
from labserver.lab.store.database import connect
from labserver.lab.store.epochs import Epochs
from labserver.lab.store.housekeeping import Housekeeping
from labserver.lab.store.jobs import Jobs
from labserver.lab.store.locks import Lock
from labserver.lab.store.log import JobLog
from labserver.lab.store.machines import MachineRecords
from labserver.lab.store.queue import Queue
from labserver.lab.store.rack import RackRecord
from labserver.lab.store.schema import migrate
from labserver.lab.store.space import Space
from labserver.lab.store.tokens import Tokens
from labserver.lab.store.writability import Writability


class Store:
    def __init__(self, url: str | URL, lock_folder: Path) -> None:
        """Connect, and bring the schema up to date."""
        self.engine, self._lock_folder = connect(url), lock_folder
        try:
            migrate(self.engine, lock_folder / "schema.lock")
        except BaseException:
            self.close()
            raise
        self.jobs = Jobs(self.engine)
        self.queue = Queue(self.engine)
        self.epochs = Epochs(self.engine)
        self.calibrations = Calibrations(self.engine)
        self.control = Control(self.engine)
        self.housekeeping = Housekeeping(self.engine)
        self.space = Space(self.engine)
        self.log = JobLog(self.engine)
        self.rack = RackRecord(self.engine)
        self.machines = MachineRecords(self.engine)
        self.batches = Batches(self.engine)
        self.tokens = Tokens(self.engine)
        self.writability = Writability(self.engine, lock_folder / "failed-write.txt")

    def lock(self, name: str) -> Lock:
        return Lock(self.engine, self._lock_folder / f"{name}.lock")

    def close(self) -> None:
        self.engine.dispose()
