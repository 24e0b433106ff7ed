// The view of a job that has one step, and so nothing to show until its result.

import { h, show } from "../lib/dom.js";
import { hasEnded } from "../lib/jobs.js";
import { panel, placeholder } from "../lib/widgets.js";
import { circuitResult, gateList, tomographyResult } from "./results.js";

const RESULTS = { circuit: circuitResult, tomography: tomographyResult };

export class View {
  #node = h("div.stack");
  nodes = [this.#node];

  update(job) {
    show(this.#node, job.state, () => {
      if (job.result) return RESULTS[job.kind](job);
      const reason = hasEnded(job) ? "The job ended without a result." : "Waiting for the result.";
      return [panel("Result", placeholder(reason)), job.spec.gates && gateList(job.spec.gates)];
    });
  }
}
