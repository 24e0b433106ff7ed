"""A circuit's diagram, in the order in which its pulses are played."""

from labserver.jobs.reports.diagram import has_symbol
from labserver.specs.views import Diagram
from sequences.schedule import Schedule


def in_time_order(drawn: Diagram, shot: Schedule) -> Diagram:
    """`drawn` shows the circuit of `shot`, or its beginning. Its columns are chosen again.

    Symbols share a column only if they overlap in time. Rz takes none, and follows its wire alone.
    """
    spans, reached = [], dict.fromkeys(drawn.wires, 0)
    drawn_slots = (slot for slot in shot.slots if has_symbol(slot.operation, drawn.wires))
    for symbol, slot in zip(drawn.symbols, drawn_slots, strict=False):
        start = max(slot.start, *(reached[qubit] for qubit in symbol.qubits))
        reached |= dict.fromkeys(symbol.qubits, start)
        spans.append((start, max(start, slot.end)))
    symbols, free = list(drawn.symbols), [0] * len(drawn.wires)
    ends: list[tuple[int, int]] = []
    for index in sorted(range(len(spans)), key=lambda index: spans[index][0]):
        symbol, (start, end) = symbols[index], spans[index]
        places = [drawn.wires.index(qubit) for qubit in symbol.qubits]
        crossed = range(min(places), max(places) + 1)
        column = max(free[place] for place in crossed)
        if symbol.shape != "virtual":
            column = max([column, *(other + (ended <= start) for other, ended in ends)])
            ends.append((column, end))
        for place in crossed:
            free[place] = column + 1
        symbols[index] = symbol.model_copy(update={"column": column})
    return drawn.model_copy(update={"symbols": symbols})
