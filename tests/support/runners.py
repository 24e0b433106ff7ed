"""Driving a runner step by step, as the worker does, but free to stop it anywhere."""

import json
from contextlib import closing
from dataclasses import dataclass, field
from unittest.mock import patch

from labserver.jobs import kinds
from labserver.jobs.intake import estimate
from labserver.jobs.kinds.running import Context
from labserver.jobs.kinds.train import steps as training
from labserver.machines.equipment import Equipment
from labserver.specs.jobs import parse_job


@dataclass
class Recording:
    """A history that, like the store, keeps only what JSON can hold."""

    steps: list = field(default_factory=list)

    def checkpoint(self):
        return json.loads(json.dumps(self.steps[-1].checkpoint)) if self.steps else None

    def parts(self):
        found = (part for step in self.steps for part in step.parts.items())
        return {n: json.loads(json.dumps(part)) for n, part in sorted(found)}

    def epochs(self):
        return [row for step in self.steps for row in step.epochs]

    def curves(self):
        curves = {}
        for row in self.epochs():
            curves.setdefault(row.run, []).append(row.value)
        return curves

    def errors(self):
        errors = {}
        for row in self.epochs():
            if row.error is not None:
                errors.setdefault(row.run, []).append(row.error)
        return errors


def start(lab, document, history, player=None):
    spec = parse_job(estimate(parse_job(document), lab, advising=False).spec)
    active = lab.calibration()
    ready = Equipment(lab.device, active.calibration, lab.plugins, player, active.id)
    context = Context(spec.seed, history, ready)
    return kinds.runner(spec.kind).run(spec, context)


def drive(lab, document, history, player=None, restarting=False):
    """The job's result. With `restarting`, each step, and epoch, comes from a new runner."""
    while True:
        with (
            patch.object(training, "STEP_S", 0 if restarting else training.STEP_S),
            closing(start(lab, document, history, player)) as steps,
        ):
            try:
                history.steps.append(next(steps))
                while not restarting:
                    history.steps.append(next(steps))
            except StopIteration as end:
                return end.value.result.model_dump(mode="json", exclude_none=True)
