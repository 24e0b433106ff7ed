"""One forward pass of Pan et al.'s six-qubit error model, against QuTiP."""

from functools import partial

import numpy as np
import qutip

from benchmarks.speed.clock import in_turns, median_s, timed
from labserver.machines.noisy.models import noisy_network
from labserver.machines.noisy.timeline import Coherence, Noise
from labserver.qnn.network import Network
from labserver.qnn.observation import Probe
from labserver.quantum.states import ground_state
from tests.support.jobs import example
from tests.support.master_equation import PULSE_NS, Chip, authors_couplings
from tests.support.networks import entangled_pairs
from tests.support.states import trace_distance

NETWORK, ZZ_MHZ = Network.of_widths([2, 2, 2]), 2.0


def prebuilt(coherence):
    """A solver for each qubit's pulse, on sparse Liouvillians that are built once."""
    chip = Chip(coherence, authors_couplings(NETWORK, ZZ_MHZ), lowered=False)
    idle = qutip.liouvillian(chip.static, chip.jumps).to("CSR")

    def envelope(t, angle):
        return angle / 2 / chip.area * chip.envelope(t)

    drives = (qutip.liouvillian(lower + lower.dag()).to("CSR") for lower in chip.lower)
    solvers = [
        qutip.MESolver(qutip.QobjEvo([idle, [drive, envelope]], args={"angle": 0}))
        for drive in drives
    ]

    def forward(angles):
        rho, angles = qutip.tensor([qutip.fock_dm(2, 0)] * 6), iter(angles)
        for number, pairs in enumerate(entangled_pairs(NETWORK)):
            for source, target in pairs:
                a, b = 2 * number + source, 2 * number + 2 + target
                for qubit in (a, b):
                    played = solvers[qubit].run(rho, [0, PULSE_NS], args={"angle": next(angles)})
                    rho = played.final_state
                cz = 1 - 2 * chip.number[a] * chip.number[b]
                rho = cz * rho * cz
        return rho.ptrace([4, 5]).full()

    return forward


def measure(lab):
    given = example("error-analysis")["job"]["noise"]
    coherence = list(map(Coherence, given["t1_us"], given["t2_us"]))
    noise = Noise(dict(zip("abcdef", coherence, strict=True)), ZZ_MHZ)
    angles = np.random.default_rng(0).uniform(0, 4 * np.pi, (30, NETWORK.size))
    model = noisy_network(NETWORK, lab.device, lab.calibration().calibration, noise)
    ours = partial(model.observe, inputs=ground_state(2)[None], plan=[Probe(2)])
    set_up_s, seen = timed(lambda: ours(angles))
    their_set_up_s, theirs = timed(lambda: prebuilt(coherence))
    sides = {
        "QuTiP": theirs,
        1: lambda each: median_s(partial(ours, each[None]), 10),
        len(angles): lambda _: median_s(partial(ours, angles), 10) / len(angles),
    }
    seconds, results = in_turns(sides, angles[:5])
    theirs_s = np.median(seconds["QuTiP"])
    gap = max(map(trace_distance, seen.states[0][:, 0], results.pop("QuTiP")))
    print(f"  set-up: ours {set_up_s:.2f} s, QuTiP {their_set_up_s:.2f} s")
    print(f"  QuTiP: {1e3 * theirs_s:.0f} ms; trace distance from ours at most {gap:.0e}")
    for batch, each_s in results.items():
        ours_s = np.median(each_s)
        print(f"  ours, {batch} at a time: {1e3 * ours_s:.2f} ms, {theirs_s / ours_s:.0f}x")
