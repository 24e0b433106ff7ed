// The commonest settings as form fields. Each is a view of one top-level line of the job file.

import { h, show } from "../lib/dom.js";
import { titled } from "../lib/format.js";

const BY_KIND = {
  train: ["backend", "epochs", "restarts", "shots"],
  predict: ["backend", "shots"],
  evaluate: ["backend", "shots"],
  circuit: ["backend", "shots"],
  process_tomography: ["trials", "shots"],
};

/** With the indented lines that a long value goes on in. */
const lineOf = (key) => new RegExp(`^${key}:[ \\t]*(.*(?:\\n +[^\\s#].*)*)\\n?`, "m");

function read(text, key) {
  const value = (text.match(lineOf(key))?.[1] ?? "").replace(/^[>|]-?\n/, "").replace(/\s*\n +/g, " ").trim();
  const [, double, single] = value.match(/^(?:("(?:[^"\\]|\\.)*")|'((?:[^']|'')*)')/) ?? [];
  if (double) return double.slice(1, -1).replace(/\\(["\\])/g, "$1");
  return single?.replaceAll("''", "'") ?? value.replace(/(^|\s+)#.*/, "").trim();
}

/** An empty value takes the line away, which leaves the default. */
function write(text, key, value) {
  const isPlain = key === "name" ? /^[A-Z]\w* [\w -]*\w$/.test(value) : /^[\w.+-]+$/.test(value);
  const line = value ? `${key}: ${isPlain ? value : JSON.stringify(value)}\n` : "";
  return lineOf(key).test(text) ? text.replace(lineOf(key), () => line) : `${text.trimEnd()}\n${line}`;
}

export class Fields {
  #node;
  #editor;
  /** The lab's own, once they are known. */
  backends = [];

  constructor(node, editor) {
    [this.#node, this.#editor] = [node, editor];
  }

  /** Show what the text says. A file in JSON has no such lines, and gets no fields. */
  update() {
    const { text } = this.#editor;
    const kind = read(text, "kind");
    const own = Object.hasOwn(BY_KIND, kind) ? BY_KIND[kind] : [];
    const keys = kind ? ["name", ...own, "seed", "priority"] : [];
    show(this.#node, [keys, this.backends], () => keys.map((key) => this.#field(key)));
    for (const control of this.#controls) {
      if (control !== document.activeElement) control.value = read(text, control.name);
    }
  }

  showProblems(problems) {
    for (const control of this.#controls) {
      const problem = problems.find(({ field }) => field === control.name);
      control.setAttribute("aria-invalid", Boolean(problem));
      control.nextSibling.textContent = problem?.message ?? "";
    }
  }

  get #controls() {
    return this.#node.querySelectorAll("[name]");
  }

  #field(name) {
    const oninput = () => this.#editor.edit(write(this.#editor.text, name, control.value.trim()));
    const [id, problem] = [`field-${name}`, `problem-${name}`];
    const shared = { id, name, oninput, "aria-describedby": problem };
    const control =
      name === "backend"
        ? h("select", shared, ["", ...this.backends].map((value) => h("option", { value }, value || "default")))
        : h("input", { ...shared, placeholder: "default", autocomplete: "off" });
    const parts = [h("label", { for: id }, titled(name)), control, h("p.problem", { id: problem })];
    return h("div.field", { class: name === "name" && "wide" }, parts);
  }
}
