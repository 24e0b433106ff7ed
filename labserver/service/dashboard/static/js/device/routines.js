// The records of a `calibrate` job: each routine's values, data and fits.

import { chart } from "../charts/chart.js";
import { plotFigure } from "../charts/plot.js";
import { PartFeed } from "../job/feeds.js";
import { get } from "../lib/api.js";
import { h, say, show } from "../lib/dom.js";
import { measuredFormat } from "../lib/format.js";
import { hasEnded, stage } from "../lib/jobs.js";
import { badge, placeholder, press, table } from "../lib/widgets.js";
import { routineTitle, valueHeading } from "./headings.js";

const hasFailed = (record) => record.verdict === "failed";

export class Routines {
  #feed = new PartFeed();
  #menu = h("div.menu", { role: "group", "aria-label": "Routine" });
  #reason = h("p.notice.bad", { hidden: true });
  #warnings = h("div.stack");
  #plots = h("div.columns");
  #values = h("div");
  /** The record that the user chose. Without one, a failure is shown, or a running job's latest. */
  #chosen = null;
  #hasEnded = false;
  /** A failed job's records. Its parts stop before the failure, so these come from its result. */
  #ofFailedJob = null;
  #stage = null;
  node = h(
    "div.stack",
    this.#menu,
    this.#reason,
    this.#warnings,
    h("div.flow", this.#plots, this.#values),
  );

  get records() {
    return this.#ofFailedJob ?? this.#feed.parts;
  }

  async update(job) {
    await this.#feed.update(job);
    if (this.#stage !== stage(job)) {
      const failed = job.state === "failed" ? await get(`/jobs/${job.id}`) : null;
      if (failed || this.#ofFailedJob) this.#chosen = null;
      this.#ofFailedJob = failed?.result?.routines;
      this.#stage = stage(job);
    }
    this.#hasEnded = hasEnded(job);
    const reason = this.#hasEnded ? "No routine finished." : "Waiting for the first routine.";
    if (this.records.length) this.#show();
    else show(this.#plots, reason, placeholder);
  }

  #button(record, value, ...label) {
    const onclick = () => {
      this.#chosen = record;
      this.#show();
    };
    return h("button", { value, onclick }, label);
  }

  #show() {
    const { records } = this;
    const record = this.#chosen ?? records.find(hasFailed) ?? records.at(this.#hasEnded ? 0 : -1);
    const groups = Map.groupBy(records, (each) => each.routine);
    show(this.#menu, this.#stage, () =>
      [...groups].map(([name, group]) => {
        const failure = group.find(hasFailed);
        const mark = failure && h("span.failed", "✕ failed");
        return this.#button(failure ?? group[0], name, routineTitle(name), mark);
      }),
    );
    const group = groups.get(record.routine);
    show(this.#values, [record.routine, this.#stage], () => this.#table(group));
    show(this.#plots, [records.indexOf(record), record.values], () =>
      record.plots.map((plot) => {
        const title = `${plot.title} · ${record.target}`;
        return h("div", h("h3", title), chart(title, 25).draw(plotFigure(plot)));
      }),
    );
    this.#plots.style.setProperty("--columns", record.plots.length);
    say(this.#reason, record.reason);
    this.#warnings.hidden = !record.warnings?.length;
    show(this.#warnings, record.warnings ?? [], (all) => all.map((text) => h("p.notice", text)));
    press(this.#menu, record.routine);
    press(this.#values, record.target);
  }

  #table(group) {
    const target = (record) => {
      const button = this.#button(record, record.target, record.target);
      button.className = "link";
      return button;
    };
    const verdict = (record) => {
      if (hasFailed(record)) return badge("Failed", "bad");
      return record.warnings?.length ? badge("Passed, with a warning", "warn") : badge("Passed", "good");
    };
    const names = new Set(group.flatMap((record) => Object.keys(record.values)));
    const values = [...names].map((name) => {
      const format = measuredFormat(group.flatMap((record) => record.values[name] ?? []));
      return [valueHeading(group[0].routine, name), (record) => format(record.values[name]), "number"];
    });
    return table("Fitted values", [["Target", target], ["Verdict", verdict], ...values], group);
  }
}
