"""The proof that reference records give, on made-up streams of records with known faults."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.errors import StaleReadoutError, UnfitError
from drivers.layout import Layout
from drivers.references import Reference

NOISE_V = 1.2e-3
CIRCUITS = st.lists(
    st.lists(st.sampled_from(["Q1", "Q3", "Q5"]), min_size=1, max_size=2, unique=True),
    min_size=1,
    max_size=5,
)
SHOTS = st.sampled_from([1, 13, 499, 500, 2000])


class Stream:
    """Entry i leaves its qubits excited if i is odd. A row of `volts` has every tone."""

    def __init__(self, device, calibration, circuits, shots):
        resonators = {q: calibration.qubits[q].readout for qubits in circuits for q in qubits}
        tone = {q: r.frequency_ghz - device.readout_lo_ghz for q, r in resonators.items()}
        self.layout = layout = Layout([[tone[q] for q in qubits] for qubits in circuits], shots)
        self.reference = Reference(layout.tones_ghz, device, calibration)
        self.tones_ghz = np.array(layout.tones_ghz)
        qubits = sorted(resonators, key=tone.get)
        ground, excited = (
            np.array([complex(*getattr(resonators[q], name)) for q in qubits])
            for name in ("ground_v", "excited_v")
        )
        states = [excited if index % 2 else ground for index in range(len(circuits))]
        self.expected = [
            s[[qubits.index(q) for q in c]] for s, c in zip(states, circuits, strict=True)
        ]
        played = [s * np.isin(qubits, c) for s, c in zip(states, circuits, strict=True)]
        signs = [1] * (layout.trailing - len(layout.word)) + list(layout.word) + [0] * 3000
        self.volts = np.concatenate(
            [[ground] * layout.leading, played * shots, np.outer(signs, ground)]
        )

    def points(self, volts, seed=0, noise_v=NOISE_V):
        layout, rng = self.layout, np.random.default_rng(seed)
        volts = volts[: layout.records]
        volts = volts + noise_v * rng.normal(size=(*volts.shape, 2)) @ [1, 1j]
        blocks = [
            volts[slot :: len(layout.slots), [layout.tones_ghz.index(tone) for tone in tones]]
            for slot, tones in enumerate(layout.slots)
        ]
        assert layout.fits(blocks)
        gains = self.reference.gains(*layout.references(blocks), len(layout.word), "card")
        return layout.points(blocks, gains)


@given(CIRCUITS, SHOTS, st.floats(-3, 3), st.floats(0.95, 1.5), st.integers(0, 99))
def test_points_come_back_by_entry_in_the_calibrated_frame(
    device, calibration, circuits, shots, late_ns, gain, seed
):
    stream = Stream(device, calibration, circuits, shots)
    moved = gain * stream.volts * np.exp(2j * np.pi * stream.tones_ghz * late_ns)
    for points, expected in zip(stream.points(moved, seed, 1e-5), stream.expected, strict=True):
        assert points.shape == (shots, len(expected))
        assert np.abs(points - expected).max() < 1e-4


@given(CIRCUITS, SHOTS, st.floats(0, 0.99), st.integers(1, 40) | st.just(2000), st.booleans())
def test_any_number_of_lost_or_extra_records_is_noticed(
    device, calibration, circuits, shots, where, count, is_lost
):
    stream = Stream(device, calibration, circuits, shots)
    at = stream.layout.leading + int(where * shots * len(circuits))
    before, after = stream.volts[:at], stream.volts[at:]
    spoilt = [before, after[count:]] if is_lost else [before, 0 * after[:count], after]
    with pytest.raises(UnfitError, match="card lost a record or took one too many"):
        stream.points(np.concatenate(spoilt))


def test_a_steady_rack_raises_no_alarm_and_is_seldom_corrected(device, calibration):
    """With the fewest references, on the faintest tone."""
    stream = Stream(device, calibration, [["Q5"]], 1)
    layout, rng, corrected = stream.layout, np.random.default_rng(0), 0
    for _ in range(300):
        volts = stream.volts[: layout.records] + NOISE_V * rng.normal(
            size=(layout.records, 1, 2)
        ) @ [1, 1j]
        (gain,) = stream.reference.gains(*layout.references([volts]), len(layout.word), "card")
        corrected += gain != 1
    assert corrected < 12


def test_warm_qubits_raise_no_alarm_where_excited_looks_like_negated(device, calibration):
    ground_v = calibration.qubits["Q1"].readout.ground_v
    opposite = calibration.updated(
        {("qubits", "Q1", "readout", "excited_v"): [-v for v in ground_v]}
    )
    stream, rng = Stream(device, opposite, [["Q1"]], 1), np.random.default_rng(0)
    for seed in range(200):
        hot = rng.random(stream.volts.shape) < 0.02
        hot[stream.layout.leading] = False
        (points,) = stream.points(np.where(hot, -stream.volts, stream.volts), seed)
        assert points == pytest.approx(stream.expected[0][None], abs=6 * NOISE_V)


def test_many_tones_that_are_lost_in_noise_raise_no_alarm(device, calibration):
    layout, rng = Layout([[0.001 * n] for n in range(1, 58)], 120), np.random.default_rng(0)
    reference = Reference(layout.tones_ghz, device, calibration.without_discriminators())
    for _ in range(50):
        noise = NOISE_V * rng.normal(size=(layout.passes, 57, 2)) @ [1, 1j]
        assert (reference.gains(*layout.references([noise]), len(layout.word), "card") == 1).all()


def test_a_jump_within_an_acquisition_is_noticed(device, calibration):
    stream = Stream(device, calibration, [["Q1"]], 4000)
    stream.volts[2000:] *= np.exp(2j * np.pi * stream.tones_ghz * 0.4)
    with pytest.raises(UnfitError, match="moved during an acquisition"):
        stream.points(stream.volts)


@pytest.mark.parametrize(("gain", "noise_v"), [(0, NOISE_V), (0.5, NOISE_V), (1, 2.5 * NOISE_V)])
def test_a_readout_that_has_lost_its_contrast_is_refused(device, calibration, gain, noise_v):
    stream = Stream(device, calibration, [["Q1"]], 4000)
    with pytest.raises(StaleReadoutError, match="no longer tell the states of Q1 apart"):
        stream.points(gain * stream.volts, noise_v=noise_v)


@given(st.integers(1, 512), st.integers(1, 10**5))
def test_references_cost_under_two_per_cent_of_more_than_5000_shots(entries, shots):
    references = Layout([[0.15]] * entries, shots).records - entries * shots
    assert references < 0.02 * entries * shots or (references < 100 and entries * shots <= 5000)
