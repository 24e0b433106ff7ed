// The view of a `train` job.

import { finalPoints, histogram } from "../charts/bars.js";
import { chart } from "../charts/chart.js";
import { namedBaselines } from "../charts/curves.js";
import { termsFigure } from "../charts/terms.js";
import { get } from "../lib/api.js";
import { fill, h, say } from "../lib/dom.js";
import { count, duration, fixed, measured, number, withUnit } from "../lib/format.js";
import { hasEnded } from "../lib/jobs.js";
import { mean, sum } from "../lib/numbers.js";
import { panel, showFacts, table } from "../lib/widgets.js";
import { classPanels, percent } from "../job/classes.js";
import { CurvePanel } from "../job/curve-panel.js";
import { EpochPanel } from "../job/epoch.js";
import { isUnrolled, networkDrawing } from "../job/network.js";
import { Runs } from "../job/runs.js";

const FEWEST_FOR_HISTOGRAM = 8;

export class View {
  #runs = new Runs();
  #warnings = h("div.stack", { hidden: true });
  #tiles = h("dl.tiles");
  #curves = new CurvePanel();
  #network = panel("Network", null);
  #curvesAndNetwork = h("div.split", this.#curves.node, this.#network);
  #finals = chart("Final values", 17);
  #finalPanel = panel("Final values", this.#finals);
  #tests = chart("Histogram of test scores", 17);
  #testBaselines = h("p.caption");
  #testPanel = panel("Trained against untrained", [this.#tests, this.#testBaselines]);
  #scores = h("div.columns", this.#finalPanel, this.#testPanel);
  #terms = chart("Final terms by site", 17);
  #termPanel = panel("Final value by site", this.#terms);
  #classes = h("div");
  #epoch = new EpochPanel(this.#runs, () => this.#drawRuns());
  #drift = h("div");
  #job = null;
  #drawn = null;

  nodes = [
    this.#warnings,
    this.#tiles,
    this.#curvesAndNetwork,
    this.#classes,
    this.#scores,
    this.#termPanel,
    this.#epoch.node,
    this.#drift,
  ];

  constructor() {
    this.#curves.chart.addEventListener("pick", ({ detail }) => {
      this.#epoch.choose(...detail.customdata);
    });
  }

  async update(job) {
    await this.#runs.update(job);
    if (!this.#job) await this.#drawNetwork(job);
    this.#job = job;
    const version = `${this.#runs.version} ${job.state}`;
    if (version === this.#drawn) return;
    this.#drawn = version;
    const warnings = job.result?.warnings ?? [];
    this.#warnings.hidden = !warnings.length;
    fill(this.#warnings, warnings.map((warning) => h("p.notice", { role: "alert" }, warning)));
    this.#showTiles();
    this.#epoch.update(job);
    this.#drawRuns();
    fill(this.#drift, driftChecks(this.#runs.finished));
  }

  async #drawNetwork(job) {
    const { problem } = this.#runs;
    const setup = problem.on_device && !job.machine && (await get(`/jobs/${job.id}/setup`));
    const device = setup && (setup.device ?? (job.started_at ? null : await get("/device")));
    const isUnitary = job.spec.network.perceptron === "unitary";
    this.#network.append(...networkDrawing(problem, device, isUnitary));
    if (isUnrolled(problem)) this.#curvesAndNetwork.className = "stack";
  }

  #showTiles() {
    const [job, { feed, finished, best, exact, leading }] = [this.#job, this.#runs];
    const curve = feed.runs.get(leading);
    const [value, error] = best
      ? [best.final, best.final_error]
      : [curve?.values.at(-1), curve?.errors?.at(-1)];
    const shots = sum(feed.list.map((each) => each.shots.at(-1)));
    const miss = Number.isFinite(value) && `Run ${(best ?? curve).run}: ${offset(value, exact)}`;
    const isPurified = Number.isFinite(best?.purified);
    const middle = finished.length > 1 && `Median${isPurified ? " purified" : ""} ${number(this.#runs.medianScore)}`;
    const about = (best ?? curve) && `${job.quantity}, run ${(best ?? curve).run}`;
    const [title, note] = isPurified
      ? [job.quantity, `Run ${best.run}${finished.length > 1 ? ", the best when purified" : ""}`]
      : [best ? "Best final value" : "Latest value", about];
    showFacts(this.#tiles, [
      [title, measured(value, error), note],
      ...(best ? scoredTiles(best, exact) : []),
      ...namedBaselines(this.#runs.baselines).map((bar) => [bar.name, number(bar.value), "Baseline"]),
      exact !== null && [job.spec.task.temperature ? "Exact free energy" : "Exact energy", number(exact), miss],
      ["Runs finished", `${count(finished.length)} of ${count(job.spec.restarts)}`, middle],
      ["Epochs", count(job.epochs), feed.runs.size > 1 && "Over all runs"],
      costTile(shots, job.result?.chip_seconds),
    ]);
  }

  /** Draws the parts that depend on which run is chosen. */
  #drawRuns() {
    const [job, chosen, { feed, finished, exact, best }] = [this.#job, this.#epoch.run, this.#runs];
    this.#curves.show(job, feed, { chosen, exact, baselines: this.#runs.baselines, validation: finished[chosen]?.validation });
    const isOnPairs = job.spec.task.kind === "random_pairs";
    const isSquared = job.spec.task.kind !== "channel";
    this.#testPanel.hidden = !job.spec.test_states && !job.spec.test_pairs && !isOnPairs;
    this.#finalPanel.hidden = job.spec.restarts === 1;
    this.#scores.hidden = this.#finalPanel.hidden && this.#testPanel.hidden;
    const scored = finished[chosen] ?? best;
    fill(this.#classes, classPanels(scored, this.#runs.baselines));
    this.#classes.hidden = !scored?.confusion;
    this.#termPanel.hidden = !scored?.terms;
    if (scored?.terms) {
      const quantity = `${feed.quantity} of run ${scored.run}`;
      this.#terms.draw(termsFigure(this.#runs.problem.term_qubits, scored.terms, scored.term_errors, quantity));
    }
    if (!best) {
      const reason = hasEnded(job) ? "No run finished." : "Drawn once a run has finished.";
      for (const each of [this.#finals, this.#tests]) each.explain(reason);
      return;
    }
    const finals = { "Final value of each run": finished.map((run) => run.final) };
    const axes = { quantity: withUnit(feed.quantity), of: "Runs", exact };
    const isFew = finished.length < FEWEST_FOR_HISTOGRAM;
    this.#finals.draw(isFew ? finalPoints(finished, axes) : histogram(finals, axes));
    const { run, test } = scored;
    if (!test) return;
    const groups = {
      [`Trained, mean ${fixed(mean(test.trained), 3)}`]: test.trained,
      [`Untrained, mean ${fixed(mean(test.untrained), 3)}`]: test.untrained,
    };
    const quantity = `${isSquared ? "Squared" : "Root"} fidelity of run ${run}`;
    this.#tests.draw(histogram(groups, { quantity, of: "Test states" }));
    say(this.#testBaselines, testBaselines(this.#runs.baselines));
  }
}

function costTile(shots, chipSeconds) {
  if (chipSeconds > 0) return ["Chip time", duration(chipSeconds), `${count(shots)} training shots`];
  return shots > 0 && ["Shots", count(shots), "Spent on training"];
}

const offset = (value, exact) => `${number(Math.abs(value - exact), 3)} ${value < exact ? "below" : "above"}`;

/** Tiles for a run's estimates and rehearsed angles, where it has them. */
function scoredTiles(run, exact) {
  const has = (name) => Number.isFinite(run[name]);
  const value = (name) => measured(run[name], run[`${name}_error`]);
  const rehearsal = has("rehearsed_purified") ? `Purified ${value("rehearsed_purified")}` : "Baseline";
  const kept = has("dominant_eigenvalue") ? `. Dominant eigenvalue ${fixed(run.dominant_eigenvalue, 2)}` : "";
  return [
    has("purified") && [
      "Purified energy",
      value("purified"),
      `An estimate, ${offset(run.purified, exact)} the exact energy${kept}`,
    ],
    has("accuracy") && ["Accuracy", percent(run.validation_accuracy ?? run.accuracy), has("validation_accuracy") ? "In validation" : "In training"],
    has("final_validation") && ["Validation value", value("final_validation"), has("best_epoch") && `Kept epoch ${run.best_epoch}`],
    has("energy") && ["Energy", number(run.energy), has("entropy") ? `Entropy ${number(run.entropy)} nats` : `Overlap with lower states ${number(run.overlap, 2)}`],
    has("extrapolated") && ["Extrapolated energy", value("extrapolated"), `An estimate. Twirled ${value("twirled")}`],
    has("cut_error") && ["Error from cut cones", number(run.cut_error, 2), "An estimate"],
    has("rehearsed") && ["Rehearsed angles", value("rehearsed"), rehearsal],
  ];
}

function testBaselines(baselines) {
  const named = namedBaselines({
    constant: baselines?.test_constant,
    unchanged: baselines?.test_unchanged,
  });
  return named.map(({ name, value }) => `${name}: mean ${fixed(value, 3)}.`).join(" ");
}

function driftChecks(runs) {
  const checks = runs.flatMap(({ run, drift_checks: made }) =>
    (made ?? []).map((check) => ({ run, ...check })),
  );
  if (!checks.length) return null;
  const detuning = (qubit) => [
    `${qubit} (MHz)`,
    (check) => fixed(check.detunings_mhz[qubit], 3),
    "number",
  ];
  const columns = [
    ["Run", (check) => check.run],
    ["Before epoch", (check) => check.epoch],
    ...Object.keys(checks[0].detunings_mhz).map(detuning),
    ["Outcome", (check) => (check.recalibrated ? "Recalibrated" : "Within tolerance")],
  ];
  return panel("Drift checks", table("Detunings", columns, checks, { short: true }));
}
