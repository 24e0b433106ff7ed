// The view of a `process_tomography` job.

import { matrices } from "../charts/matrix.js";
import { fill, h } from "../lib/dom.js";
import { columnFormat, count, duration, fixed } from "../lib/format.js";
import { panel, placeholder, showFacts, table } from "../lib/widgets.js";
import { CurvePanel } from "../job/curve-panel.js";
import { Runs } from "../job/runs.js";

function trialTable(trials) {
  const loss = columnFormat(trials.map((trial) => trial.final), 3);
  const columns = [
    ["Run", (trial) => trial.run],
    ["Final loss", (trial) => loss(trial.final), "number"],
    ["Accuracy", (trial) => fixed(trial.accuracy, 5), "number"],
  ];
  return table("Trials", columns, trials, { short: true });
}

export class View {
  #runs = new Runs();
  #tiles = h("dl.tiles");
  #curves = new CurvePanel();
  #trials = h("div");
  #result = h("div.stack");
  #drawn = null;

  nodes = [
    this.#tiles,
    h("div.split", this.#curves.node, panel("Trials", this.#trials)),
    this.#result,
  ];

  async update(job) {
    await this.#runs.update(job);
    const { feed, finished, best, leading, version } = this.#runs;
    if (this.#drawn === `${version} ${job.state}`) return;
    this.#drawn = `${version} ${job.state}`;
    showFacts(this.#tiles, [
      ["Accuracy", fixed(best?.accuracy, 5), best && `On the validation states, run ${best.run}`],
      ...(job.result ? scores(job.result) : []),
      ["Trials finished", `${count(finished.length)} of ${count(job.spec.trials)}`],
    ]);
    this.#curves.show(job, feed, { chosen: leading });
    fill(this.#trials, best ? trialTable(finished) : placeholder("No trial has finished."));
    fill(this.#result, job.result && outcome(job.result));
  }
}

function scores(result) {
  const idle = `Doing nothing scores ${fixed(result.identity_similarity, 3)}`;
  return [
    "similarity" in result && ["Similarity", fixed(result.similarity, 5), idle],
    "gate_fidelity" in result && ["Average gate fidelity", fixed(result.gate_fidelity, 5)],
    ["CNOTs", count(result.cnots), "In the learned circuit"],
    result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
  ];
}

function outcome({ unitary, target, chip, qasm }) {
  const entries = [
    { title: "Learned", matrix: unitary },
    target && { title: "The process", matrix: target },
    chip && { title: "Intended", note: chip.qubits.join(", "), matrix: chip.intended },
  ];
  const circuit = panel("Learned circuit, in OpenQASM", h("pre", { tabindex: 0 }, qasm));
  return [
    panel("Unitary", matrices(entries.filter(Boolean), { large: true })),
    h("div.columns", chip && chipReport(chip), circuit),
  ];
}

function chipReport(chip) {
  const facts = [
    ["Coherent error", chip.coherent_error],
    ["Incoherent error", chip.incoherent_error],
    ["Distance from the intended unitary", chip.distance],
    ["Mean purity of the outputs", chip.purity],
    ["Infidelity to the learned unitary", chip.learned_infidelity],
    ["Infidelity to the intended unitary", chip.intended_infidelity],
  ];
  const format = columnFormat(facts.map(([, value]) => value), 4);
  const written = facts.map(([name, value]) => [name, format(value)]);
  return panel("How the chip differs", showFacts(h("dl.facts"), written));
}
