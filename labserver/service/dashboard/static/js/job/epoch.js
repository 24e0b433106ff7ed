// One epoch of one run, under a slider: each layer's state, and the angles and their gradient.

import { bars } from "../charts/bars.js";
import { chart } from "../charts/chart.js";
import { depthFigure } from "../charts/depth.js";
import { matrices } from "../charts/matrix.js";
import { termsFigure } from "../charts/terms.js";
import { get } from "../lib/api.js";
import { fill, h, say } from "../lib/dom.js";
import { count, fixed, measured } from "../lib/format.js";
import { loader } from "../lib/live.js";
import { field, indexed, loading, panel, setOptions } from "../lib/widgets.js";
import { layerName } from "./network.js";

/** A network with more layers than this shows one at a time. */
const MOST_LAYERS = 3;
const STATE_TITLES = { ideal: "Computed", noisy: "Computed with noise" };

export class EpochPanel {
  #run = h("select", { onchange: () => this.choose(Number(this.#run.value), null) });
  #slider = h("input", { type: "range", min: 0, oninput: () => this.#slid() });
  #input = h("select", { onchange: () => this.#refresh() });
  #layerChoice = h("select", { onchange: () => this.#showLayers() });
  #layerField = field("Layer", this.#layerChoice);
  #windowChoice = h("select", { onchange: () => this.#showLayers() });
  #windowField = field("Window", this.#windowChoice);
  #terms = chart("Terms of this epoch", 15);
  #position = h("span", { "aria-hidden": "true" });
  #summary = h("p.muted");
  #failure = h("p.notice.bad", { hidden: true });
  #layers = h("div.stack", loading());
  #depth = chart("Fidelity by layer", 15);
  #angles = chart("Angles", 15);
  #gradient = chart("Gradient", 15);
  #pulses = h("a.button", "Pulses of this epoch");
  #load = loader(() => this.#fetch(), (message) => say(this.#failure, message));
  /** The user's choice. Null follows the leading run, or the run's last epoch. */
  #chosen = { run: null, epoch: null };
  #job;
  #runs;
  #onChoice;
  #requested = null;
  #states = [];

  constructor(runs, onChoice) {
    [this.#runs, this.#onChoice] = [runs, onChoice];
    this.#slider.setAttribute("aria-label", "Epoch");
    const controls = h(
      "div.row.fields",
      field("Run", this.#run),
      h("div.field.wide", this.#position, this.#slider),
      field("Input", this.#input),
      this.#layerField,
      this.#windowField,
    );
    this.#layerField.hidden = this.#windowField.hidden = this.#depth.hidden = this.#terms.hidden = true;
    const charts = h("div.columns", this.#angles, this.#gradient);
    const states = h("div.stack", this.#layers, this.#depth, this.#terms);
    const content = [controls, this.#summary, this.#failure, h("div.flow", states, charts)];
    this.node = panel("Inside an epoch", content, this.#pulses);
  }

  get run() {
    return this.#chosen.run ?? this.#runs.leading;
  }

  update(job) {
    this.#job = job;
    this.#refresh();
  }

  choose(run, epoch) {
    const isOtherRun = run !== this.run;
    this.#chosen = { run, epoch };
    this.#refresh();
    if (isOtherRun) this.#onChoice();
  }

  #slid() {
    const { value, max } = this.#slider;
    this.choose(this.run, value === max ? null : Number(value));
  }

  #refresh() {
    const { feed, problem } = this.#runs;
    const curve = feed.runs.get(this.run);
    this.node.hidden = !curve;
    if (!curve) return;
    setOptions(this.#run, [...feed.runs.keys()].map((run) => [run, run]), this.run);
    setOptions(this.#input, indexed(problem.inputs));
    const last = curve.values.length - 1;
    const place = { run: this.run, epoch: this.#chosen.epoch ?? last, input: this.#input.value };
    Object.assign(this.#slider, { max: last, value: place.epoch });
    say(this.#position, `Epoch ${count(place.epoch)} (numbered 0 to ${count(last)})`);
    this.#pulses.hidden = !this.#job.needs_rack;
    this.#pulses.href = `/pulses?${new URLSearchParams({ job: this.#job.id, ...place })}`;
    if (JSON.stringify(place) === JSON.stringify(this.#requested)) return;
    this.#requested = place;
    this.#load();
  }

  async #fetch() {
    const [path, { run, epoch, input }] = [`/jobs/${this.#job.id}`, this.#requested];
    const [layers, { items: [record] }] = await Promise.all([
      get(`${path}/states`, { run, epoch, input }),
      get(`${path}/epochs`, { run, epoch }),
    ]);
    if (record.batch && !record.batch.includes(Number(input))) {
      this.#input.value = record.batch[0];
      return this.#refresh();
    }
    for (const option of this.#input.options) option.disabled = record.batch?.includes(Number(option.value)) === false;
    const facts = [
      `${this.#runs.feed.quantity} ${measured(record.value, record.error)}`,
      Number.isFinite(record.validation) && `validation ${measured(record.validation)}`,
      record.shots && `${count(record.shots)} shots`,
      record.calibration_id && `calibration ${record.calibration_id}`,
    ];
    say(this.#summary, `Run ${run}, epoch ${count(epoch)}: ${facts.filter(Boolean).join(" · ")}`);
    this.#states = layers;
    this.#showLayers();
    this.#drawParameters(record);
    this.#terms.hidden = !record.terms;
    if (record.terms) this.#terms.draw(termsFigure(this.#runs.problem.term_qubits, record.terms, null, "Term"));
  }

  #showLayers() {
    const [states, { problem }] = [this.#states, this.#runs];
    const isDeep = states.length > MOST_LAYERS;
    const options = new Map(states.map(({ layer }) => [layer, layerName(layer, problem)]));
    setOptions(this.#layerChoice, [...options], this.#layerChoice.value || states.at(-1)?.layer);
    if (states[0]?.window) return this.#showWindow(options.size > 1);
    const shown = states.filter(({ layer }) => !isDeep || String(layer) === this.#layerChoice.value);
    fill(this.#layers, shown.map((layer) => this.#layer(layer)));
    const figure = isDeep && depthFigure(states);
    [this.#layerField.hidden, this.#depth.hidden] = [!isDeep, !figure];
    if (figure) this.#depth.draw(figure);
  }

  /** A wide layer shows one window at a time. */
  #showWindow(hasLayers) {
    const own = this.#states.filter(({ layer }) => String(layer) === this.#layerChoice.value);
    const names = indexed(own.map(({ window: qubits }) => `Qubits ${qubits.join(", ")}`));
    setOptions(this.#windowChoice, names, Math.min(Number(this.#windowChoice.value), own.length - 1));
    [this.#layerField.hidden, this.#windowField.hidden] = [!hasLayers, false];
    fill(this.#layers, this.#layer(own[this.#windowChoice.value]));
  }

  #layer({ layer, window: places, state, settings, partly_measured: isPartial, target, noiseless }) {
    const { problem } = this.#runs;
    const beside = (title, { state: matrix, fidelity }) => {
      const note = fidelity !== null && `root fidelity ${fixed(fidelity, 4)}`;
      return { title, note, matrix };
    };
    const qubits = places?.map((place) => problem.layers[layer][place]) ?? problem.layers[layer];
    const isOutput = layer === problem.layers.length - 1;
    const goal = problem.exact === null ? "Target" : `Target: the ${this.#job.quantity.startsWith("Free") ? "Gibbs" : "ground"} state`;
    const title = this.#job.machine || this.#job.needs_rack ? "From tomography" : STATE_TITLES[this.#job.spec.backend];
    const entries = [
      { title, note: isPartial && "partly measured", matrix: state },
      target && beside(isOutput ? goal : "In the target network", target),
      noiseless && beside("Without noise", noiseless),
    ];
    const warning =
      `Only partly measured, in the settings ${settings?.join(", ")}. ` +
      "The other elements come from the fit, not from data.";
    return h(
      "div.layer",
      h("h3", `${layerName(layer, problem)} layer `, h("span.muted", qubits.join(", "))),
      matrices(entries.filter(Boolean)),
      isPartial && h("p.notice", warning),
    );
  }

  #drawParameters({ parameters, gradient }) {
    const hasAngles = parameters?.length > 0;
    const shared = hasAngles
      ? { text: this.#runs.problem.angles, x: "Angle, in perceptron order" }
      : { x: "Pauli generator, in perceptron order" };
    this.#angles.hidden = !hasAngles;
    if (hasAngles) this.#angles.draw(bars({ ...shared, values: parameters, y: "Angle (rad)" }));
    const y = hasAngles ? "Gradient (per rad)" : "Gradient";
    this.#gradient.draw(bars({ ...shared, values: gradient ?? [], y, series: 1 }));
  }
}
