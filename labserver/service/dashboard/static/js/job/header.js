// The top of a job's page: its name and state, and the controls.

import { post } from "../lib/api.js";
import { byId, say, show } from "../lib/dom.js";
import { titled } from "../lib/format.js";
import { hasEnded, sourceBadge, stateBadge } from "../lib/jobs.js";
import { traitsOf } from "../lib/kinds.js";
import { messageOf } from "../lib/live.js";
import { Progress } from "./progress.js";

/** The states in which each action makes sense. */
const ACTIONS = {
  pause: ["queued", "running"],
  resume: ["paused", "failed"],
  cancel: ["queued", "running", "paused"],
};
/** A running job that has been asked to stop is offered the actions of its next state. */
const AS_IF = { pause: "paused", cancel: "cancelled" };

export class Header {
  #progress = new Progress();

  constructor(jobId, onChange) {
    const act = async (action) => {
      say(byId("refusal"), null);
      await post(`/jobs/${jobId}/${action}`).catch((e) => say(byId("refusal"), messageOf(e)));
      onChange();
    };
    byId("pause").addEventListener("click", () => act("pause"));
    byId("resume").addEventListener("click", () => act("resume"));
    byId("cancel").addEventListener("click", () => byId("confirm").showModal());
    byId("confirm").addEventListener("submit", ({ submitter }) => submitter.value && act("cancel"));
    byId("again").href = `/new?from=${jobId}`;
    byId("to-pulses").href = `/pulses?job=${jobId}`;
    byId("to-compare").href = `/compare?jobs=${jobId}`;
    byId("progress").append(this.#progress.node);
  }

  update(job) {
    const { state, request, simulated, spec } = job;
    document.title = `${job.name} · ${state} · labserver`;
    say(byId("name"), job.name);
    show(byId("badges"), [state, request, simulated], () => [stateBadge(job), sourceBadge(job)]);
    const about = [
      `Job ${job.id}`,
      titled(job.kind),
      job.backend && `${job.backend} backend`,
      spec.method && `${spec.method} method`,
      job.result?.algorithm?.name,
    ];
    say(byId("about"), about.filter(Boolean).join(" · "));
    say(byId("error"), job.error);
    const traits = traitsOf(job.kind);
    byId("to-pulses").hidden = !job.needs_rack || !traits.has_pulses || !job.started_at;
    byId("to-compare").hidden = !traits.has_runs;
    byId("progress").hidden = hasEnded(job);
    this.#progress.update(job);
    this.#offerActions((state === "running" && AS_IF[request]) || state);
  }

  #offerActions(state) {
    const focused = document.activeElement;
    const buttons = Object.entries(ACTIONS).map(([action, states]) =>
      Object.assign(byId(action), { hidden: !states.includes(state) }),
    );
    if (buttons.includes(focused) && focused.hidden) {
      (buttons.find((button) => !button.hidden) ?? byId("again")).focus();
    }
  }
}
