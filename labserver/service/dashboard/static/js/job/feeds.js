// What a job stores as it goes. Each `update` fetches only what is new, and says if there was any.

import { get, getAll } from "../lib/api.js";
import { stage } from "../lib/jobs.js";

export class CurveFeed {
  /** By number: {run, values, errors or null, shots spent up to and in each epoch}. */
  runs = new Map();
  quantity = "";
  #cursor = 0;
  #reported = 0;

  async update(job) {
    while (this.#cursor < job.epochs) {
      const page = await get(`/jobs/${job.id}/curves`, { after: this.#cursor });
      for (const piece of page.runs) this.#extend(piece);
      [this.quantity, this.#cursor] = [page.quantity, page.cursor];
      if (!page.more) break;
    }
    const hasGrown = this.#cursor > this.#reported;
    this.#reported = this.#cursor;
    return hasGrown;
  }

  get list() {
    return [...this.runs.values()];
  }

  get hasShots() {
    return this.list.some((curve) => curve.shots.at(-1) > 0);
  }

  #extend({ run, first_epoch: first, values, errors, shots }) {
    const curve = this.runs.get(run) ?? { run, values: [], errors: null, shots: [] };
    if (errors) curve.errors ??= [];
    for (const [index, value] of values.entries()) {
      const epoch = first + index;
      curve.values[epoch] = value;
      curve.shots[epoch] = (curve.shots[epoch - 1] ?? 0) + shots[index];
      if (errors) curve.errors[epoch] = errors[index];
    }
    this.runs.set(run, curve);
  }
}

/** A job's finished parts. Not for sweeps, which store theirs out of order. */
export class PartFeed {
  parts = [];
  #last = null;
  #stage = null;

  async update(job) {
    if (this.#stage === stage(job)) return false;
    const fresh = await getAll(`/jobs/${job.id}/parts`, { after: this.#last });
    this.parts = this.parts.concat(fresh.map((part) => part.document));
    [this.#last, this.#stage] = [fresh.at(-1)?.number ?? this.#last, stage(job)];
    return fresh.length > 0;
  }
}
