"""Each layer's state from the chip: a circuit that stops after the layer, then tomography."""

from dataclasses import dataclass

import numpy as np

from labserver.chip.player import CircuitPlayer
from labserver.machines.circuits import Placement, measured
from labserver.pausing import checking_in
from labserver.qnn.training import Observation, Plan
from labserver.quantum.algebra import Complex, Integer, Real


@dataclass(frozen=True)
class RackBackend:
    player: CircuitPlayer
    placement: Placement

    def observe(self, parameters: Real, inputs: Complex, plan: Plan) -> Observation:
        counts, batch = self._count(parameters, inputs, plan), (len(parameters), len(inputs))
        states = []
        with self.player.timing("fit"):
            for probe, tables in zip(plan, counts, strict=True):
                fitter = self.player.tomography(self.placement.qubits[probe.layer], probe.settings)
                states.append(np.array([fitter.fit(table).rho for table in checking_in(tables)]))
            covariance = np.array([fitter.covariance(table) for table in checking_in(counts[-1])])
        return Observation(
            [each.reshape(batch + each.shape[1:]) for each in states],
            [each.reshape(batch + each.shape[1:]) for each in counts],
            self.player.take_timings(),
            covariance.reshape(batch + covariance.shape[1:]),
        )

    def _count(self, parameters: Real, inputs: Complex, plan: Plan) -> list[Integer]:
        """For each probe: (runs * inputs, settings, outcomes)."""
        bodies = [
            self.placement.bodies(angles, rho)
            for angles in parameters
            for rho in checking_in(inputs)
        ]
        rows: list[list[Integer]] = [[] for _ in plan]
        for shots in dict.fromkeys(probe.shots for probe in plan):
            owners, circuits = [], []
            for body in checking_in(bodies):
                for index, probe in enumerate(plan):
                    qubits = self.placement.qubits[probe.layer]
                    for setting in probe.settings if probe.shots == shots else ():
                        owners.append(index)
                        circuits.append(measured(body[probe.layer - 1], qubits, setting))
            for index, row in zip(owners, self.player.counts(circuits, shots), strict=True):
                rows[index].append(row)
        return [np.reshape(table, (len(bodies), -1, len(table[0]))) for table in rows]
