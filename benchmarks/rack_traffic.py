"""The messages and commands that the simulated instruments get in an epoch of each method.

python -m benchmarks.rack_traffic
"""

import tempfile
from pathlib import Path
from unittest.mock import patch

import numpy as np

from drivers.rack import Rack
from labserver.lab import Lab
from tests.support.chip import far_ends
from tests.support.jobs import example, run

ADAM = {"optimizer": {"kind": "adam", "learning_rate": 0.03, "half_life_epochs": 10}}
ADAM |= {"rehearsal_steps": 50}
"""Adam is named because a run of the default optimizer may end before the counted epochs."""
JOBS = {
    "H2, efficient with Adam": example("h2", method="efficient", restarts=1, seed=1) | ADAM,
    "H2, paper": example("h2", method="paper", restarts=1, seed=1),
    "Two-qubit channel, paper": example("two-qubit-channel", method="paper", test_states=0),
}
FEWER, MORE = 2, 5


def traffic(job):
    """Acquisitions, messages and commands, from the connection to the switching off."""
    with (
        tempfile.TemporaryDirectory() as folder,
        Lab(Path(folder)) as lab,
        far_ends() as instruments,
        patch.object(Rack, "play", autospec=True, side_effect=Rack.play) as play,
    ):
        run(lab, job)
    counts = np.sum([(each.messages, each.commands) for each in instruments.values()], axis=0)
    return np.array([play.call_count, *counts])


def main():
    print(f"Mean of epochs {FEWER + 1} to {MORE}: acquisitions, round trips, commands")
    for name, job in JOBS.items():
        fewer, more = (traffic(job | {"epochs": epochs}) for epochs in (FEWER, MORE))
        print(f"{name}: {', '.join(f'{count:.0f}' for count in (more - fewer) / (MORE - FEWER))}")


if __name__ == "__main__":
    main()
