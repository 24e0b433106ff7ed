// The view of a job that has nothing to show until its result.

import { h, show } from "../lib/dom.js";
import { hasEnded } from "../lib/jobs.js";
import { panel, placeholder } from "../lib/widgets.js";

/** A View that shows `finished(job)` once there is a result, and `meanwhile(job)` until then. */
export const viewOfResult = (finished, meanwhile = () => null) =>
  class {
    #node = h("div.stack");
    nodes = [this.#node];

    update(job) {
      show(this.#node, job.state, () => {
        if (job.result) return finished(job);
        const reason = hasEnded(job) ? "The job ended without a result." : "Waiting for the result.";
        return [panel("Result", placeholder(reason)), meanwhile(job)];
      });
    }
  };
