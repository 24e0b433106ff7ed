// The job file's text, with numbered lines, and each problem marked at its line.

import { byId, fill, h, show } from "../lib/dom.js";
import { locate } from "./locate.js";

export class Editor {
  #area = byId("text");
  #gutter = byId("gutter");
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    this.#area.addEventListener("input", () => this.#changed());
  }

  get text() {
    return this.#area.value;
  }

  edit(text) {
    this.#area.value = text;
    this.#changed();
  }

  /** Lists each {field, message}, and marks its line. */
  showProblems(problems) {
    const lines = problems.map(({ field, message }) => {
      const [, stated] = message.match(/\bline (\d+):/) ?? [];
      return !field && stated ? Number(stated) - 1 : locate(this.text, field);
    });
    for (const [line, row] of [...this.#gutter.children].entries()) {
      row.classList.toggle("at-fault", lines.includes(line));
    }
    this.#area.setAttribute("aria-invalid", problems.length > 0);
    const entry = ({ field, message }, index) => {
      const line = lines[index];
      const jump = { type: "button", onclick: () => this.#select(line) };
      const text = field ? [h("code", field), `: ${message}`] : message;
      return h("li.notice.bad", line !== null && h("button.link", jump, `Line ${line + 1}`), text);
    };
    fill(byId("problems"), problems.map(entry));
  }

  #select(line) {
    const lines = this.text.split("\n");
    const start = lines.slice(0, line).reduce((total, each) => total + each.length + 1, 0);
    this.#area.focus();
    this.#area.setSelectionRange(start, start + (lines[line]?.length ?? 0));
    this.#gutter.children[line]?.scrollIntoView({ block: "nearest" });
  }

  #changed() {
    show(this.#gutter, this.text.split("\n").length, (length) =>
      Array.from({ length }, (_, line) => h("div", String(line + 1).padStart(3))),
    );
    this.#onChange();
  }
}
