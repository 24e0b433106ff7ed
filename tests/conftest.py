from contextlib import closing

import numpy as np
import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

from drivers.rack import Rack
from labserver.backends.bench import Bench
from labserver.lab import Lab

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _one_blas_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(2022)


@pytest.fixture
def lab(tmp_path):
    with Lab(tmp_path / "lab") as opened:
        yield opened


@pytest.fixture(scope="session")
def _shipped(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("shipped")) as opened:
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
def bench(rack, device, calibration):
    return Bench(rack, device, calibration)
