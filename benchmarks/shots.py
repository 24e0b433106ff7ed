"""Energy against shots for the Heisenberg pair, by five methods from the same ten starts.

python -m benchmarks.shots [--tune] [--all-on-rack]

The default method always trains on the simulated rack. The others would take hours there, so unless
asked they train on the calibrated model with shot noise, and only their last angles are measured.
"""

import argparse
import json
from contextlib import closing
from functools import cached_property
from itertools import islice

import numpy as np
from matplotlib.figure import Figure

from benchmarks import harness, rivals
from benchmarks.learning import example
from drivers.rack import Rack
from labserver.chip.player import CircuitPlayer
from labserver.lab import Lab
from labserver.quantum.pauli import pauli_state
from tests.support.networks import posed, rack_of

JOB = example("heisenberg")
PRODUCT, GOAL = -1, -2
"""The goal is halfway from the best product state to the ground state."""
GRIDS = {
    "shift": {"shots": [10, 3, 30], "learning_rate": [0.15, 0.3]},
    "spsa": {"shots": [30, 10, 100], "a": [0.3, 0.15, 0.6], "c": [0.5, 0.7, 0.3]},
}
MOST_TUNING_STEPS = {"shift": 80, "spsa": 700}
RIVALS = {
    "paper": (39, {}),
    "shift": (120, {"shots": 10, "learning_rate": 0.15}),
    "spsa": (1500, {"shots": 30, "a": 0.3, "c": 0.5}),
}
"""The steps that each takes, and the gains that --tune found."""
OUR_EPOCHS = 8
CHECKPOINTS = 7
LOOKS = {
    "paper": ("the paper's", "#d55e00"),
    "spsa": ("SPSA", "#999999"),
    "shift": ("parameter shift", "#cc79a7"),
    "unrehearsed": ("ours, no rehearsal", "#009e73"),
    "rehearsed": ("ours", "#0072b2"),
}


class Contest:
    """A method's trace is (runs, points, 2): the shots spent, and the energy that they bought."""

    def __init__(self, lab, player, on_rack):
        self.lab, self.player, self.on_rack = lab, player, on_rack
        self.problem = posed(JOB, lab.device, player.calibration)
        self.rack = rack_of(player).observer(self.problem.network)

    @cached_property
    def prior(self):
        return self.problem.machine.prior(self.problem.network, self.problem.task.inputs)

    def trace(self, method):
        file = self.lab.folder / f"heisenberg-{method}{'-on-rack' * self.on_rack}.json"
        if not file.exists():
            self.player.seed(1)
            found = self._rival(method) if method in RIVALS else self._ours(method)
            file.write_text(json.dumps([np.asarray(run).tolist() for run in found]))
        return [np.array(run) for run in json.loads(file.read_text())]

    def _epochs(self, method):
        """The epochs and the result of each run of labserver's method."""
        unrehearsed = {"rehearsal_steps": 0, "epochs": OUR_EPOCHS, "test_states": 0}
        job = harness.run(self.lab.folder, JOB | (unrehearsed if method != "rehearsed" else {}))
        epochs = list(self.lab.store.epochs.all(job["id"]))
        for index, run in enumerate(job["result"]["runs"]):
            yield [epoch for epoch in epochs if epoch.run == index], run

    def _ours(self, method):
        """Each run's trace. An epoch's own value is too noisy, so its angles are measured again."""
        for epochs, run in self._epochs(method):
            scored = epochs[1 : 2 if method == "rehearsed" else CHECKPOINTS - 1]
            values = self._on_rack(np.array([epoch.parameters for epoch in scored]))
            spent = np.cumsum([epoch.shots for epoch in epochs])
            yield [*zip(spent, values, strict=False), (run["shots"], run["final"])]

    def _rival(self, method):
        starts = np.array([epochs[0].parameters for epochs, _ in self._epochs("rehearsed")])
        steps, gains = RIVALS[method]
        rng = np.random.default_rng(1)
        model = rivals.SampledModel(self.prior, rng)
        backend = self.rack if self.on_rack else model
        path = getattr(rivals, method)(backend, self.problem, starts, rng, **gains)
        checked = (
            np.geomspace(max(1, steps / 16), steps, CHECKPOINTS).round() if self.on_rack else None
        )
        points = []
        for step, (angles, spent) in enumerate(islice(path, steps), start=1):
            if checked is None:
                values = self.problem.task.objective.value(pauli_state(model.exact(angles)[-1]))
            elif step in checked:
                values = self._on_rack(angles)
            else:
                continue
            points.append([(spent, value) for value in values])
        print(f"{method}: its last angles give {np.median(self._on_rack(angles)):.3f} on the rack")
        return np.swapaxes(points, 0, 1)

    def _on_rack(self, angles):
        objective = self.problem.task.objective
        seen = self.rack.observe(angles, objective.inputs, self.problem.scoring_plan)
        return objective.value(seen.states[0])


def quartiles(trace):
    """A grid of shots, and the runs' quartiles on it. A run that has stopped keeps its value."""
    shots = np.geomspace(min(r[0, 0] for r in trace), max(r[-1, 0] for r in trace), 300)
    values = [np.interp(np.log(shots), np.log(run[:, 0]), run[:, 1]) for run in trace]
    return shots, np.percentile(values, [25, 50, 75], axis=0)


def compare(contest):
    figure, needed = Figure(figsize=(8.4, 4.2), dpi=110, layout="constrained"), {}
    axes = figure.subplots()
    for method, (label, colour) in LOOKS.items():
        shots, (low, middle, high) = quartiles(contest.trace(method))
        needed[method] = shots[middle <= GOAL].min(initial=np.inf)
        last = f"{middle[-1]:.3f} after {shots[-1]:,.0f}"
        print(f"{label}: {GOAL} after {needed[method]:,.0f} shots; {last}", flush=True)
        is_modelled = method in RIVALS and not contest.on_rack
        label += ", on the model" * is_modelled
        axes.plot(shots, middle, "--" if is_modelled else "-", color=colour, label=label)
        axes.fill_between(shots, low, high, color=colour, alpha=0.15, linewidth=0)
    ratio = min(needed["spsa"], needed["shift"]) / needed["unrehearsed"]
    print(f"Without rehearsal, {ratio:.1f} times fewer shots than the better rival")
    axes.axhline(PRODUCT, color="black", linewidth=0.8, linestyle="-.", label="best product state")
    axes.axhline(GOAL, color="black", linewidth=0.8, linestyle=":", label="goal")
    axes.set(xscale="log", xlabel="Shots spent", ylabel="Energy", ylim=(-3, 0.2))
    axes.set_title("Heisenberg pair (simulated): medians and quartiles")
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    figure.savefig(harness.IMAGES / "shots.png")


def tune(contest):
    for method, grid in GRIDS.items():
        task = contest.prior, contest.problem, GOAL
        found = rivals.tuned(getattr(rivals, method), grid, *task, MOST_TUNING_STEPS[method])
        print(f"{method}: shots, steps, gains {found}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tune", action="store_true")
    parser.add_argument("--all-on-rack", action="store_true")
    arguments = parser.parse_args()
    with Lab(harness.lab("planned")) as lab, closing(Rack(lab.station, lab.folder)) as rack:
        player = CircuitPlayer(rack, lab.device, lab.calibration().calibration)
        (tune if arguments.tune else compare)(Contest(lab, player, arguments.all_on_rack))


if __name__ == "__main__":
    main()
