// What a job can start from. The first edit of an example makes a draft, so none is overwritten.

import { get } from "../lib/api.js";
import { byId, h, show } from "../lib/dom.js";
import { titled } from "../lib/format.js";
import { keep, recall } from "./kept.js";

/** The page opens on the first of these that the lab can run. */
const FIRST_EXAMPLES = ["h2", "bell-pair", "t1", "calibrate"];
const UNFIT = "Not for this lab as it is";

export class Starts {
  #picker = byId("example");
  /** Each is {id, label, text, group}. */
  #offered = [];
  /** As those, and numbered. The newest comes first. */
  #drafts = [];
  #chosen = null;
  #onChoice;

  /** `onChoice` is given the text of whatever is chosen. */
  constructor(onChoice) {
    this.#onChoice = onChoice;
    this.#picker.addEventListener("change", () => this.#choose(this.#picker.value));
    byId("discard").addEventListener("click", () => byId("confirm-discard").showModal());
    byId("confirm-discard").addEventListener("submit", ({ submitter }) => {
      if (!submitter.value) return;
      this.drop(this.#chosen);
      this.#choose();
    });
  }

  /** Opens the earlier job or the example that the address names, or else the last draft. */
  async load(query) {
    const examples = await get("/examples");
    const { true: fit = [], false: unfit = [] } = Object.groupBy(examples, ({ obstacle }) => !obstacle);
    const jobId = query.get("from");
    const earlier = jobId && (await get(`/jobs/${encodeURIComponent(jobId)}/written`));
    const label = `Job ${jobId}, with its seed${earlier?.has_defaults ? " and defaults" : ""}`;
    this.#offered = [
      ...(earlier ? [{ id: "earlier", label, text: earlier.text, group: "Run again" }] : []),
      ...fit.map(({ id, name, kind, text }) => ({ id, label: name, text, group: titled(kind) })),
      ...unfit.map(({ id, name, obstacle, text }) => ({
        id,
        label: `${name} (${obstacle})`,
        text,
        group: UNFIT,
      })),
    ];
    const { drafts = [], chosen } = recall("drafts") ?? {};
    this.#drafts = drafts;
    this.#choose("earlier", query.get("example"), chosen);
  }

  /** Records the editor's text. */
  edited(text) {
    if (text === this.#chosen.text.replace(/\r\n?/g, "\n")) return;
    this.#asDraft().text = text;
    this.#changed();
  }

  /** The chosen draft, kept before it is sent: its id makes a repeat find the same job. */
  sending() {
    const draft = this.#asDraft();
    this.#changed();
    return draft;
  }

  drop(draft) {
    this.#drafts = this.#drafts.filter((each) => each !== draft);
    keep("drafts", { drafts: this.#drafts });
  }

  /** Opens a job file as a new draft. */
  open(name, text) {
    this.#chosen = { label: name, text };
    this.#choose(this.#asDraft().id);
  }

  get #all() {
    return [...this.#drafts, ...this.#offered];
  }

  #asDraft() {
    if (!this.#drafts.includes(this.#chosen)) {
      const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
      const number = (this.#drafts[0]?.number ?? 0) + 1;
      const label = `Draft ${number}, from ${this.#chosen.label}`;
      this.#chosen = { id, number, label, text: this.#chosen.text, group: "Your drafts" };
      this.#drafts.unshift(this.#chosen);
    }
    return this.#chosen;
  }

  /** Chooses the first of these that there is. */
  #choose(...ids) {
    const all = this.#all;
    const usable = FIRST_EXAMPLES.filter((id) => all.some((each) => each.id === id && each.group !== UNFIT));
    const wanted = [...ids, this.#drafts[0]?.id, ...usable, all[0].id];
    this.#chosen = wanted.map((id) => all.find((each) => each.id === id)).find(Boolean);
    this.#changed();
    this.#onChoice(this.#chosen.text);
  }

  #changed() {
    keep("drafts", { drafts: this.#drafts, chosen: this.#chosen.id });
    const groups = Map.groupBy(this.#all, ({ group }) => group);
    const option = ({ id, label }) => h("option", { value: id }, label);
    show(this.#picker, this.#all.map(({ id }) => id), () =>
      [...groups].map(([label, group]) => h("optgroup", { label }, group.map(option))),
    );
    this.#picker.value = this.#chosen.id;
    // A reload then brings back whatever is open.
    if (this.#chosen.id !== "earlier" && location.search) history.replaceState(null, "", location.pathname);
    byId("discard").hidden = !this.#drafts.includes(this.#chosen);
  }
}
