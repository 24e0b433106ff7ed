// A job's progress, and the time that it has left.

import { h, say } from "../lib/dom.js";
import { count, duration } from "../lib/format.js";
import { hasEnded } from "../lib/jobs.js";

const STEPS_REMEMBERED = 30;

export class Progress {
  #bar = h("progress", { "aria-label": "Progress" });
  #done = h("span");
  #left = h("span");
  /** When each recent step was first seen, since the job last started. */
  #seen = [];
  node = h("div.progress", this.#bar, h("p.caption", this.#done, this.#left));

  update(job) {
    this.node.hidden = hasEnded(job);
    this.#bar.value = job.steps_done / Math.max(job.steps, 1);
    const percent = Math.floor(100 * this.#bar.value);
    say(this.#done, `${percent}% · ${count(job.steps_done)} of ${count(job.steps)} steps`);
    if (job.state !== "running") this.#seen = [];
    say(this.#left, job.state === "running" ? this.#timeLeft(job) : waitingFor(job));
  }

  /** Uses the pace that this page has seen, since the time from the job's start includes pauses. */
  #timeLeft({ steps, steps_done: done }) {
    if (this.#seen.at(-1)?.done !== done) {
      this.#seen = [...this.#seen.slice(-STEPS_REMEMBERED), { done, at: performance.now() }];
    }
    // The first was already under way when it was seen.
    const [first, last] = [this.#seen[1], this.#seen.at(-1)];
    if (!(last.done > first?.done)) return "Estimating the time left…";
    const secondsEach = (last.at - first.at) / 1000 / (last.done - first.done);
    return `About ${duration(Math.ceil((steps - done) * secondsEach))} left`;
  }
}

function waitingFor(job) {
  if (job.state === "paused") return "Paused until it is resumed";
  return job.needs_rack ? "Waiting for the rack" : `Waiting for ${job.machine ?? "a worker"}`;
}
