"""Figures of a job's results."""

from matplotlib.figure import Figure

from labserver.specs.jobs import Job
from labserver.specs.train import TrainResult


def learning_curves(job: Job) -> Figure:
    result = TrainResult.model_validate(job.result)
    figure = Figure(figsize=(6.4, 4.2), dpi=150, layout="constrained")
    axes = figure.subplots()
    for index, run in enumerate(result.runs):
        if index != result.best_run:
            axes.plot([*run.curve, run.final], color="0.7", linewidth=1)
    best = result.runs[result.best_run]
    label = f"best of {len(result.runs)}: {best.final:.4f}"
    axes.plot([*best.curve, best.final], color="#0072b2", linewidth=2, label=label)
    if result.exact is not None:
        axes.axhline(result.exact, color="black", linestyle=":", label=f"exact: {result.exact:.4f}")
    is_energy = job.spec["task"]["kind"] == "ground_state"
    axes.set(xlabel="Epoch", ylabel="Energy" if is_energy else "Mean root fidelity")
    source = f"{job.spec['backend']}{', simulated' if job.simulated else ''}"
    axes.set_title(f"{job.name} ({source})", parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    return figure
