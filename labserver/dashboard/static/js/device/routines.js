// The records of a `calibrate` job: each routine's values, data and fits.

import { chart } from "../charts/chart.js";
import { errorBars, heatMap } from "../charts/figure.js";
import { symbol } from "../charts/palette.js";
import { PartFeed } from "../job/feeds.js";
import { get } from "../lib/api.js";
import { h, say, show } from "../lib/dom.js";
import { measured, titled } from "../lib/format.js";
import { hasEnded, stage } from "../lib/jobs.js";
import { badge, placeholder, press, table } from "../lib/widgets.js";

const TITLES = { t1: "T1", t2: "T2", zz: "ZZ", pi_amplitude: "Rabi", frequency: "Ramsey" };
const UNITS = {
  v: "V",
  ns: "ns",
  us: "µs",
  ghz: "GHz",
  mhz: "MHz",
  rad: "rad",
  db: "dB",
  dbm: "dBm",
  sigma: "σ",
};
const CLOUD = 100;

const hasFailed = (record) => record.verdict === "failed";

/** "t1_us" -> "T1 (µs)" */
function heading(name) {
  const [, stem, suffix] = name.match(/^(.*?)(?:_([a-z]+))?$/);
  if (!Object.hasOwn(UNITS, suffix)) return titled(name);
  return `${stem === "zz" ? "ZZ" : titled(stem)} (${UNITS[suffix]})`;
}

const everyName = (ticks) => typeof ticks?.[0] === "string" && { type: "category", dtick: 1 };

/** A fit has the name of its data, and shares their colour and their place in the legend. */
function plotFigure({ series, heat_map: map, x_label: xLabel, y_label: yLabel }) {
  const names = [...new Set(series.map((each) => each.name))];
  const isCloud = series.some((each) => each.style === "points" && each.x.length > CLOUD);
  const trace = ({ name, style, x, y, error }, position, colours) => {
    const index = names.indexOf(name);
    const color = colours.series(index);
    return {
      x,
      y,
      name,
      legendgroup: String(index),
      showlegend: series.findIndex((each) => each.name === name) === position,
      mode: style === "points" ? "markers" : "lines",
      marker: { color, symbol: symbol(index), size: isCloud ? 4 : 6, opacity: isCloud ? 0.65 : 1 },
      line: { color, width: 1.5 },
      error_y: errorBars(error, color),
      hovertemplate: "%{fullData.name}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
    };
  };
  return (colours) => ({
    traces: map ? [heatMap(map)] : series.map((each, index) => trace(each, index, colours)),
    x: { title: xLabel, ...everyName(map?.x) },
    y: { title: yLabel, ...everyName(map?.y), ...(isCloud && { scaleanchor: "x" }) },
    layout: { showlegend: names.length > 1 },
  });
}

export class Routines {
  #feed = new PartFeed();
  #menu = h("div.menu", { role: "group", "aria-label": "Routine" });
  #reason = h("p.notice.bad", { hidden: true });
  #plots = h("div.columns");
  #values = h("div");
  /** Until one is chosen: the first failure; or the latest while the job runs, and else the first. */
  #chosen = null;
  #hasEnded = false;
  /** Records from a failure on are in the job's result alone. */
  #ofFailedJob = null;
  #stage = null;
  node = h("div.stack", this.#menu, this.#reason, h("div.flow", this.#plots, this.#values));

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
        return this.#button(failure ?? group[0], name, TITLES[name] ?? titled(name), mark);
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
    press(this.#menu, record.routine);
    press(this.#values, record.target);
  }

  #table(group) {
    const target = (record) => {
      const button = this.#button(record, record.target, record.target);
      button.className = "link";
      return button;
    };
    const verdict = (record) => badge(titled(record.verdict), hasFailed(record) ? "bad" : "good");
    const names = new Set(group.flatMap((record) => Object.keys(record.values)));
    const values = [...names].map((name) => [
      heading(name),
      (record) => measured(record.values[name]?.value, record.values[name]?.error),
      "number",
    ]);
    return table("Fitted values", [["Target", target], ["Verdict", verdict], ...values], group);
  }
}
