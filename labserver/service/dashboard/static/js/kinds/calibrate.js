// The view of a `calibrate` job.

import { Routines } from "../device/routines.js";
import { h } from "../lib/dom.js";
import { count, duration } from "../lib/format.js";
import { hasEnded } from "../lib/jobs.js";
import { sum } from "../lib/numbers.js";
import { panel, showFacts } from "../lib/widgets.js";

const link = (id) => h("a", { href: `/device?calibration=${id}` }, `Calibration ${id}`);

export class View {
  #tiles = h("dl.tiles");
  #routines = new Routines();
  nodes = [this.#tiles, panel("Routines", this.#routines.node)];

  async update(job) {
    await this.#routines.update(job);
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
