// Several jobs on one plot.

import { chart } from "../charts/chart.js";
import {
  baselineLine,
  bundleTrace,
  curveAxes,
  curveTrace,
  exactLine,
  namedBaselines,
} from "../charts/curves.js";
import { dash } from "../charts/palette.js";
import { Runs } from "../job/runs.js";
import { specDiff, unbroken } from "../job/spec-diff.js";
import { get, jobsOfKinds } from "../lib/api.js";
import { byId, fill, h, show } from "../lib/dom.js";
import { aligned, count, number } from "../lib/format.js";
import { backendOf, jobLabel, jobLink, purified } from "../lib/jobs.js";
import { kindsWith } from "../lib/kinds.js";
import { debounced, keepCurrent, messageOf } from "../lib/live.js";
import { sum } from "../lib/numbers.js";
import { openSession } from "../lib/session.js";
import { onPhones, placeholder, segments, table } from "../lib/widgets.js";

const LONGEST_LABEL = 36;
const isPurified = (runs) => Number.isFinite(runs.best?.purified);

/** The job's value, which for a process tomography is its best trial's accuracy. */
function bestCell({ job, runs }) {
  const { accuracy, final, purified: estimate } = runs.best ?? {};
  return [aligned(accuracy ?? final), onPhones(job.quantity), isPurified(runs) && purified(estimate)];
}

function errorCell({ runs }) {
  const { accuracy, final_error: error, purified_error: estimate } = runs.best ?? {};
  return [aligned(accuracy === undefined ? error : null), Number.isFinite(estimate) && purified(estimate)];
}

const COLUMNS = [
  ["Job", ({ job }) => [unbroken(`#${job.id} `), jobLink(job), h("small", backendOf(job))], "text"],
  ["Quantity", ({ job }) => job.quantity, "minor"],
  ["Runs", ({ runs }) => count(runs.feed.runs.size), "number minor"],
  ["Best run", bestCell, "number"],
  ["Error", errorCell, "number minor"],
  ["Median", ({ runs }) => (isPurified(runs) ? purified : aligned)(runs.medianScore), "number minor"],
  ["Shots", ({ runs }) => count(sum(runs.feed.list.map((c) => c.shots.at(-1)))), "number minor"],
];

const asked = new URLSearchParams(location.search).get("jobs")?.match(/\d+/g) ?? [];
/** By id: {runs, job}. */
const chosen = new Map(asked.map((id) => [Number(id), { runs: new Runs() }]));
/** Why each job that was chosen is no longer: it was deleted, say. */
const dropped = [];
const plot = byId("chart").appendChild(chart("Curves of the chosen jobs", 28));
const which = segments("Runs", ["Best run", "All runs"], () => draw());
const against = segments("Horizontal axis", ["Epochs", "Shots"], () => {
  plot.zoom(null);
  draw();
});
let drawn = null;

const keepInAddress = () => history.replaceState(null, "", `?jobs=${[...chosen.keys()]}`);

/** Each distinct baseline once. One that not all the jobs share names the jobs that have it. */
function baselinesOf(entries) {
  const all = entries.flatMap(({ job, runs }) =>
    namedBaselines(runs.baselines).map((each) => ({ ...each, job: `#${job.id}` })),
  );
  const groups = Map.groupBy(all, ({ name, value }) => `${name} ${number(value)}`);
  return [...groups.values()].map((group) => {
    const owners = group.length < entries.length ? ` of ${group.map(({ job }) => job).join(", ")}` : "";
    return { ...group[0], name: group[0].name + owners };
  });
}

/** What the curves show. Every curve of an energy is raw, whether or not its job also purifies. */
function quantitiesOf(entries) {
  const names = new Set(entries.map(({ runs }) => runs.feed.quantity));
  if (names.has("Raw energy")) names.delete("Energy");
  return [...names];
}

function figure(entries) {
  const quantities = quantitiesOf(entries);
  const exacts = new Set(entries.map(({ runs }) => runs.exact).filter((exact) => exact !== null));
  const bars = baselinesOf(entries);
  return (colours, range) => {
    const view = { against: against.value, range };
    const traces = entries.flatMap(({ job, runs }, index) => {
      const front = runs.feed.runs.get(runs.best?.run) ?? runs.feed.runs.get(runs.leading);
      const rest = which.value === "All runs" ? runs.feed.list.filter((c) => c !== front) : [];
      const [color, label, group] = [colours.series(index), jobLabel(job), `job ${job.id}`];
      const name = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}…` : label;
      const behind = { color, opacity: 0.3, legendgroup: group, showlegend: false };
      const style = { name, color, shape: index, dash: dash(index) };
      return [
        ...(rest.length ? [bundleTrace(rest, view, behind)] : []),
        { ...curveTrace(front, view, style), legendgroup: group },
      ];
    });
    const curves = entries.flatMap(({ runs }) => runs.feed.list);
    const shapes = [
      ...bars.map((each) => baselineLine(each, colours)),
      ...[...exacts].map((exact) => {
        const line = exactLine(exact, colours);
        const own = entries.filter(({ runs }) => runs.exact === exact).map(({ job }) => `#${job.id}`);
        return own.length < entries.length ? { ...line, name: `${line.name}, of ${own.join(", ")}` } : line;
      }),
    ];
    return {
      traces,
      ...curveAxes(curves, view, quantities.join(" or "), [...exacts, ...bars.map((b) => b.value)]),
      layout: { showlegend: true, shapes },
    };
  };
}

function draw() {
  const loaded = [...chosen.values()].filter(({ job }) => job);
  const isDrawable = ({ runs }) =>
    against.value === "Shots" ? runs.feed.hasShots : runs.feed.runs.size > 0;
  const { true: shown = [], false: left = [] } = Object.groupBy(loaded, isDrawable);
  const remarks = [
    ...dropped,
    ...left.map(({ job }) => `Job ${job.id} has no ${against.value.toLowerCase()} to draw.`),
    quantitiesOf(shown).length > 1 && "These jobs' curves show different quantities.",
  ].filter(Boolean);
  fill(byId("remarks"), remarks.length > 0 && h("p.notice", remarks.join("\n")));
  fill(byId("summary"), loaded.length > 0 && table("The chosen jobs", COLUMNS, loaded));
  byId("specs").hidden = loaded.length < 2;
  fill(byId("spec-diff"), specDiff(loaded.map(({ job }) => job)));
  byId("options").hidden = !loaded.length;
  if (shown.length) plot.draw(figure(shown));
  else plot.explain(loaded.length ? "There is nothing to draw." : "Tick the jobs to compare.");
}

function candidate(job) {
  const onchange = ({ target }) => {
    if (target.checked) chosen.set(job.id, { runs: new Runs() });
    else chosen.delete(job.id);
    dropped.length = 0;
    keepInAddress();
    refresh();
  };
  const box = h("input", { type: "checkbox", checked: chosen.has(job.id), onchange });
  const source = h("span.caption", job.source);
  return h("li", h("label", box, h("span.muted", `#${job.id}`), job.name, source));
}

async function showCandidates() {
  const [search, tag] = [byId("search").value.trim(), byId("tag").value.trim()];
  const recent = await jobsOfKinds(kindsWith("has_runs"), { search, tag, limit: 100 });
  const jobs = [...[...chosen.values()].map(({ job }) => job), ...recent.filter((j) => j.epochs)];
  const brief = (job) => [job.id, { id: job.id, name: job.name, source: backendOf(job) }];
  const listed = new Map(jobs.filter(Boolean).map(brief));
  const reason = search || tag ? "No job with curves matches." : "No job has a curve yet.";
  show(byId("candidates"), [[...listed.values()].sort((a, b) => b.id - a.id), reason], ([rows]) =>
    rows.length ? h("ul.choices", rows.map(candidate)) : placeholder(reason),
  );
}

async function follow([id, entry]) {
  try {
    const spec = entry.job?.spec;
    const job = spec ? { ...(await get(`/jobs/${id}/summary`)), spec } : await get(`/jobs/${id}`);
    await entry.runs.update(job);
    entry.job = job;
  } catch (error) {
    if (error.isPassing || error.status === 401) throw error;
    dropped.push(messageOf(error));
    chosen.delete(id);
    keepInAddress();
  }
}

fill(byId("options"), which, against);
await openSession();

const refresh = keepCurrent(async () => {
  await Promise.all([...chosen].map(follow));
  await showCandidates();
  const shown = [...chosen].map(([id, { runs, job }]) => [id, runs.version, job?.name]);
  const state = JSON.stringify([shown, dropped]);
  if (state !== drawn) draw();
  drawn = state;
}, 2000);

byId("filters").addEventListener("input", debounced(refresh));
