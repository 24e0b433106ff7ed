"""Checks a job and fills in its defaults, before any instrument is touched."""

import secrets
from importlib import import_module
from typing import Any, cast

from labserver.jobs.runner import Runner, chip_seconds
from labserver.lab import Lab
from labserver.specs.jobs import Estimate, JobSpec


def runner_for(spec: JobSpec) -> Runner[Any]:
    """The module named after the kind, imported on first use: some are slow to load."""
    return cast("Runner[Any]", import_module(f"labserver.jobs.{spec.kind}"))


def estimate(spec: JobSpec, lab: Lab) -> Estimate:
    seed = secrets.randbelow(2**32) if spec.seed is None else spec.seed
    spec = spec.model_copy(update={"seed": seed, "name": spec.name or spec.kind})
    device = lab.device
    resolved = runner_for(spec).resolve(spec, device, lab.calibration().calibration)
    return Estimate(
        spec=resolved.spec.model_dump(mode="json", exclude_none=True),
        needs_rack=resolved.needs_rack,
        simulated=lab.simulated or not resolved.needs_rack,
        steps=resolved.steps,
        shots=resolved.shots,
        chip_seconds=chip_seconds(resolved.shots, device),
    )
