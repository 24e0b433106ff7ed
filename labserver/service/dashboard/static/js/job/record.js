// The foot of a job's page: its spec, downloads, calibration and log.

import { exported, getAll } from "../lib/api.js";
import { byId, h, say, show } from "../lib/dom.js";
import { capitalised, count, duration, moment } from "../lib/format.js";
import { stage } from "../lib/jobs.js";
import { machineLink } from "../machines/list.js";
import { Downloads } from "./downloads.js";

const MOST_CHARACTERS = 50_000;

export class Record {
  #log = [];
  #stage = null;
  #downloads;

  constructor(jobId) {
    this.#downloads = new Downloads(jobId);
  }

  async update(job) {
    show(byId("facts"), [job.state, job.started_at, job.calibration_id], () => facts(job));
    if (this.#stage === null) await showSpec(job);
    await this.#downloads.update(job);
    // A machine's troubles are logged while its job stands still.
    const isWaiting = job.machine && job.state === "running";
    if (!isWaiting && this.#stage === `${stage(job)} ${job.request}`) return;
    const fresh = await getAll(`/jobs/${job.id}/log`, { after: this.#log.at(-1)?.id });
    [this.#log, this.#stage] = [this.#log.concat(fresh), `${stage(job)} ${job.request}`];
    show(byId("log"), this.#log.length, () =>
      this.#log.toReversed().map(({ created_at: datetime, message }) =>
        h("li", h("time", { datetime }, moment(datetime)), capitalised(message)),
      ),
    );
  }
}

async function showSpec(job) {
  const text = await (await exported(job.id, "job")).text();
  const rest = text.length - MOST_CHARACTERS;
  const cut = `\n… and ${count(rest)} more characters: download the job file.`;
  say(byId("spec"), rest > 0 ? text.slice(0, MOST_CHARACTERS) + cut : text);
}

function facts(job) {
  const link = (id) => h("a", { href: `/device?calibration=${id}` }, `Version ${id}`);
  const seconds = (new Date(job.finished_at) - new Date(job.started_at)) / 1000;
  const use = job.result?.machine;
  const entries = [
    job.calibration_id && ["Calibration at the start", link(job.calibration_id)],
    job.machine && ["Machine", [machineLink(job.machine), use && ` (${use.model})`]],
    use && ["Sent to it", `${count(use.circuits)} circuits, ${count(use.shots)} shots, in ${count(use.batches)} batch${use.batches === 1 ? "" : "es"}`],
    ["Submitted", moment(job.created_at)],
    job.submitted_by && ["By", job.submitted_by],
    job.started_at && job.finished_at && ["From start to end", duration(seconds)],
    ["Priority", String(job.priority)],
    ["Version of labserver", job.software_version],
  ];
  return entries.filter(Boolean).map(([name, value]) => h("div", h("dt", name), h("dd", value)));
}
