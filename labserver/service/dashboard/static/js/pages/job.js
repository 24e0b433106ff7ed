// A job's page. Each module in kinds/ has a View: its `nodes`, and an `update(job)` for every poll.

import { Header } from "../job/header.js";
import { Housekeeping } from "../job/housekeeping.js";
import { Record } from "../job/record.js";
import { get } from "../lib/api.js";
import { byId, fill } from "../lib/dom.js";
import { keepCurrent } from "../lib/live.js";
import { openSession } from "../lib/session.js";

await openSession();

const jobId = location.pathname.split("/").at(-1);
const header = new Header(jobId, () => refresh());
const housekeeping = new Housekeeping(jobId, (changed) => {
  job = changed;
  refresh();
});
const record = new Record(jobId);
let [job, view] = [null, null];

const refresh = keepCurrent(async () => {
  const summary = await get(`/jobs/${jobId}/summary`);
  // The spec and the result can be large, and change only with the state.
  const isKnown = summary.state === job?.state && summary.comment_version === job.comment_version;
  job = isKnown ? { ...job, ...summary } : await get(`/jobs/${jobId}`);
  header.update(job);
  housekeeping.update(job);
  if (!view) {
    const { View } = await import(`../kinds/${job.kind}.js`);
    view = new View();
    fill(byId("view"), view.nodes);
  }
  await record.update(job);
  await view.update(job);
}, 1000);
