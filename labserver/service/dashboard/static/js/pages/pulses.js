// The samples of one circuit. The address holds the choice, so that it can be sent to someone.

import { chart } from "../charts/chart.js";
import { extent, heightRem, pulsesFigure } from "../charts/pulses.js";
import { circuitDiagram } from "../job/diagram.js";
import { get, jobsOfKinds } from "../lib/api.js";
import { byId, fill, h, show } from "../lib/dom.js";
import { jobLabel, sourceBadge } from "../lib/jobs.js";
import { kindsWith, traitsOf } from "../lib/kinds.js";
import { keepCurrent, loader } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { indexed, loading, placeholder, setOptions } from "../lib/widgets.js";

const NUMBERS = ["point", "run", "epoch"];
const LISTS = { input: "inputs", layer: "layers", setting: "settings" };

const [fields, span] = [byId("choice").elements, byId("window").elements];
const plot = byId("chart").appendChild(chart("The samples of every line"));
let choice = Object.fromEntries(new URLSearchParams(location.search));
let [job, lines] = [null, []];

function showSpan() {
  const ends = plot.range ?? extent(lines);
  [span.from.value, span.to.value] = ends.map((ns) => Number(ns.toFixed(2)));
  span.to.setCustomValidity("");
}

function showJob() {
  const swept = job.spec.job?.kind;
  const isTraining = traitsOf(swept ?? job.kind).has_network;
  const applies = { point: swept && !isTraining, run: isTraining, epoch: isTraining };
  for (const name of NUMBERS) {
    fields[name].parentNode.hidden = !applies[name];
    fields[name].value = choice[name] ?? 0;
  }
  for (const name of Object.keys(LISTS)) fields[name].parentNode.hidden = true;
  fill(byId("source"), sourceBadge(job));
  Object.assign(byId("to-job"), { href: `/jobs/${job.id}`, hidden: false });
  plot.zoom(null);
}

async function showPulses() {
  const { job: jobId, ...query } = choice;
  const path = `/jobs/${encodeURIComponent(jobId)}`;
  history.replaceState(null, "", `?${new URLSearchParams(choice)}`);
  if (String(job?.id) !== jobId) {
    report(null, true);
    job = await get(path);
    showJob();
  }
  const pulses = await get(`${path}/pulses`, query);
  if (choice.layer === undefined && pulses.layers.length > 1) {
    // The last layer's circuit holds the whole network.
    choice.layer = pulses.layers.length - 1;
    return showPulses();
  }
  for (const [name, list] of Object.entries(LISTS)) {
    setOptions(fields[name], indexed(pulses[list]), choice[name] ?? 0);
    fields[name].parentNode.hidden = !pulses[list].length;
  }
  lines = pulses.lines;
  plot.style.setProperty("--height", `${heightRem(lines)}rem`);
  plot.draw(pulsesFigure(pulses));
  fill(byId("diagram"), circuitDiagram(pulses.diagram));
  showSpan();
  const id = pulses.calibration_id;
  fill(
    byId("caption"),
    pulses.resets.length > 0 && "Shaded flux pulses are resets. ",
    "Drag across the plot to zoom, down to single samples. Drive and flux samples of equal time ",
    "reach the chip together; a switch's marker comes early by its delay. Compiled from the stored ",
    "circuit with ",
    h("a", { href: `/device?calibration=${id}` }, `calibration ${id}`),
    ".",
  );
}

function report(message, isLoading = false) {
  byId("samples").hidden = Boolean(message) || isLoading;
  show(byId("state"), [message, isLoading], () =>
    isLoading ? loading() : message && placeholder(message),
  );
}

const load = loader(showPulses, (message) => report(message));

byId("choice").addEventListener("submit", (event) => event.preventDefault());
byId("choice").addEventListener("change", ({ target }) => {
  if (!target.reportValidity()) return;
  choice = { ...(target.name !== "job" && choice), [target.name]: target.value };
  // Layers differ in their settings.
  if (target.name === "layer") delete choice.setting;
  load();
});
plot.addEventListener("zoom", () => lines.length && showSpan());
byId("window").addEventListener("input", () => {
  const isForward = span.from.valueAsNumber < span.to.valueAsNumber;
  span.to.setCustomValidity(isForward ? "" : "The end must come after the start.");
});
byId("window").addEventListener("submit", (event) => {
  event.preventDefault();
  plot.zoom([span.from.valueAsNumber, span.to.valueAsNumber]);
});
byId("window").addEventListener("reset", (event) => {
  event.preventDefault();
  plot.zoom(null);
});

await openSession();

let hasStarted = false;
keepCurrent(async () => {
  const recent = await jobsOfKinds(kindsWith("has_pulses"), { limit: 100 });
  const played = recent.filter((each) => each.needs_rack && each.steps_done > 0);
  choice.job ??= played[0]?.id.toString();
  byId("choice").hidden = !choice.job;
  if (!choice.job) return report("No job has played on the rack yet.");
  const options = played.map((each) => [String(each.id), jobLabel(each)]);
  if (!options.some(([id]) => id === choice.job)) options.push([choice.job, `#${choice.job}`]);
  setOptions(fields.job, options, choice.job);
  if (!hasStarted) load();
  hasStarted = true;
}, 10_000);
