// The files that a job can name: uploaded, dropped or pasted. They are sent along with its text.

import { byId, h, say, show } from "../lib/dom.js";
import { size } from "../lib/format.js";
import { sum } from "../lib/numbers.js";
import { keep, recall } from "./kept.js";

const [MOST_FILES, MOST_MIB] = [20, 10];
/** Files below this size outlast a reload, even beside one that is too large to. */
const SMALL_BYTES = 100_000;

const base64 = (file) =>
  new Promise((resolve, reject) => {
    const reader = Object.assign(new FileReader(), {
      onload: () => resolve(reader.result.split(",")[1] ?? ""),
      onerror: () => reject(reader.error),
    });
    reader.readAsDataURL(file);
  });

const reference = (name) => `{file: ${/^[A-Za-z][\w.-]*\.\w+$/.test(name) ? name : JSON.stringify(name)}}`;

export class Files {
  /** By name: {bytes, data}, the latter in base 64. */
  #files = new Map();
  #editor;
  #onChange;
  #onJobFile;

  constructor(editor, { onChange, onJobFile }) {
    [this.#editor, this.#onChange, this.#onJobFile] = [editor, onChange, onJobFile];
    const [form, chooser, dialog] = [byId("job"), byId("chooser"), byId("pasting")];
    byId("upload").addEventListener("click", () => chooser.click());
    chooser.addEventListener("change", async () => {
      await this.#add([...chooser.files]);
      chooser.value = "";
    });
    const take = (event, { files, types }) => {
      // Cells that are copied from a spreadsheet come as text, and as a picture.
      if (!files.length || (event.type === "paste" && types.includes("text/html"))) return;
      event.preventDefault();
      this.#add([...files]);
    };
    form.addEventListener("paste", (event) => take(event, event.clipboardData));
    form.addEventListener("drop", (event) => take(event, event.dataTransfer));
    form.addEventListener("dragover", (event) => event.dataTransfer.types.includes("Files") && event.preventDefault());
    byId("paste").addEventListener("click", () => dialog.showModal());
    const { name, contents, close } = dialog.querySelector("form").elements;
    close.addEventListener("click", () => dialog.close());
    dialog.addEventListener("submit", () => this.#add([new File([contents.value], name.value.trim())]));
  }

  load() {
    this.#files = new Map(recall("files") ?? []);
  }

  /** By name, the files that the job's text mentions. */
  get named() {
    const { text } = this.#editor;
    const named = [...this.#files].filter(([name]) => text.includes(name) || text.includes(reference(name)));
    return Object.fromEntries(named.map(([name, { data }]) => [name, data]));
  }

  update() {
    const { named } = this;
    const rows = [...this.#files].map(([name, { bytes }]) => [name, bytes, Object.hasOwn(named, name)]);
    const row = ([name, bytes, isNamed]) => {
      const button = (verb, onclick) =>
        h("button.link", { type: "button", "aria-label": `${verb} ${name}`, onclick }, verb);
      return h(
        "li.row",
        h("code", name),
        h("span.caption", size(bytes), isNamed ? null : " · not named in the job"),
        button("Insert", () => this.#editor.insert(reference(name))),
        button("Remove", () => this.#files.delete(name) && this.#changed()),
      );
    };
    show(byId("files"), rows, () => rows.map(row));
  }

  async #add(files) {
    const refusals = [];
    for (const file of files) {
      const refusal = await this.#addOne(file).catch(() => "it cannot be read");
      if (refusal) refusals.push(`${file.name} was not added: ${refusal}.`);
    }
    say(byId("file-problem"), refusals.join("\n"));
    this.#changed();
  }

  /** Returns the reason, if the file is refused. One of the same name is replaced. */
  async #addOne(file) {
    const others = [...this.#files].filter(([name]) => name !== file.name);
    if (others.length >= MOST_FILES) return `there are ${MOST_FILES} files already`;
    if (file.size + sum(others.map(([, { bytes }]) => bytes)) > MOST_MIB * 2 ** 20) {
      return `the files would hold over ${MOST_MIB} MiB. The command line takes larger ones`;
    }
    const text = /\.ya?ml$/i.test(file.name) ? await file.text() : "";
    if (/^kind:/m.test(text)) this.#onJobFile(file.name, text);
    else this.#files.set(file.name, { bytes: file.size, data: await base64(file) });
    return null;
  }

  #changed() {
    const all = [...this.#files];
    keep("files", all, all.filter(([, { bytes }]) => bytes < SMALL_BYTES));
    this.#onChange();
  }
}
