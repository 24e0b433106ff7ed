// The overview: the rack and the machines, what is running, what is waiting, and what has ended.

import { Card } from "../job/card.js";
import { get, getAll } from "../lib/api.js";
import { byId, h, say, show } from "../lib/dom.js";
import { aligned, capitalised, count, counted, exactly, moment, titled } from "../lib/format.js";
import { backendOf, ENDED, hasValue, jobLink, purified, stateBadge, tagLinks } from "../lib/jobs.js";
import { debounced, keepCurrent } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { onPhones, placeholder, showFacts, table } from "../lib/widgets.js";
import { machineTable, readMachines } from "../machines/list.js";

const PAGE = 12;
const FILTERS = ["search", "tag", "kind", "state"];
const QUEUE_SHOWN = 7;
const RACK_STATES = {
  offline: "No worker has opened it",
  connecting: "Opening the instruments",
  idle: "Ready for a job",
  busy: "Playing a job",
  held: "Its jobs are waiting",
};
const INSTRUMENTS = {
  true: ["Simulated", "No hardware is connected"],
  false: ["Real", "Jobs on the rack drive hardware"],
  null: ["Unknown", "The station file cannot be read"],
};
const quantityOf = (job) => (hasValue(job) ? job.quantity : "");
const valueCell = (job) => [
  aligned(hasValue(job) ? job.value : null),
  onPhones(quantityOf(job)),
  job.purified !== null && purified(job.purified),
];
const PAST_COLUMNS = [
  ["Job", (job) => job.id, "minor"],
  ["Name", (job) => [h("span.row", jobLink(job), tagLinks(job)), onPhones(backendOf(job))], "text"],
  ["Kind", (job) => titled(job.kind), "minor"],
  ["State", stateBadge],
  ["Source", backendOf, "minor"],
  ["Quantity", quantityOf, "minor"],
  ["Value", valueCell, "number"],
  ["Ended", (job) => moment(job.finished_at), "number minor"],
];

const cards = new Map();
const filters = byId("filters").elements;
filters.tag.value = new URLSearchParams(location.search).get("tag") ?? "";
/** The cursor of each page from the newest to the one shown, and of the one after that. */
let [cursors, older] = [[null], null];
let isQueueOpen = false;

const dated = ({ measured_on: source, created_at: time }) =>
  source === "nothing" ? "Guesses: nothing is measured yet" : moment(time);

async function showRack(waiting) {
  const [rack, { items: [calibration] }] = await Promise.all([
    get("/instruments", { snapshot: false }),
    get("/calibrations", { limit: 1 }),
  ]);
  const paused = waiting.filter((job) => job.state === "paused").length;
  byId("rack").hidden = !rack.has_chip;
  showFacts(byId("rack"), [
    ["Instruments", ...INSTRUMENTS[rack.simulated]],
    ["Rack", capitalised(rack.state), RACK_STATES[rack.state]],
    calibration && ["Calibration", `Version ${calibration.id}`, dated(calibration)],
    ["Queued", counted(waiting.length - paused, "job"), `${count(paused)} paused`],
    ["Instrument faults", count(rack.faults), rack.faults > 0 && "Each interrupted a job"],
  ]);
  say(byId("rack-reason"), rack.reason && `The rack is held: ${rack.reason}`);
}

async function showMachines() {
  const found = await readMachines();
  byId("machines").hidden = !found.machines.length && !found.problem;
  show(byId("machine-list"), [found, Math.floor(Date.now() / 60_000)], () => machineTable(found));
}

async function showRunning(jobs) {
  byId("idle").hidden = jobs.length > 0;
  for (const [id, card] of cards) {
    if (jobs.some((job) => job.id === id)) continue;
    card.node.remove();
    cards.delete(id);
  }
  for (const job of jobs.filter(({ id }) => !cards.has(id))) {
    cards.set(job.id, new Card());
    byId("running")[job.needs_rack ? "prepend" : "append"](cards.get(job.id).node);
  }
  await Promise.all(jobs.map((job) => cards.get(job.id).update(job)));
}

function showQueue(jobs) {
  const isPaused = (job) => job.state === "paused";
  jobs.sort((a, b) => isPaused(a) - isPaused(b) || b.priority - a.priority || a.id - b.id);
  const entry = (job) => {
    const about = [
      `Job ${job.id}`,
      job.needs_rack ? "on the rack" : job.machine ? `on ${job.machine}` : (job.backend ?? "computed"),
      job.priority && `priority ${exactly(job.priority)}`,
    ];
    const text = h("div", jobLink(job), h("p.caption", about.filter(Boolean).join(" · ")));
    return h("li", text, stateBadge(job));
  };
  show(byId("queue"), isQueueOpen ? jobs : jobs.slice(0, QUEUE_SHOWN), (listed) =>
    listed.length ? h("ol.queue", listed.map(entry)) : placeholder("No job is waiting."),
  );
  const offer = isQueueOpen ? `Show the first ${QUEUE_SHOWN}` : `Show all ${count(jobs.length)}`;
  say(byId("whole-queue"), jobs.length > QUEUE_SHOWN && offer);
}

/** The jobs that have ended; or with any filter, all that match. */
async function showPast() {
  const [search, tag, kind, state] = FILTERS.map((name) => filters[name].value.trim());
  const isFiltered = Boolean(search || tag || kind || state);
  const query = { search, tag, kind, state: isFiltered ? state || null : ENDED, after: cursors.at(-1), limit: PAGE };
  const { items, next } = await get("/jobs", query);
  const [title, reason] = isFiltered ? ["Matching jobs", "No job matches."] : ["Past jobs", "No job has ended yet."];
  say(byId("past-title"), title);
  show(byId("past"), [items, reason], () =>
    items.length ? table(`Table of ${title.toLowerCase()}`, PAST_COLUMNS, items) : placeholder(reason),
  );
  older = next;
  byId("newer").disabled = cursors.length === 1;
  byId("older").disabled = older === null;
  byId("pager").hidden = cursors.length === 1 && older === null;
}

await openSession();

const refresh = keepCurrent(async () => {
  const jobs = await getAll("/jobs", { state: ["running", "queued", "paused"] });
  const { running = [], waiting = [] } = Object.groupBy(jobs, (job) =>
    job.state === "running" ? "running" : "waiting",
  );
  showQueue(waiting);
  await Promise.all([showRack(waiting), showMachines(), showPast(), showRunning(running)]);
}, 1500);

function turnTo(pages) {
  [cursors, older] = [pages, null];
  refresh();
}

byId("filters").addEventListener("input", debounced(() => turnTo([null])));
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("whole-queue").addEventListener("click", () => {
  isQueueOpen = !isQueueOpen;
  refresh();
});
byId("newer").addEventListener("click", () => cursors.length > 1 && turnTo(cursors.slice(0, -1)));
byId("older").addEventListener("click", () => older && turnTo([...cursors, older]));
