"""Jobs, epochs and calibrations in SQL."""

from pathlib import Path

from sqlalchemy import URL

from labserver.store.calibrations import Calibrations
from labserver.store.control import Control
from labserver.store.database import connect
from labserver.store.epochs import Epochs
from labserver.store.housekeeping import Housekeeping
from labserver.store.jobs import Jobs
from labserver.store.locks import Lock
from labserver.store.log import JobLog
from labserver.store.queue import Queue
from labserver.store.rack import RackRecord
from labserver.store.schema import migrate
from labserver.store.space import Space
from labserver.store.tokens import Tokens
from labserver.store.writability import Writability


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
        self.tokens = Tokens(self.engine)
        self.writability = Writability(self.engine, lock_folder / "failed-write.txt")

    def lock(self, name: str) -> Lock:
        return Lock(self.engine, self._lock_folder / f"{name}.lock")

    def close(self) -> None:
        self.engine.dispose()
