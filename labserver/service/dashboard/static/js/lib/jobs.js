// How a job is named and marked, wherever it appears.

import { h } from "./dom.js";
import { aligned, capitalised, counted } from "./format.js";
import { badge } from "./widgets.js";

export const ENDED = ["succeeded", "failed", "cancelled"];

const STATES = {
  queued: [null, "○"],
  running: ["active", "●"],
  paused: ["warn", "II"],
  succeeded: ["good", "✓"],
  failed: ["bad", "✕"],
  cancelled: [null, "–"],
};
const REQUESTS = { pause: "Pausing", cancel: "Cancelling" };

export const hasEnded = (job) => ENDED.includes(job.state);
export const jobLink = (job) => h("a", { href: `/jobs/${job.id}` }, job.name);
export const tagLinks = ({ tags }) =>
  tags.map((tag) => h("a.badge.tag", { href: `/?${new URLSearchParams({ tag })}` }, tag));
export const jobLabel = (job) => `#${job.id} ${job.name}`;

/** A sweep has a value for each point, and none of its own. */
export const hasValue = (job) => job.value !== null && job.kind !== "sweep";

/** A purified energy, as a table shows it under the raw one. */
export const purified = (value) => h("small", `purified ${aligned(value)}`);

/** Changes whenever the job may have more to show. */
export const stage = (job) => `${job.id} ${job.state} ${job.steps_done} ${job.finished_at}`;

export function stateBadge({ state, request, warning_count: warnings }) {
  const [tone, mark] = state === "succeeded" && warnings ? ["warn", "!"] : STATES[state];
  const word = (state === "running" && REQUESTS[request]) || capitalised(state);
  const text = warnings ? `${word}, ${counted(warnings, "warning")}` : word;
  return badge([h("span", { "aria-hidden": "true" }, mark), text], tone);
}

/** Where the numbers come from. */
export function sourceOf(job) {
  if (job.simulated) return "Simulated";
  if (job.needs_rack) return "Real rack";
  if (job.machine) return "Not known to be simulated";
  return ["fit", "calibrate"].includes(job.kind) ? "Supplied data" : "Supplied counts";
}

/** The source with its backend, such as "Noisy model" or "Simulated rack". */
export function backendOf(job) {
  if (job.machine) return job.simulated ? `${job.machine}, simulated` : job.machine;
  if (job.needs_rack) return job.simulated ? "Simulated rack" : "Real rack";
  return job.simulated ? `${capitalised(job.backend ?? "computed")} model` : sourceOf(job);
}

export function sourceBadge(job) {
  const source = sourceOf(job);
  return badge(source, { Simulated: "warn", "Real rack": "good" }[source]);
}
