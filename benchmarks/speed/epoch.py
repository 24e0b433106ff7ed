"""A paper-method epoch of the two-qubit channel: its time against the chip's, and its bytes."""

from contextlib import closing
from itertools import pairwise
from unittest.mock import patch

import numpy as np
from qcodes.instrument_drivers.tektronix import TektronixAWG70000Base

from benchmarks.speed.jobs import run
from drivers.rack import Rack
from labserver.chip.player import CircuitPlayer
from tests.support.jobs import example
from tests.support.runners import Recording, start

SPEC = example("two-qubit-channel", method="paper", epochs=13, test_states=0)
FIRST_EPOCHS = 2
"""They fill the caches."""


def whole_waveform_bytes(shots, lines):
    """Of a .seqx file with a waveform for each circuit and line. Rests and markers are left out."""
    waveforms = []
    for line in lines:
        pieces = (
            [
                s.waveforms[line].samples if line in s.waveforms else np.zeros(s.length)
                for s in steps
            ]
            for steps in shots
        )
        waveforms.append([np.concatenate(each) for each in pieces])
    zeros, ones = [0] * len(shots), [1] * len(shots)
    arguments = zeros, ones, zeros, zeros, zeros, waveforms, [1.5] * len(lines), "whole"
    return len(TektronixAWG70000Base.makeSEQXFile(*arguments))


def measure_time(lab):
    job = run(lab, SPEC)
    epochs = lab.store.epochs.page(job.id, FIRST_EPOCHS, 100).items
    chip_s = epochs[0].shots * lab.device.timing.repetition_us / 1e6
    whole_s = np.array([(b.created_at - a.created_at).total_seconds() for a, b in pairwise(epochs)])
    own_s = np.median(whole_s - [epoch.timings_s["acquire"] for epoch in epochs[1:]])
    stages = {name: np.median([e.timings_s[name] for e in epochs]) for name in epochs[0].timings_s}
    print(
        f"  {np.median(whole_s):.3f} s, against {chip_s:.0f} s: {chip_s / np.median(whole_s):.0f}x"
    )
    print(f"  all but the acquisition, SQL included: {own_s:.3f} s, {own_s / chip_s:.3%}")
    print("  " + ", ".join(f"{name} {seconds:.3f}" for name, seconds in stages.items()))


def measure_bytes(lab):
    with closing(Rack(lab.station, lab.folder)) as rack:
        steps = start(
            lab, SPEC, Recording(), CircuitPlayer(rack, lab.device, lab.calibration().calibration)
        )
        next(steps)
        before = rack.bytes_sent
        with patch.object(rack, "play", wraps=rack.play) as play:
            next(steps)
        ours = rack.bytes_sent - before
    entries = play.call_args.args[0]
    analogue = [
        line for line in entries[0].control[0].waveforms if line.endswith((".flux", ".i", ".q"))
    ]
    drive = whole_waveform_bytes([entry.drive for entry in entries], ["XY1", "XY2"])
    both = drive + whole_waveform_bytes([entry.control[:1] for entry in entries], analogue)
    print(f"  sent in the second epoch: {ours / 1e6:.2f} MB")
    print(
        f"  whole waveforms: {both / 1e6:.1f} MB, {both / ours:.0f}x ({drive / 1e6:.1f} MB for XY)"
    )


def measure(lab):
    measure_time(lab)
    measure_bytes(lab)
