// A job's tags and comment, and the dialogs that edit and delete it.

import { get, patch, remove } from "../lib/api.js";
import { byId, say, show } from "../lib/dom.js";
import { tagLinks } from "../lib/jobs.js";
import { messageOf } from "../lib/live.js";

const FIELDS = { name: "Name", comment: "Comment", add_tags: "Tags", remove_tags: "Tags" };
const CROSSED = "The comment changed while you were editing. Both texts are above: check them, and save again.";

/** A refusal, with each field named as the dialog names it. */
function refusalOf(error) {
  const named = error.problems?.map(({ field, message }) => `${FIELDS[field.match(/\w*/)[0]]}: ${message}.`);
  return named?.length ? named.join(" ") : messageOf(error);
}

export class Housekeeping {
  #job = null;
  /** The job as it was when the dialog opened. Only what differs from it is sent. */
  #shown = null;
  #dialog = byId("labels");
  #form = this.#dialog.querySelector("form");

  /** `onChange` is given the job after an edit. */
  constructor(jobId, onChange) {
    byId("edit").addEventListener("click", () => this.#open());
    this.#form.elements.close.addEventListener("click", () => this.#dialog.close());
    this.#form.addEventListener("submit", async (event) => {
      event.preventDefault();
      const problem = await this.#save(`/jobs/${jobId}`, onChange).catch(refusalOf);
      this.#form.querySelector(".problem").textContent = problem ?? "";
      if (!problem) this.#dialog.close();
    });
    byId("delete").addEventListener("click", () => byId("confirm-deletion").showModal());
    byId("confirm-deletion").addEventListener("submit", ({ submitter }) => {
      if (!submitter.value) return;
      remove(`/jobs/${jobId}`).then(
        () => location.assign("/"),
        (error) => say(byId("refusal"), messageOf(error)),
      );
    });
  }

  update(job) {
    this.#job = job;
    byId("delete").hidden = job.state === "running";
    byId("tags").hidden = !job.tags.length;
    show(byId("tags"), job.tags, () => tagLinks(job));
    say(byId("comment"), job.comment);
  }

  #open() {
    this.#shown = this.#job;
    const { name, tags, comment } = this.#form.elements;
    name.value = this.#shown.name;
    tags.value = this.#shown.tags.join(" ");
    comment.value = this.#shown.comment ?? "";
    this.#form.querySelector(".problem").textContent = "";
    this.#dialog.showModal();
  }

  /** Returns what the user must see to first, if anything. */
  async #save(path, onChange) {
    try {
      onChange(await patch(path, this.#change(), { comment_version: this.#shown.comment_version }));
      return null;
    } catch (error) {
      if (error.status !== 409) throw error;
    }
    const { comment: theirs, comment_version } = await get(path);
    const [field, old] = [this.#form.elements.comment, this.#shown.comment ?? ""];
    const mine = field.value.startsWith(`${old}\n`) ? field.value.slice(old.length).trim() : field.value;
    field.value = [theirs, mine].filter(Boolean).join("\n");
    this.#shown = { ...this.#shown, comment: theirs, comment_version };
    return CROSSED;
  }

  #change() {
    const [{ name, tags, comment }, old] = [this.#form.elements, this.#shown];
    const wanted = tags.value.split(/[\s,]+/).filter(Boolean);
    return {
      name: name.value === old.name ? null : name.value,
      comment: comment.value === (old.comment ?? "") ? null : comment.value,
      add_tags: wanted.filter((tag) => !old.tags.includes(tag)),
      remove_tags: old.tags.filter((tag) => !wanted.includes(tag)),
    };
  }
}
