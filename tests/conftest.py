import shutil
from contextlib import closing

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from drivers.rack import Rack
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab, create_lab
from tests.support.chip import paper_lab
from tests.support.databases import POSTGRES_URL, new_postgres_database

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True, scope="session")
def _no_terminal_width():
    """A parent that has loaded readline exports COLUMNS, and tables would then be wrapped."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("COLUMNS", raising=False)
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(2022)


@pytest.fixture
def lab(tmp_path):
    """The paper's chip at the paper's frequencies."""
    with paper_lab(tmp_path / "lab") as opened:
        yield opened


@pytest.fixture
def planned_lab(tmp_path):
    with Lab(tmp_path / "planned") as opened:
        yield opened


@pytest.fixture
def modern_lab(tmp_path):
    """The chip that can reset."""
    create_lab(tmp_path / "modern", chip="modern")
    with Lab(tmp_path / "modern") as opened:
        yield opened


@pytest.fixture(scope="session")
def lattice_files(tmp_path_factory):
    """A lab folder of the chip with couplers, to copy."""
    create_lab(folder := tmp_path_factory.mktemp("lattice"), chip="lattice")
    return folder


@pytest.fixture
def lattice_lab(tmp_path, lattice_files):
    with Lab(shutil.copytree(lattice_files, tmp_path / "lattice")) as opened:
        yield opened


@pytest.fixture
def modern_rack(modern_lab):
    with closing(Rack(modern_lab.station, modern_lab.folder)) as opened:
        yield opened


@pytest.fixture
def modern_player(modern_lab, modern_rack):
    return CircuitPlayer(modern_rack, modern_lab.device, modern_lab.calibration().calibration)


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request):
    """None stands for the lab's own SQLite file."""
    if request.param == "sqlite":
        yield None
        return
    if not POSTGRES_URL:
        pytest.skip("needs PostgreSQL: run .ci/with-postgres make test")
    with new_postgres_database() as url:
        yield url


@pytest.fixture
def either_lab(tmp_path, database_url):
    """A lab on each kind of database."""
    with paper_lab(tmp_path / "lab", database_url) as opened:
        yield opened


@pytest.fixture(scope="session")
def _shipped(tmp_path_factory):
    with paper_lab(tmp_path_factory.mktemp("shipped")) as opened:
        return opened.device, opened.calibration().calibration


@pytest.fixture(scope="session")
def device(_shipped):
    return _shipped[0]


@pytest.fixture(scope="session")
def calibration(_shipped):
    return _shipped[1]


@pytest.fixture
def rack(lab):
    with closing(Rack(lab.station, lab.folder)) as opened:
        yield opened


@pytest.fixture
def player(rack, device, calibration):
    return CircuitPlayer(rack, device, calibration)
