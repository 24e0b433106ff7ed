"""How often the models warn, and whether their errors hold, on made-up traces.

python -m benchmarks.fits [TRACES]
"""

import sys

import numpy as np

from labserver.chip.fitting import curves
from labserver.chip.fitting.peaks import spectral_line
from labserver.chip.fitting.resonator import notch, reflection, transmission
from labserver.chip.fitting.values import PoorFitError
from labserver.specs.fit import RESONATORS
from tests.support import signals

MODELS = {
    "decay": curves.decay,
    "oscillation": curves.oscillation,
    "damped_oscillation": curves.damped_oscillation,
    "line": spectral_line,
    "resonator": notch,
    "reflection": reflection,
    "transmission": transmission,
}


def report(name, model, traces):
    """Each trace is the model's arguments, and the true values."""
    fits, pulls = [], []
    for *data, truth in traces:
        try:
            fits.append(found := model(*data))
        except PoorFitError:
            fits.append(None)
            continue
        pulls += [abs(found[key].value - true) / found[key].error for key, true in truth.items()]
    line = f"{name:36} refused {np.mean([fit is None for fit in fits]):6.1%}"
    line += f"   warned {np.mean([bool(fit and fit.warnings) for fit in fits]):6.1%}"
    if pulls:
        line += f"   within 2 errors {np.mean(np.less(pulls, 2)):6.1%}   worst {max(pulls):.1f}"
    print(line, flush=True)


def main(count):
    rng, x = np.random.default_rng(1), np.linspace(0, 1, 41)
    for name, model in MODELS.items():
        report(name, model, (getattr(signals, name)(rng) for _ in range(count)))
    rabi = 0.5 - 0.48 * np.cos(2 * np.pi * 2.3 * x)
    for kept, name in (1, "without"), (2, "with"):
        shares = (signals.counted(rng, rabi)[:kept] for _ in range(count))
        traces = ((x, *each, {"frequency": 2.3}) for each in shares)
        report(f"oscillation of counts, {name} errors", curves.oscillation, traces)
    report("beating", curves.damped_oscillation, (signals.beating(rng) for _ in range(count)))
    for name, model in MODELS.items():
        flat = (5 + signals.noise(rng, 41, iq=name in RESONATORS) for _ in range(count // 5))
        report(f"{name} of noise alone", model, ((300 + x, y, {}) for y in flat))


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
