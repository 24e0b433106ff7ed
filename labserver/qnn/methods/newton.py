"""One run on a chip, at any size. The chip gives the gradient, and a model only the curvature.

So the run ends where the chip's own gradient vanishes, whatever errors the model lacks. Where
the curvature is wrong, a few measurements along the step put its length right.
"""

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from labserver.errors import InputError
from labserver.qnn.chip_model import pulse_limits_rad, wrapped
from labserver.qnn.methods.modelled import Modelled
from labserver.qnn.methods.shifts import Shifts
from labserver.qnn.methods.shot_rule import ShotRule
from labserver.qnn.network import Network
from labserver.qnn.objective import Objective
from labserver.qnn.observation import Probe, observe_each
from labserver.qnn.position import Epoch, Memory, Position
from labserver.qnn.problem import Problem
from labserver.qnn.rehearsal import REHEARSAL_STEPS, rehearsed
from labserver.qnn.slopes import Slope, backpropagated, every_layer
from labserver.quantum.algebra import Real
from labserver.quantum.windows import pairs_in
from labserver.specs.train import NewtonOptimizer

_FEWEST_SHOTS, _MOST_SHOTS = 40, 1000
_REPEATS = 4
"""The unshifted circuits, which give the curve and the states, get this many times the shots."""
_DAMPING = 0.5
"""In units of an angle's mean curvature."""
_STRIDE_RAD = 0.7
_NUDGE_RAD = 1e-3
_ITERATIONS = 10
_LEAST_GAIN = 0.25
_NOISY, _QUIET = 0.4, 0.85
"""The shares of a gradient that are noise: to raise the shots, and to count as no signal."""
_LENGTHS = np.array([1, 1 / 8, 1 / 3, 2])
"""The multiples of a step that are tried. The first is taken unless another is clearly better."""
_GROWTH, _PATIENCE = 1.6, 2


@dataclass(frozen=True)
class NewtonMemory(Memory):
    wanted_shots: float = 0
    quiet_epochs: int = 0


class Newton(Modelled[NewtonMemory]):
    name, memory = "parameter shift with Newton steps", NewtonMemory
    network: Network
    requests = 2

    def __init__(self, problem: Problem) -> None:
        if not isinstance(problem.network, Network):
            raise InputError("newton needs a network of rotations", "optimizer")
        super().__init__(problem)
        self._shifts = Shifts(self.network, self.machine, avoids_wrap=self.machine.plays_pulses)

    def defaults(self) -> Mapping[str, object]:
        return {"optimizer": NewtonOptimizer(kind="newton"), "rehearsal_steps": REHEARSAL_STEPS}

    @property
    def reason(self) -> str:
        how = ", window by window" * bool(self.network.outputs)
        return (
            f"No model is refitted. The gradient is measured on the chip{how}, by shifting "
            f"{len(self._shifts.groups)} groups of angles. The rehearsal and the lengths of the "
            f"steps come from {self.model_name}."
        )

    @property
    def circuit_shots(self) -> int:
        return self.spec.shots or _FEWEST_SHOTS

    @cached_property
    def plan(self) -> list[Probe]:
        shots = _REPEATS * self.circuit_shots
        if not self.network.outputs:
            return self.probes(self.fewest_settings(), shots)
        _, *hidden, outputs = self.network.windows
        return self.window_probes(dict(enumerate([*map(pairs_in, hidden), outputs], 1)), shots)

    @property
    def epoch_shots(self) -> int:
        circuits = self._shifts.circuits(self.around, self.task.circuits)
        along = len(_LENGTHS) * _REPEATS * len(self.around.settings) * self.task.circuits
        return super().epoch_shots + (circuits + along) * self.circuit_shots

    @property
    def most_shots(self) -> int:
        return self._rule.most_in_all

    @property
    def working_bytes(self) -> int:
        return self._shifts.working_bytes(self.around, self.task.circuits)

    def step(
        self, position: Position[NewtonMemory], aim: Objective, key: tuple[int, ...]
    ) -> Epoch[NewtonMemory]:
        rng, memory = np.random.default_rng(key), position.memory
        if position.epoch == 0 and self.spec.rehearsal_steps:
            return self._rehearsal(position, aim, self.spec.rehearsal_steps, rng)
        shots = self._rule.shots(memory.wanted_shots, position)
        plan = [replace(probe, shots=_REPEATS * shots) for probe in self.plan]
        slope = self._shifts.slope(
            aim, position.parameters, plan, replace(self.around, shots=shots)
        )
        started = time.perf_counter()
        sigma = aim.derivative(slope.seen.states[-1], slope.seen.resolution)
        uphill = aim.direction * slope.gradient
        noise = self._shifts.noise(position.parameters, sigma, shots, rng)
        # The chip's optimum lies elsewhere than the model's, but is curved much like it.
        curved = self._curvature(
            position.parameters if memory.rehearsed is None else memory.rehearsed, rng
        )
        change = _solved(curved, uphill)
        promise = float(np.vdot(uphill, change))
        noise_share = float(np.vdot(noise, _solved(curved, noise))) / promise if promise else 1.0
        change = np.clip(max(_LEAST_GAIN, 1 - noise_share) * change, -_STRIDE_RAD, _STRIDE_RAD)
        timings_s = slope.timings_s | {"backpropagate": time.perf_counter() - started}
        parameters, more_shots = self._along(position.parameters, change, aim, shots)
        slope = slope._replace(shots=slope.shots + more_shots, timings_s=timings_s)
        is_quiet = shots >= self._rule.most and noise_share > _QUIET
        memory = replace(
            memory,
            wanted_shots=shots * (_GROWTH if noise_share > _NOISY else 1),
            quiet_epochs=memory.quiet_epochs + 1 if is_quiet else 0,
        )
        after = position.next(parameters, memory, slope.shots)
        return Epoch(position, self._reviewed(after), plan, slope)

    def _along(self, start: Real, change: Real, aim: Objective, shots: int) -> tuple[Real, int]:
        """Where the step should end, by the chip's own values; and the shots that this took."""
        tried = self._short_of_wrap(start, _LENGTHS[:, None] * change)
        seen = self.observer.observe(
            tried, aim.inputs, [replace(self.around, shots=_REPEATS * shots)]
        )
        scores, errors = aim.direction * aim.value(seen.states[-1]), seen.error(aim)
        scores[0] += 0 if errors is None else 2 * errors[0]
        return tried[[np.argmax(scores)]], len(tried) * seen.shots

    def _short_of_wrap(self, start: Real, change: Real | float = 0) -> Real:
        """Past pi a pulse's flaws jump, on the chip and in its model. Optima often lie at that
        edge, so there is room left for the curvature's nudges."""
        limits_rad = pulse_limits_rad(self.network) if self.machine.plays_pulses else np.inf
        most_rad = limits_rad - 2 * _NUDGE_RAD
        return np.clip(wrapped(start, limits_rad) + change, -most_rad, most_rad)

    def _rehearsal(
        self, position: Position[NewtonMemory], aim: Objective, steps: int, rng: np.random.Generator
    ) -> Epoch[NewtonMemory]:
        """Goes on from the better on the chip: a given start may already suit its errors."""
        start = position.parameters
        angles = rehearsed(self.model, self.network, self.task.aim, start, steps, rng)
        requests = (start, self.plan), (angles, [self.around])
        seen, there = observe_each(self.observer, requests, aim.inputs)
        value = aim.value(seen.states[-1])
        is_better = aim.direction * (aim.value(there.states[-1]) - value).item() >= 0
        shots = seen.shots + there.shots
        after = position.next(angles if is_better else start, NewtonMemory(rehearsed=angles), shots)
        slope = Slope(seen, value, seen.error(aim), self._gradient(start), shots, seen.timings_s)
        return Epoch(position, self._reviewed(after), self.plan, slope)

    def _reviewed(self, after: Position[NewtonMemory]) -> Position[NewtonMemory]:
        has_converged = after.memory.quiet_epochs >= _PATIENCE
        return replace(after, has_finished=has_converged or not self._rule.shots(0, after))

    def _gradient(self, parameters: Real) -> Real:
        model, plan = self.model, every_layer(self.network)
        return backpropagated(model, model, self.task.aim, parameters, plan).gradient

    def _curvature(self, parameters: Real, rng: np.random.Generator) -> Callable[[Real], Real]:
        """The product with the loss's damped Hessian on the model, by differences of gradients."""
        parameters = self._short_of_wrap(parameters)
        here, sign = self._gradient(parameters), -self.task.direction

        def product(vector: Real) -> Real:
            nudge = _NUDGE_RAD / np.abs(vector).max()
            return np.asarray(sign * (self._gradient(parameters + nudge * vector) - here) / nudge)

        # What it makes of a random vector gives its scale, whatever its signs.
        uses = self.network.uses
        probe = rng.choice([-1.0, 1.0], here.shape)
        scale = float(np.abs(product(probe)).sum() / uses.sum()) or 1.0
        return lambda vector: product(vector) + _DAMPING * scale * uses * vector

    @cached_property
    def _rule(self) -> ShotRule:
        return ShotRule.of(self, _MOST_SHOTS)


def _solved(product: Callable[[Real], Real], wanted: Real) -> Real:
    """Conjugate gradients. Away from an optimum the curvature may be negative: they stop there,
    after a step as long as if it were positive."""
    found, residual, direction = np.zeros_like(wanted), wanted, wanted
    for _ in range(_ITERATIONS):
        if (size := np.vdot(residual, residual)) <= 1e-4 * np.vdot(wanted, wanted):
            break
        curved = product(direction)
        curvature = np.vdot(direction, curved)
        if curvature <= 0:
            return found if found.any() else direction * np.sqrt(size / np.vdot(curved, curved))
        found, residual = found + size / curvature * direction, residual - size / curvature * curved
        direction = residual + np.vdot(residual, residual) / size * direction
    return found
