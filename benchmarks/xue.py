"""Xue et al.'s three tables, with the paper's circuit and with blocks. All is simulated.

    python -m benchmarks.xue [table1] [table2] [table3] [--ansatz KIND] [--delta D] [--draw SEED]

Each cell is one job, through `labserver run`. The tables are printed as Markdown.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from benchmarks import harness

# Qubits, depth, training states and the paper's best similarity.
TABLE_1 = [
    (2, 2, 4, 99.46),
    (3, 3, 5, 99.42),
    (4, 4, 5, 98.82),
    (5, 6, 10, 99.13),
    (6, 6, 30, 98.88),
    (7, 8, 56, 98.73),
    (8, 8, 120, 97.97),
]
# The paper's best similarity on (6, 6, 30), for dt = 0.02, 0.03, ..., 0.15.
TABLE_2 = [
    *(98.52, 98.05, 97.41, 96.68, 95.92, 95.36, 94.77),
    *(94.08, 93.44, 92.82, 92.11, 91.11, 90.72, 89.61),
]
# Qubits, the process's depth, the ansatz's, training states, and the paper's best and mean.
TABLE_3 = [(4, 8, 5, 8, 99.99, 52.86), (5, 7, 7, 20, 99.86, 40.91), (6, 6, 8, 39, 99.98, 37.05)]
TRIALS = {"paper": 100, "blocks": 10}


@dataclass(frozen=True)
class Case:
    label: str
    process: dict[str, Any]
    states: int
    published: str
    ansatz: dict[str, Any]
    """The paper's ansatz for this case."""


def table1() -> Iterator[Case]:
    for qubits, depth, states, best in TABLE_1:
        process = {"kind": "xxz", "qubits": qubits, "dt": 0.01}
        ansatz = {"kind": "paper", "depth": depth}
        yield Case(f"{qubits}, {depth}, {states}", process, states, f"{best}", ansatz)


def table2() -> Iterator[Case]:
    for hundredths, best in enumerate(TABLE_2, start=2):
        dt = hundredths / 100
        process = {"kind": "xxz", "qubits": 6, "dt": dt}
        ansatz = {"kind": "paper", "depth": 6}
        yield Case(f"{dt:.2f}", process, 30, f"{best}", ansatz)


def table3() -> Iterator[Case]:
    for qubits, layers, depth, states, best, mean in TABLE_3:
        process = {"kind": "random_circuit", "qubits": qubits, "depth": layers}
        label, published = f"{qubits}, {depth}, {states}", f"{best} (mean {mean})"
        ansatz = {"kind": "paper", "depth": depth}
        yield Case(label, process, states, published, ansatz)


def row(case: Case, kind: str, unstated: dict[str, dict[str, float]]) -> dict[str, str]:
    """`unstated` has, for each kind of process, the fields that the paper leaves open."""
    job = {
        "kind": "process_tomography",
        "seed": 1,
        "process": case.process | unstated[case.process["kind"]],
        "training_states": case.states,
        "ansatz": case.ansatz if kind == "paper" else {"kind": "blocks"},
        "trials": TRIALS[kind],
    }
    done = harness.run(harness.lab("xue"), job)
    result = done["result"]
    percents = [100 * trial["similarity"] for trial in result["runs"]]
    return {
        "Case": case.label,
        "Published": case.published,
        "Identity": f"{100 * result['identity_similarity']:.2f}",
        "Chosen": f"{100 * result['similarity']:.3f}",
        "Best": f"{max(percents):.3f}",
        "Mean": f"{sum(percents) / len(percents):.2f}",
        "Near best": f"{sum(p > max(percents) - 1 for p in percents)} of {len(percents)}",
        "Gate fidelity": f"{result['gate_fidelity']:.5f}",
        "CNOTs": f"{result['cnots']}",
        "CPU s": f"{done['cpu_s']:.0f}",
    }


def main() -> None:
    tables = {table.__name__: table for table in (table1, table2, table3)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(tables))
    parser.add_argument("--ansatz", choices=["blocks", "paper"], help="Default: both.")
    parser.add_argument("--delta", type=float, default=1.0, help="The chain's ZZ coupling.")
    parser.add_argument("--draw", type=int, default=1, help="The random circuits' seed.")
    arguments = parser.parse_args()
    unstated = {"xxz": {"delta": arguments.delta}, "random_circuit": {"seed": arguments.draw}}
    if unknown := set(arguments.tables) - set(tables):
        parser.error(f"no table {min(unknown)}")
    for name in arguments.tables or tables:
        for kind in [arguments.ansatz] if arguments.ansatz else ["blocks", "paper"]:
            print(f"\n{name}, {kind}: similarities in percent\n")
            for index, case in enumerate(tables[name]()):
                cells = row(case, kind, unstated)
                header = [list(cells), ["---"] * len(cells)] if index == 0 else []
                for line in [*header, list(cells.values())]:
                    print("|", " | ".join(line), "|", flush=True)


if __name__ == "__main__":
    main()
