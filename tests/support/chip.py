"""A look behind the wire, which only tests may take."""

from unittest.mock import patch

from ruamel.yaml import YAML

from drivers.simulated import Simulator


def true_states(rack, entries):
    """The chip's state as each entry's readout begins."""
    states, records = [], Simulator.records

    def spy(simulator, *arguments):
        states.extend(simulator.states())
        return records(simulator, *arguments)

    with patch.object(Simulator, "records", spy):
        rack.play(entries, 1)
    return states


def edit_yaml(path, changes):
    """Set values in one of a lab's files, each at a path such as "qubits.Q1.t1_us"."""
    yaml = YAML()
    document = yaml.load(path)
    for dotted, value in changes.items():
        *parents, name = dotted.split(".")
        node = document
        for parent in parents:
            node = node[parent]
        node[name] = value
    yaml.dump(document, path)
