// A running job, as the overview shows it.

import { chart } from "../charts/chart.js";
import { runsFigure } from "../charts/curves.js";
import { h, say, show } from "../lib/dom.js";
import { number, titled } from "../lib/format.js";
import { hasValue, jobLink, sourceBadge, stateBadge } from "../lib/jobs.js";
import { traitsOf } from "../lib/kinds.js";
import { Progress } from "./progress.js";
import { Runs } from "./runs.js";

export class Card {
  #runs = new Runs();
  #title = h("div.row");
  #value = h("p.muted");
  #progress = new Progress();
  #chart = chart("Live curves", 20);
  #drawn = 0;
  node = h("article.panel", h("header", this.#title, this.#value), this.#progress.node, this.#chart);

  async update(job) {
    show(this.#title, [job.name, job.request, job.simulated], () => [
      h("h2", jobLink(job)),
      stateBadge(job),
      sourceBadge(job),
    ]);
    const about = [
      `Job ${job.id}`,
      titled(job.kind),
      job.backend,
      hasValue(job) && `${job.quantity ?? "Value"} ${number(job.value)}`,
      job.purified !== null && `purified ${number(job.purified)}`,
    ];
    say(this.#value, about.filter(Boolean).join(" · "));
    this.#progress.update(job);
    this.#chart.hidden = !job.epochs;
    if (!job.epochs) return;
    await this.#runs.update(job);
    const { feed, exact, baselines, leading, version } = this.#runs;
    if (version === this.#drawn) return;
    this.#drawn = version;
    const chosen = traitsOf(job.kind).has_runs ? leading : feed.list.at(-1).run;
    const { list: curves, quantity } = feed;
    this.#chart.draw(runsFigure({ curves, quantity, chosen, exact, baselines }));
  }
}
