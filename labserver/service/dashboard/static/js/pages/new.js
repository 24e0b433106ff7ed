// A new job: from an example or an earlier job, checked by the server's dry run as it is edited.

import { Editor } from "../editor/editor.js";
import { estimateView } from "../editor/estimate.js";
import { Fields } from "../editor/fields.js";
import { Files } from "../editor/files.js";
import { leaveFor } from "../editor/kept.js";
import { Starts } from "../editor/starts.js";
import { get, post } from "../lib/api.js";
import { byId, fill, say } from "../lib/dom.js";
import { debounced, keepCurrent, loader, messageOf } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { placeholder } from "../lib/widgets.js";
import { readMachines } from "../machines/list.js";

const submit = byId("submit");
/** Counts the changes, so that the answer about an older text is not shown against a newer. */
let changes = 0;

const send = (action, id) =>
  post(`/jobs/drafts/${action}`, JSON.stringify({ text: editor.text, files: files.named, id }));

function showCheck(problems, content) {
  editor.showProblems(problems);
  fields.showProblems(problems);
  fill(byId("estimate"), content);
}

const check = loader(
  async () => {
    const asked = changes;
    const { estimate, problems } = await send("check");
    if (asked !== changes) return;
    const advice = "Mend what is marked to see what the job costs.";
    showCheck(problems, estimate ? estimateView(estimate) : placeholder(advice));
    submit.disabled = !estimate;
  },
  (message) => message && showCheck([], placeholder(message)),
);
const checkSoon = debounced(check);

function changed() {
  changes += 1;
  submit.disabled = true;
  say(byId("refusal"), null);
  starts.edited(editor.text);
  fields.update();
  files.update();
  checkSoon();
}

const editor = new Editor(changed);
const fields = new Fields(byId("fields"), editor);
const starts = new Starts((text) => editor.edit(text));
const files = new Files(editor, { onChange: changed, onJobFile: (...file) => starts.open(...file) });

// Enter in a field must not start a night's run.
byId("job").addEventListener("submit", (event) => event.preventDefault());
submit.addEventListener("click", async () => {
  submit.disabled = true;
  const [draft, sent] = [starts.sending(), changes];
  try {
    const job = await send("submit", draft.id);
    if (sent === changes) starts.drop(draft);
    leaveFor(`/jobs/${job.id}`);
  } catch (error) {
    const advice = error.isPassing ? " Submit it again: if it did arrive, it is not queued twice." : "";
    say(byId("refusal"), messageOf(error) + advice);
    submit.disabled = false;
  }
});
// Back would otherwise bring up the page as it was left, with a draft that has since been sent.
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

await openSession();
files.load();
const isOperator = document.body.dataset.role === "operator";
keepCurrent(async () => {
  const [rack, { machines }] = await Promise.all([get("/instruments", { snapshot: false }), readMachines()]);
  fields.backends = [...(rack.has_chip ? ["rack", "noisy"] : []), "ideal", ...machines.map(({ name }) => name)];
  if (isOperator) await starts.load(new URLSearchParams(location.search));
}, null);
