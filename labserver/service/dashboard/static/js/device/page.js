// The device page, for the lab's own chip: its health, plan and calibration, and the instruments.

import { chart } from "../charts/chart.js";
import { gatePairs } from "../charts/graph.js";
import { get } from "../lib/api.js";
import { byId, fill, h, say, show } from "../lib/dom.js";
import { counted, moment } from "../lib/format.js";
import { jobLabel, sourceBadge } from "../lib/jobs.js";
import { debounced } from "../lib/live.js";
import { placeholder, setOptions, showFacts } from "../lib/widgets.js";
import { chipDrawing } from "./chip.js";
import { findingNotice } from "./findings.js";
import { columnsOf, healthTiles, valuePanel } from "./health.js";
import { changeTable, historyFigure } from "./history.js";
import { instrumentList } from "./instruments.js";
import { idleFigure, planFigure } from "./plan.js";
import { Routines } from "./routines.js";

const LISTED = 100;
const UNCHANGED = 304;

const planChart = byId("plan").appendChild(chart("Frequency plan", 25));
const historyChart = byId("history").appendChild(chart("History of the calibration", 25));
/** Null stands for the active version, and for its latest calibrate job. */
const chosen = { version: new URLSearchParams(location.search).get("calibration"), job: null };
let [device, health, rack, routines] = [null, null, null, null];

/** Health is slow to work out, so the server sends it only if it has changed. Else null. */
async function newHealth() {
  const headers = health ? { "If-None-Match": `"${health.revision}"` } : {};
  try {
    return await get("/device/health", { calibration: chosen.version }, { headers });
  } catch (error) {
    if (error.status === UNCHANGED) return null;
    throw error;
  }
}

async function showCalibration() {
  const fresh = await newHealth();
  if (fresh) {
    const [present, { items: versions }, changes] = await Promise.all([
      get("/device"),
      get("/calibrations", { limit: LISTED }),
      get("/calibrations/diff", { new: fresh.calibration.id }),
    ]);
    [device, health] = [present, fresh];
    show(byId("changes"), changes, changeTable);
    showHeading(versions);
    showHealth();
  }
  // Ages grow while the page is open.
  showFacts(byId("health"), healthTiles(device, health));
  show(byId("values"), [health.revision, Math.floor(Date.now() / 60_000)], () => health.tables.map(valuePanel));
  await showRoutines();
}

function showHeading(versions) {
  const shown = health.calibration;
  const listed = versions.some(({ id }) => id === shown.id) ? versions : [...versions, shown];
  const label = ({ id, source, active }) => `Version ${id}, from ${source}${active ? " (active)" : ""}`;
  setOptions(byId("version"), listed.map((each) => [each.id, label(each)]), shown.id);
  say(byId("name"), device.name);
  const about = [
    counted(Object.keys(device.qubits).length, "qubit"),
    counted(gatePairs(device).length, "gate"),
    shown.measured_on === "nothing" ? "never calibrated" : `calibration of ${moment(shown.created_at)}`,
  ];
  say(byId("about"), about.join(" · "));
}

function showHealth() {
  const earlier = !health.calibration.active && { text: "This version is not the active one" };
  show(byId("warnings"), [earlier, ...health.findings].filter(Boolean), (all) => all.map(findingNotice));
  fill(byId("chip"), h("h2", "Chip"), chipDrawing(device, health));
  // A lattice needs the wider panel.
  byId("chip").parentNode.classList.toggle("reversed", !device.couplers);
  byId("plan-caption").hidden = Boolean(device.couplers);
  byId("idle-caption").hidden = !device.couplers;
  const rows = device.couplers ? Object.keys(device.qubits).length : 0;
  planChart.style.setProperty("--height", `${Math.max(25, 10 + rows)}rem`);
  planChart.zoom(null);
  if (health.plan.length) planChart.draw((device.couplers ? idleFigure : planFigure)(health.plan));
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

async function showRoutines() {
  // A job's name and progress change without a new revision.
  const { items: latest } = await get("/jobs", { kind: "calibrate", limit: LISTED });
  const jobs = health.jobs.map((job) => latest.find(({ id }) => id === job.id) ?? job);
  const job = jobs.find(({ id }) => id === chosen.job) ?? jobs[0];
  const label = (each) => `${jobLabel(each)}, ${moment(each.started_at)}`;
  setOptions(byId("calibrate-job"), jobs.map((each) => [each.id, label(each)]), job?.id);
  byId("calibrate-job").hidden = !job;
  const reason = latest.some((each) => each.started_at)
    ? "No calibrate job on record measured this version."
    : "No calibrate job has run in this lab yet.";
  show(byId("routines"), job?.id ?? reason, () => {
    routines = job && new Routines();
    return routines?.node ?? placeholder(reason);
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

/** Returns the function that brings the page up to date. `refresh` asks for a call of that. */
export function showChip(refresh) {
  byId("version").addEventListener("change", ({ target }) => {
    // Whoever goes back to the active version follows it from then on.
    const isActive = target.selectedIndex === 0;
    Object.assign(chosen, { version: isActive ? null : target.value, job: null });
    history.replaceState(null, "", isActive ? location.pathname : `?calibration=${target.value}`);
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
  return () => Promise.all([showCalibration(), showRack()]);
}
