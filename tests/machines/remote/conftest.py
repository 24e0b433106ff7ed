from contextlib import ExitStack

import pytest

from labserver.machines.remote import dispatch
from tests.support.machines import machine_lab


@pytest.fixture(autouse=True)
def _no_waiting(monkeypatch):
    monkeypatch.setattr(dispatch, "WAITS_S", (0.01,))


@pytest.fixture
def far(tmp_path):
    """Makes a lab whose machine `far` is the stand-in. Returns the lab and the cloud."""
    with ExitStack() as stack:

        def make(*form, **arguments):
            lab, cloud = machine_lab(tmp_path, *form, **arguments)
            return stack.enter_context(lab), cloud

        yield make
