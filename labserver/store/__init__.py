"""Jobs, epochs and calibrations in SQL."""

from pathlib import Path

from sqlalchemy import URL

from labserver.store.calibrations import Calibrations
from labserver.store.database import connect
from labserver.store.epochs import Epochs
from labserver.store.jobs import Jobs
from labserver.store.queue import Queue
from labserver.store.schema import migrate


class Store:
    def __init__(self, url: str | URL, lock_folder: Path) -> None:
        """Connect, and bring the schema up to date."""
        self.engine = connect(url)
        try:
            migrate(self.engine, lock_folder / "schema.lock")
        except BaseException:
            self.close()
            raise
        self.jobs = Jobs(self.engine)
        self.queue = Queue(self.engine)
        self.epochs = Epochs(self.engine)
        self.calibrations = Calibrations(self.engine)

    def close(self) -> None:
        self.engine.dispose()
