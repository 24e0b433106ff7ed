// The view of a `calibrate` job.

import { findingNotice } from "../device/findings.js";
import { Routines } from "../device/routines.js";
import { h, show } from "../lib/dom.js";
import { count, duration } from "../lib/format.js";
import { hasEnded } from "../lib/jobs.js";
import { sum } from "../lib/numbers.js";
import { panel, showFacts } from "../lib/widgets.js";

const link = (id) => h("a", { href: `/device?calibration=${id}` }, `Calibration ${id}`);

const AFTER_A_LOSS =
  "Check its wiring, and its frequencies in the calibration. " +
  "Then run a calibrate job that names no routines or qubits, which brings the chip up again";
const AFTER_A_FAILURE = {
  text: "Nothing that this job measured is in use",
  advice: "Look at the plots below, and mend the fault. Resume then keeps what passed, and measures the rest",
};

function findingsOf({ state, needs_rack: measures, result }) {
  if (state === "failed") return measures && result ? [AFTER_A_FAILURE] : [];
  return (result?.warnings ?? []).map((text) => ({ text: `Qubit ${text}`, advice: AFTER_A_LOSS }));
}

export class View {
  #findings = h("div.stack", { role: "alert" });
  #tiles = h("dl.tiles");
  #routines = new Routines();
  nodes = [this.#findings, this.#tiles, panel("Routines", this.#routines.node)];

  async update(job) {
    await this.#routines.update(job);
    show(this.#findings, findingsOf(job), (all) => all.map(findingNotice));
    const { records } = this.#routines;
    const passed = records.filter((record) => record.verdict === "passed").length;
    const made = job.result?.calibration_id;
    showFacts(this.#tiles, [
      ["Passed", `${count(passed)} of ${count(job.steps)}`, "Each routine on each target"],
      ["Failed", count(records.length - passed)],
      ["Shots", count(sum(records.map((record) => record.shots)))],
      job.result && ["Chip time", duration(job.result.chip_seconds)],
      hasEnded(job) && ["Activated", made ? link(made) : "Nothing"],
    ]);
  }
}
