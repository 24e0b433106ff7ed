// The device: the chip, its calibration and how that was measured, and the instruments.

import { chart } from "../charts/chart.js";
import { chipDrawing, gateTable, qubitTable } from "../device/chip.js";
import { TRACKED, changeTable, historyFigure } from "../device/history.js";
import { instrumentList } from "../device/instruments.js";
import { Routines } from "../device/routines.js";
import { get } from "../lib/api.js";
import { byId, fill, h, say, show } from "../lib/dom.js";
import { counted, moment } from "../lib/format.js";
import { jobLabel, sourceBadge } from "../lib/jobs.js";
import { debounced, keepCurrent } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { placeholder, setOptions } from "../lib/widgets.js";

const HISTORY = 100;

const historyChart = byId("history").appendChild(chart("History of the calibration", 25));
const answers = new Map();
/** Until they are chosen: the active version, and the latest job that has any records. */
const chosen = { version: new URLSearchParams(location.search).get("calibration"), job: null };
let [versions, rack, routines] = [[], null, null];

/** For what never changes, such as a version. */
async function getOnce(path) {
  if (!answers.has(path)) answers.set(path, await get(path));
  return answers.get(path);
}

async function showCalibration() {
  const [device, { items }] = await Promise.all([
    get("/device"),
    get("/calibrations", { limit: HISTORY }),
  ]);
  const activeId = items[0].id;
  const version = await getOnce(`/calibrations/${encodeURIComponent(chosen.version ?? activeId)}`);
  const listed = items.some(({ id }) => id === version.id) ? items : [...items, version];
  const label = ({ id, source }) =>
    `Version ${id}, from ${source}${id === activeId ? " (active)" : ""}`;
  setOptions(byId("version"), listed.map((each) => [each.id, label(each)]), version.id);
  say(byId("name"), device.name);
  const about = [
    counted(Object.keys(device.qubits).length, "qubit"),
    counted(device.gates.length, "gate"),
    `calibrated ${moment(version.created_at)}`,
  ];
  say(byId("about"), about.join(" · "));
  const parts = { chip: chipDrawing, qubits: qubitTable, gates: gateTable };
  for (const [id, build] of Object.entries(parts)) {
    show(byId(id), [device, version.id], () => build(device, version.calibration));
  }
  show(byId("changes"), await getOnce(`/calibrations/diff?new=${version.id}`), changeTable);
  if (versions.at(-1)?.id === activeId) return;
  versions = await Promise.all(items.toReversed().map(({ id }) => getOnce(`/calibrations/${id}`)));
  drawHistory();
}

function drawHistory() {
  historyChart.draw(historyFigure(versions, byId("tracked").value));
}

async function showRoutines() {
  const { items } = await get("/jobs", { kind: "calibrate", limit: HISTORY });
  const jobs = items.filter((job) => job.started_at);
  const job = jobs.find(({ id }) => id === chosen.job) ?? jobs[0];
  const label = (each) => `${jobLabel(each)}, ${moment(each.started_at)}`;
  setOptions(byId("calibrate-job"), jobs.map((each) => [each.id, label(each)]), job?.id);
  byId("calibrate-job").hidden = !job;
  show(byId("routines"), job?.id, () => {
    routines = job && new Routines();
    const start = h("a.button.operator-only", { href: "/new?example=calibrate" }, "Calibrate");
    return routines?.node ?? placeholder(["No calibrate job has run in this lab yet.", start]);
  });
  await routines?.update(job);
}

async function showRack() {
  const { updated_at: time } = await get("/instruments", { snapshot: false });
  if (rack?.updated_at === time) return;
  rack = await get("/instruments");
  const { simulated } = rack;
  fill(byId("source"), simulated !== null && sourceBadge({ simulated, needs_rack: true }));
  showInstruments();
}

function showInstruments() {
  const list = byId("instruments");
  const name = (details) => details.firstChild.firstChild.textContent;
  const opened = [...list.querySelectorAll("details[open]")].map(name);
  const search = byId("setting-search").value.trim().toLowerCase();
  const isSameSearch = list.dataset.search === search;
  list.dataset.search = search;
  fill(list, instrumentList(rack, search));
  for (const details of isSameSearch ? list.querySelectorAll("details") : []) {
    details.open = opened.includes(name(details));
  }
}

setOptions(byId("tracked"), Object.keys(TRACKED).map((name) => [name, name]));
await openSession();

const refresh = keepCurrent(
  () => Promise.all([showCalibration(), showRoutines(), showRack()]),
  5000,
);

byId("version").addEventListener("change", ({ target }) => {
  chosen.version = target.value;
  history.replaceState(null, "", `?calibration=${target.value}`);
  refresh();
});
byId("calibrate-job").addEventListener("change", ({ target }) => {
  chosen.job = Number(target.value);
  refresh();
});
byId("tracked").addEventListener("change", () => {
  historyChart.zoom(null);
  drawHistory();
});
byId("setting-search").addEventListener("input", debounced(showInstruments));
