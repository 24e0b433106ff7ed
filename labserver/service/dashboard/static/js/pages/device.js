// The device: the chip's health and frequency plan, how it was calibrated, and the instruments.

import { chart } from "../charts/chart.js";
import { chipDrawing } from "../device/chip.js";
import { columnsOf, healthTiles, valuePanel } from "../device/health.js";
import { changeTable, historyFigure } from "../device/history.js";
import { instrumentList } from "../device/instruments.js";
import { planFigure } from "../device/plan.js";
import { Routines } from "../device/routines.js";
import { get } from "../lib/api.js";
import { byId, fill, h, say, show } from "../lib/dom.js";
import { counted, moment, sentence } from "../lib/format.js";
import { hasEnded, jobLabel, sourceBadge, stage } from "../lib/jobs.js";
import { debounced, keepCurrent } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { placeholder, setOptions, showFacts } from "../lib/widgets.js";

const LISTED = 100;

const planChart = byId("plan").appendChild(chart("Frequency plan", 25));
const historyChart = byId("history").appendChild(chart("History of the calibration", 25));
/** Null stands for the active version, and for the latest calibrate job. */
const chosen = { version: new URLSearchParams(location.search).get("calibration"), job: null };
let [health, rack, routines] = [null, null, null];
/** All that `health` depends on. It is slow to work out, so it is fetched only when this changes. */
let healthKey = null;

async function showCalibration(jobs) {
  const [device, { items: versions }] = await Promise.all([
    get("/device"),
    get("/calibrations", { limit: LISTED }),
  ]);
  const key = JSON.stringify([device, chosen.version, versions[0]?.id, jobs.filter(hasEnded).map(stage)]);
  if (key !== healthKey) {
    health = await get("/device/health", { calibration: chosen.version });
    show(byId("changes"), await get("/calibrations/diff", { new: health.calibration.id }), changeTable);
    showHeading(device, versions);
    showHealth(device);
    healthKey = key;
  }
  // Ages grow while the page is open.
  showFacts(byId("health"), healthTiles(device, health));
  show(byId("values"), [key, Math.floor(Date.now() / 60_000)], () => health.tables.map(valuePanel));
}

function showHeading(device, versions) {
  const shown = health.calibration;
  const listed = versions.some(({ id }) => id === shown.id) ? versions : [...versions, shown];
  const label = ({ id, source, active }) => `Version ${id}, from ${source}${active ? " (active)" : ""}`;
  setOptions(byId("version"), listed.map((each) => [each.id, label(each)]), shown.id);
  say(byId("name"), device.name);
  const about = [
    counted(Object.keys(device.qubits).length, "qubit"),
    counted(device.gates.length, "gate"),
    shown.measured_on === "nothing" ? "never calibrated" : `calibration of ${moment(shown.created_at)}`,
  ];
  say(byId("about"), about.join(" · "));
}

function showHealth(device) {
  const warnings = [
    !health.calibration.active && "This version is not the active one.",
    ...health.warnings.map(sentence),
  ];
  fill(byId("warnings"), warnings.filter(Boolean).map((text) => h("p.notice", text)));
  fill(byId("chip"), h("h2", "Chip"), chipDrawing(device, health));
  planChart.zoom(null);
  if (health.plan.length) planChart.draw(planFigure(health.plan));
  else planChart.explain("This version was made for another device file.");
  const tracked = columnsOf(health).filter(({ history }) => Object.keys(history).length);
  setOptions(byId("tracked"), tracked.map(({ name, title }) => [name, title]), byId("tracked").value || "t1_us");
  byId("tracked").hidden = byId("history-caption").hidden = !tracked.length;
  drawHistory();
}

function drawHistory() {
  const isTracked = ({ name }) => name === byId("tracked").value;
  const table = health.tables.find(({ columns }) => columns.some(isTracked));
  if (table) historyChart.draw(historyFigure(table.columns.find(isTracked), table.rows));
  else historyChart.explain("Nothing has been measured yet.");
}

async function showRoutines(jobs) {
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

await openSession();

const refresh = keepCurrent(async () => {
  const { items } = await get("/jobs", { kind: "calibrate", limit: LISTED });
  const jobs = items.filter((job) => job.started_at);
  await Promise.all([showCalibration(jobs), showRoutines(jobs), showRack()]);
}, 5000);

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
