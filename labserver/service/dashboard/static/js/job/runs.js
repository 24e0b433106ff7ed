// A job's runs: their curves, how the finished ones ended, and which is ahead.

import { get } from "../lib/api.js";
import { traitsOf } from "../lib/kinds.js";
import { best, median } from "../lib/numbers.js";
import { CurveFeed, PartFeed } from "./feeds.js";

/** What ranks a run: a trial's validation accuracy, a purified energy, or else the final value. */
const isTrial = (run) => run?.accuracy !== undefined && !run.confusion;
const scoreOf = (run) => (isTrial(run) ? run.accuracy : (run.purified ?? run.final));

export class Runs {
  feed = new CurveFeed();
  /** A training's /problem; null for other kinds. */
  problem = null;
  /** A training's baselines: the values that need no learning. */
  baselines = null;
  /** The finished runs, in order: {run, final, ...}. */
  finished = [];
  /** Grows whenever there is more to show. */
  version = 0;
  #parts = new PartFeed();

  async update(job) {
    const traits = traitsOf(job.kind);
    if (traits.has_network) this.problem ??= await get(`/jobs/${job.id}/problem`);
    this.baselines = job.result?.baselines ?? this.problem?.baselines;
    if (traits.has_runs && (await this.#parts.update(job))) {
      const runs = this.#parts.parts.map((part) => part.trial ?? part);
      this.finished = runs.filter((run) => "final" in run).map((each, run) => ({ ...each, run }));
      this.version += 1;
    }
    if (await this.feed.update(job)) this.version += 1;
  }

  get exact() {
    return this.problem?.exact ?? null;
  }

  get #maximised() {
    return this.problem?.maximised ?? !/energy|entropy|Loss/i.test(this.feed.quantity);
  }

  /** The best finished run. */
  get best() {
    return best(this.finished, scoreOf, isTrial(this.finished[0]) || this.#maximised);
  }

  /** The median of the scores that `best` is the best of. */
  get medianScore() {
    return median(this.finished.map(scoreOf));
  }

  /** The number of the best run under way; if there is none, of the best that has finished. */
  get leading() {
    const underWay = this.feed.list.filter((curve) => curve.run >= this.finished.length);
    return (best(underWay, (curve) => curve.values.at(-1), this.#maximised) ?? this.best)?.run;
  }
}
