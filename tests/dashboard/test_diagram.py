"""The layout of a circuit's diagram."""

from itertools import combinations, permutations
from math import pi

import pytest
from hypothesis import given
from hypothesis import strategies as st

from labserver.jobs.reports.diagram import MOST_SYMBOLS, angle_text, diagram
from labserver.jobs.reports.timeline import in_time_order
from sequences.circuits import CZ, Barrier, Circuit, Reset, Rotation, VirtualZ, Wait
from sequences.scheduler import schedule

QUBITS = ["a", "b", "c", "d"]
_qubits = st.sampled_from(QUBITS)
_operations = st.one_of(
    st.builds(Rotation, _qubits, st.floats(-7, 7), st.sampled_from([0, 1, pi / 2])),
    st.builds(VirtualZ, _qubits, st.floats(-7, 7)),
    st.permutations(QUBITS).map(lambda order: CZ(tuple(order[:2]))),
    st.builds(Wait, st.sampled_from([0, 40]), st.sampled_from([(), ("a", "c")])),
    st.builds(Reset, _qubits),
    st.just(Barrier()),
)


@given(st.lists(_operations, max_size=15))
def test_symbols_that_cross_the_same_wire_stand_in_the_circuits_order(operations):
    drawn = diagram(Circuit(tuple(operations), tuple(QUBITS[::-1])), QUBITS)
    assert (drawn.wires, len(drawn.symbols)) == (QUBITS, len(operations))
    for first, later in combinations(drawn.symbols, 2):
        if max(min(first.qubits), min(later.qubits)) <= min(max(first.qubits), max(later.qubits)):
            assert first.column < later.column


def test_gates_on_other_qubits_share_a_column_and_a_long_circuit_is_cut():
    drawn = diagram(Circuit((Rotation("c", 1), Rotation("a", 1)) * MOST_SYMBOLS, ("c",)), QUBITS)
    assert drawn.wires == ["a", "c"]
    assert [symbol.column for symbol in drawn.symbols[:4]] == [0, 0, 1, 1]
    assert drawn.left_out == MOST_SYMBOLS


@pytest.mark.parametrize(
    ("angle_rad", "text"),
    [(0, "0"), (-pi, "-π"), (3 * pi / 4, "3π/4"), (2 * pi, "2π"), (1.5708, "1.571")],
)
def test_only_an_exact_fraction_of_pi_is_written_as_one(angle_rad, text):
    assert angle_text(angle_rad) == text


_at_a = st.sampled_from(["Q1", "Q2", "Q3", "Q4"])
_playable = st.one_of(
    st.builds(Rotation, _at_a, st.just(1.0)),
    st.builds(VirtualZ, _at_a, st.just(1.0)),
    st.builds(CZ, st.sampled_from([("Q1", "Q3"), ("Q2", "Q4"), ("Q2", "Q3")])),
    st.builds(Wait, st.sampled_from([20, 200]), st.tuples(_at_a), st.booleans()),
)


@given(st.lists(_playable, max_size=12))
def test_what_is_played_after_something_stands_to_its_right(device, calibration, operations):
    circuit = Circuit(tuple(operations), ("Q1", "Q2", "Q3", "Q4"))
    shot = schedule(circuit, device, calibration)
    drawn = in_time_order(diagram(circuit, list(device.qubits)), shot)
    timed = list(zip(drawn.symbols, shot.slots, strict=True))
    for first, later in combinations(drawn.symbols, 2):
        assert first.column < later.column or set(first.qubits).isdisjoint(later.qubits)
    pulses = [each for each in timed if each[0].shape != "virtual"]
    for (first, earlier), (second, later) in permutations(pulses, 2):
        assert first.column < second.column or earlier.end > later.start
