"""Networks, machines and methods outside a job."""

from labserver import machines
from labserver.jobs.kinds.circuit.native import native_circuit
from labserver.machines.device import describe
from labserver.machines.equipment import Equipment
from labserver.qnn.building import build
from labserver.qnn.description import Description
from labserver.qnn.machine import Machine
from labserver.qnn.methods import method_for
from labserver.qnn.problem import Problem
from labserver.specs.jobs import parse_job
from labserver.specs.networks import NetworkSpec


def placed(layers, device, calibration, **fields):
    return build(NetworkSpec(layers=layers, **fields), describe(device, calibration))


def rack_of(player):
    return machines.named("rack", Equipment(player.device, player.calibration, player=player))


def posed(document, device, calibration):
    spec = parse_job(document)
    return Problem.of(
        spec, machines.named(spec.backend, Equipment(device, calibration), spec.noise)
    )


def native_of(spec, device, calibration):
    """A circuit job's circuit, as its machine would play it."""
    return native_circuit(spec, machines.named(spec.backend, Equipment(device, calibration)))


def entangled_pairs(network):
    """For each layer, the source and the target of each entangling gate."""
    links = list(network.links())
    return [[link[1:] for link in links if link[0] == n] for n in range(1, len(network.widths))]


class StandIn(Machine):
    """A machine without qubits, whose measurements come from `observer`."""

    takes_shots = True
    description = Description({}, [], {}, lambda circuit: None)

    def __init__(self, observer):
        super().__init__()
        self._observer = observer

    def check_circuit(self, circuit, *, drive=True):
        pass

    def model(self, network):
        return self.noiseless(network)

    def observer(self, network):
        return self._observer


def method_on(machine, document):
    return method_for(Problem.of(parse_job({"kind": "train"} | document), machine))
