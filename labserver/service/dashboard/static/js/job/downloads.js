// A job's downloads: a button for each format, and one for each table as CSV.

import { exported, get } from "../lib/api.js";
import { byId, h, show } from "../lib/dom.js";
import { stage } from "../lib/jobs.js";
import { traitsOf } from "../lib/kinds.js";
import { messageOf } from "../lib/live.js";

/** Listing the tables reads the job's parts, so it is not done at every step. */
const RELIST_MS = 10_000;

export class Downloads {
  #listed = { state: null, stage: null, at: 0 };

  constructor(jobId) {
    for (const button of byId("downloads").children) {
      button.addEventListener("click", () => download(button, jobId, button.value));
    }
  }

  async update(job) {
    byId("downloads").querySelector("[value=qasm]").hidden = !traitsOf(job.kind).has_qasm;
    const isRecent = job.state === this.#listed.state && Date.now() < this.#listed.at + RELIST_MS;
    if (isRecent || stage(job) === this.#listed.stage) return;
    const tables = await get(`/jobs/${job.id}/tables`);
    this.#listed = { state: job.state, stage: stage(job), at: Date.now() };
    byId("tables-part").hidden = !tables.length;
    show(byId("tables"), tables, () => tables.map((table) => entry(job.id, table)));
  }
}

function entry(jobId, { name, about }) {
  const onclick = ({ currentTarget }) => download(currentTarget, jobId, "csv", name);
  return h("div", h("dt", h("button.link", { onclick }, name)), h("dd", about));
}

/** Through a request of our own, since a link cannot carry the token. */
async function download(button, jobId, format, table) {
  const problem = byId("download-problem");
  problem.textContent = "";
  button.setAttribute("aria-busy", "true");
  try {
    const file = await exported(jobId, format, table);
    const href = URL.createObjectURL(file);
    h("a", { href, download: file.name }).click();
    URL.revokeObjectURL(href);
  } catch (error) {
    problem.textContent = messageOf(error);
  } finally {
    button.removeAttribute("aria-busy");
  }
}
