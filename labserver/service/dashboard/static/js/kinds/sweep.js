// The view of a `sweep` job.

import { chart } from "../charts/chart.js";
import { runsFigure } from "../charts/curves.js";
import { get } from "../lib/api.js";
import { fill, h, say, show } from "../lib/dom.js";
import { columnFormat, count, tickFormat, titled, withUnit } from "../lib/format.js";
import { hasEnded, stage } from "../lib/jobs.js";
import { traitsOf } from "../lib/kinds.js";
import { loader } from "../lib/live.js";
import { best } from "../lib/numbers.js";
import * as ui from "../lib/widgets.js";
import { CurvePanel } from "../job/curve-panel.js";
import { fitResult } from "../job/fit.js";
import { densityMatrix, outcomes } from "../job/results.js";
import { Runs } from "../job/runs.js";
import { isNumeric, otherAxes, sweepCurves, sweepMap } from "../job/sweep-figures.js";

const UNPLOTTED = /^(result_(best_run|exact|estimate)|(value|purified|rehearsed)_error|baseline_.*)$/;

export class View {
  #tiles = h("dl.tiles");
  #name = h("select", { onchange: () => this.#draw() });
  #along = h("select", { onchange: () => this.#draw() });
  #fields = h("div.row.fields", ui.field("Show", this.#name), ui.field("Against", this.#along));
  #curves = chart("Sweep", 25);
  #map = chart("Map of the sweep", 25);
  #averaging = h("p.caption");
  #fit = h("div.stack", { hidden: true });
  #points = h("div");
  #point = h("div.stack");
  #failure = h("p.notice.bad", { hidden: true });
  #loadPoint = loader(() => this.#fetchPoint(), (message) => say(this.#failure, message));
  #runs = new Runs();
  #epochs = new CurvePanel();
  #job = null;
  #grid = null;
  #chosen = null;

  nodes = [
    this.#tiles,
    this.#fit,
    ui.panel("Sweep", [this.#fields, h("div.columns", this.#curves, this.#map), this.#averaging]),
    h(
      "div.columns",
      ui.panel("Points", this.#points),
      ui.panel("Chosen point", [this.#failure, this.#point]),
    ),
    this.#epochs.node,
  ];

  constructor() {
    this.#curves.addEventListener("pick", ({ detail }) => this.#choose(detail.customdata));
    for (const select of [this.#name, this.#along]) {
      select.addEventListener("change", () => [this.#curves, this.#map].map((c) => c.zoom(null)));
    }
  }

  async update(job) {
    if (this.#job && stage(job) === stage(this.#job)) return;
    [this.#grid] = await Promise.all([get(`/jobs/${job.id}/grid`), this.#runs.update(job)]);
    this.#job = job;
    const { axes, points } = this.#grid;
    const [{ kind }, { backend }] = [job.spec.job, job];
    const size = axes.reduce((total, axis) => total * axis.ticks.length, 1);
    const product = (read) => axes.map(read).join(" × ");
    ui.showFacts(this.#tiles, [
      ["Points finished", `${count(points.length)} of ${count(size)}`],
      ["Points failed", count(points.filter((point) => point.error).length)],
      ["Grid", product((axis) => axis.ticks.length), product((axis) => axis.label)],
      ["Each point", titled(kind ?? "job"), backend && `${backend} backend`],
    ]);
    const fit = job.result?.fit;
    this.#fit.hidden = !fit;
    show(this.#fit, [job.state], () => fit && fitResult(fit));
    this.#offerChoices();
    this.#draw();
    // Only points on the rack store their epochs.
    this.#epochs.node.hidden = !job.epochs;
    this.#epochs.show(job, this.#runs.feed, { chosen: this.#runs.feed.list.at(-1)?.run });
    if (!points.length) fill(this.#point, ui.placeholder("No point has finished."));
    else if (this.#chosen === null) this.#choose(points[0].number);
  }

  #label(name) {
    const { quantity } = this.#grid;
    const isTraining = traitsOf(this.#job.spec.job.kind).has_network;
    const purifies = this.#grid.points.some(({ numbers }) => "purified" in numbers);
    const known = {
      value: isTraining ? `${withUnit(quantity)}, best run${purifies ? " when purified" : ""}` : quantity,
      mean_final: `${isTraining ? withUnit(quantity) : "Loss"}, mean of runs`,
      median_final: `${isTraining ? withUnit(quantity) : "Loss"}, median run`,
      purified: "Purified energy (an estimate), best run",
      dominant_eigenvalue: "Dominant eigenvalue, best run",
      mean_test: "Mean test score, best run",
      result_chip_seconds: "Chip time (s)",
    };
    return known[name] ?? titled(name.replace(/^result_/, ""));
  }

  #offerChoices() {
    const { axes, points } = this.#grid;
    const found = new Set(points.flatMap((point) => Object.keys(point.numbers)));
    const isOnPairs = this.#job.spec.job.task?.kind === "random_pairs";
    const rank = (name) => (isOnPairs && name === "mean_test" ? -1 : +name.startsWith("result_"));
    const names = [...found].filter((name) => !UNPLOTTED.test(name));
    names.sort((a, b) => rank(a) - rank(b));
    ui.setOptions(this.#name, names.map((name) => [name, this.#label(name)]));
    const merit = (axis) => (axis.label === "seed" ? 0 : axis.ticks.length + isNumeric(axis) / 2);
    const along = this.#along.value || axes.indexOf(best(axes, merit, true));
    ui.setOptions(this.#along, ui.indexed(axes.map((axis) => axis.title)), along);
  }

  #draw() {
    const [grid, name, along] = [this.#grid, this.#name.value, Number(this.#along.value)];
    const others = otherAxes(grid, along);
    this.#fields.hidden = !name;
    this.#map.hidden = !name || others.length !== 1;
    this.#showPoints(name);
    if (!name) {
      const reason = hasEnded(this.#job) ? "No point has a result." : "Waiting for the first point.";
      this.#curves.explain(reason);
      return;
    }
    const isComparable = this.#job.spec.job.task?.kind === "random_pairs"
      ? name === "mean_test"
      : ["value", "mean_final", "median_final", "purified", "rehearsed"].includes(name);
    const choice = { name, label: this.#label(name), along, isComparable };
    this.#curves.draw(sweepCurves(grid, choice));
    if (!this.#map.hidden) this.#map.draw(sweepMap(grid, choice));
    const isAveraged = others.length < grid.axes.length - 1;
    say(this.#averaging, isAveraged && "Means over the seeds, with their standard errors.");
  }

  #showPoints(name) {
    const { axes, points } = this.#grid;
    const button = ({ number: value }) =>
      h("button.link", { value, onclick: () => this.#choose(value) }, `Point ${value}`);
    const format = columnFormat(points.map((point) => point.numbers[name]));
    const outcome = (point) => (point.error ? h("span.failed", "Failed") : format(point.numbers[name]));
    const setting = (axis, index) => {
      const written = isNumeric(axis) ? tickFormat(axis.ticks) : String;
      const kind = isNumeric(axis) ? "number" : "text";
      return [axis.title, ({ place }) => written(axis.ticks[place[index]]), kind];
    };
    const columns = [
      ["Point", button],
      ...axes.map(setting),
      [name ? this.#label(name) : "Result", outcome, "number wraps"],
    ];
    show(this.#points, [name, points.length], () =>
      points.length
        ? ui.table("Points", columns, points, { short: true })
        : ui.placeholder("No point has finished."),
    );
    ui.press(this.#points, this.#chosen);
  }

  #choose(point) {
    this.#chosen = point;
    ui.press(this.#points, point);
    this.#loadPoint();
  }

  async #fetchPoint() {
    const [{ id, spec, needs_rack: isPlayed }, point] = [this.#job, this.#chosen];
    const page = await get(`/jobs/${id}/parts`, { after: point ? point - 1 : null, limit: 1 });
    const { result, error } = page.items[0].document;
    const { place } = this.#grid.points.find((each) => each.number === point);
    const values = Object.entries(spec.grid).map(
      ([path, ticks], axis) => `${path} = ${JSON.stringify(ticks[place[axis]]).slice(0, 200)}`,
    );
    const quantity = traitsOf(spec.job.kind).has_network ? this.#grid.quantity : "Loss";
    const isMeasureSwept = Object.keys(spec.grid).some((path) => path.startsWith("measure"));
    const href = `/pulses?job=${id}&point=${point}`;
    fill(
      this.#point,
      h("p.muted", `Point ${point}: ${values.join(", ")}`),
      error && h("p.notice.bad", error),
      result?.warnings?.map((warning) => h("p.notice", warning)),
      result && pointResult(result, quantity, isMeasureSwept ? null : spec.job.measure),
      isPlayed && !traitsOf(spec.job.kind).has_runs && h("p", h("a", { href }, "Pulses of this point")),
    );
  }
}

function pointResult(result, quantity, qubits) {
  if (result.rho) return densityMatrix(result);
  if (result.counts) return outcomes(result, result.measured ?? qubits);
  const curves = result.runs.map(({ curve, errors }, run) => ({ run, values: curve, errors }));
  const { best_run: chosen, exact, baselines } = result;
  const figure = runsFigure({ curves, quantity, chosen, exact, baselines });
  return chart("Curves of the point", 22).draw(figure);
}
