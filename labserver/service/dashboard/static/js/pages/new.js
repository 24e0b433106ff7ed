// A new job: from an example or an earlier job, checked by the server's dry run as it is edited.

import { Editor } from "../editor/editor.js";
import { Fields } from "../editor/fields.js";
import { exported, get, post } from "../lib/api.js";
import { byId, fill, h } from "../lib/dom.js";
import { capitalised, count, duration, size, titled } from "../lib/format.js";
import { sourceOf } from "../lib/jobs.js";
import { debounced, keepCurrent, loader, messageOf } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { placeholder, showFacts } from "../lib/widgets.js";

const DRAFT = "labserver.draft";
/** The page opens on the first of these that the lab can run. */
const FIRST_EXAMPLES = ["h2", "bell-pair", "t1", "calibrate"];
const LONGEST_DRAFT = 1_000_000;

const query = new URLSearchParams(location.search);
const [submit, picker] = [byId("submit"), byId("example")];
/** The job file's text for each of the picker's values. */
const starts = new Map();
/** New with each edit, so that a submission whose answer was lost can safely be repeated. */
let idempotencyKey = null;

function showProblems(problems) {
  editor.showProblems(problems);
  fields.showProblems(problems);
}

function showEstimate(estimate) {
  const { spec, needs_rack: needsRack } = estimate;
  const facts = showFacts(h("dl.facts"), [
    ["Kind", titled(spec.kind)],
    ["Runs on", needsRack ? "The rack" : "A compute worker"],
    ["Source", sourceOf(estimate)],
    ...(estimate.algorithm ? [["Algorithm", capitalised(estimate.algorithm.name)]] : []),
    ...Object.entries(estimate.details).map(([name, figure]) => [titled(name), count(figure)]),
    ["Steps", count(estimate.steps)],
    ["Shots", count(estimate.shots)],
    ["Chip time", estimate.chip_seconds ? duration(estimate.chip_seconds) : "None"],
    ...(estimate.rack_seconds ? [["On real instruments", duration(estimate.rack_seconds)]] : []),
    ["Storage", size(estimate.storage_bytes)],
  ]);
  const notes = [
    ...(spec.notes ?? []),
    estimate.algorithm?.reason,
    ...estimate.warnings,
    needsRack && spec.method === "efficient" && "These are the most it can take: a run stops once it converges.",
  ];
  fill(byId("estimate"), h("div.stack", facts, notes.filter(Boolean).map((n) => h("p.caption", n))));
}

const check = loader(
  async () => {
    const { text } = editor;
    const estimate = await post("/jobs/validate", text);
    showProblems([]);
    showEstimate(estimate);
    submit.disabled = text !== editor.text;
  },
  (message, error) => {
    if (!message) return;
    showProblems(error.problems);
    const advice = error.problems.length ? "Mend what is marked to see what the job costs." : message;
    fill(byId("estimate"), placeholder(advice));
  },
);
const checkSoon = debounced(check);

const editor = new Editor(() => {
  submit.disabled = true;
  byId("refusal").textContent = "";
  idempotencyKey = crypto.getRandomValues(new Uint32Array(4)).join("-");
  if (editor.text.length <= LONGEST_DRAFT) sessionStorage.setItem(DRAFT, editor.text);
  fields.update();
  checkSoon();
});
const fields = new Fields(byId("fields"), editor);

async function offerStarts() {
  const [examples, jobId] = [await get("/examples"), query.get("from")];
  const earlier = jobId && (await (await exported(encodeURIComponent(jobId), "job")).text());
  const draft = sessionStorage.getItem(DRAFT);
  const option = (value, label, text) => {
    starts.set(value, text);
    return h("option", { value }, label);
  };
  const isEdited = draft && !examples.some(({ text }) => text === draft);
  const heading = ({ kind, obstacle }) => (obstacle ? "Not for this lab as it is" : titled(kind));
  const offer = ({ id, name, text, obstacle }) => option(id, obstacle ? `${name} (${obstacle})` : name, text);
  const { true: fit = [], false: unfit = [] } = Object.groupBy(examples, ({ obstacle }) => !obstacle);
  fill(
    picker,
    earlier && option("earlier", `Job ${jobId}, with its seed`, earlier),
    isEdited ? option("draft", "Your draft", draft) : null,
    [...Map.groupBy([...fit, ...unfit], heading)].map(([label, group]) =>
      h("optgroup", { label }, group.map(offer)),
    ),
  );
  const first = FIRST_EXAMPLES.find((id) => fit.some((example) => example.id === id));
  picker.value = ["earlier", query.get("example"), "draft", first].find((value) => starts.has(value));
  editor.edit(starts.get(picker.value) ?? "");
  // From here on, a reload brings back the draft.
  history.replaceState(null, "", location.pathname);
}

picker.addEventListener("change", () => editor.edit(starts.get(picker.value)));
// Enter in a field must not start a night's run.
byId("job").addEventListener("submit", (event) => event.preventDefault());
submit.addEventListener("click", async () => {
  submit.disabled = true;
  try {
    const job = await post("/jobs", editor.text, { "Idempotency-Key": idempotencyKey });
    sessionStorage.removeItem(DRAFT);
    location.assign(`/jobs/${job.id}`);
  } catch (error) {
    byId("refusal").textContent = messageOf(error);
    submit.disabled = false;
  }
});

await openSession();
keepCurrent(offerStarts, null);
