// The job file's text, with numbered lines, and each problem marked at its line.

import { byId, fill, h, show } from "../lib/dom.js";

const AWAITS_VALUE = /(?:^|\n)( *(?:- )?)[\w.]+:( *\n? *)$/;
const IS_YAML = /^\s*([[{|>]|-\s|[\w."']+:(\s|$))/;

export class Editor {
  #area = byId("text");
  #gutter = byId("gutter");
  #onChange;

  constructor(onChange) {
    this.#onChange = onChange;
    this.#area.addEventListener("input", () => this.#changed());
    this.#area.addEventListener("paste", (event) => this.#pasteAsBlock(event));
  }

  get text() {
    return this.#area.value;
  }

  edit(text) {
    this.#area.value = text;
    this.#changed();
  }

  /** In place of the selection. No other call leaves the change in the browser's Undo. */
  insert(text) {
    this.#area.focus();
    document.execCommand("insertText", false, text);
  }

  /** Lists each {field, message, line}, and marks its line. */
  showProblems(problems) {
    const lines = problems.map(({ line }) => line);
    for (const [index, row] of [...this.#gutter.children].entries()) {
      row.classList.toggle("at-fault", lines.includes(index + 1));
    }
    this.#area.setAttribute("aria-invalid", problems.length > 0);
    const entry = ({ field, message, line }) => {
      const jump = { type: "button", onclick: () => this.#select(line - 1) };
      const text = field ? [h("code", field), `: ${message}`] : message;
      return h("li.notice.bad", line ? h("button.link", jump, `Line ${line}`) : null, text);
    };
    fill(byId("problems"), problems.map(entry));
  }

  /** A table or a program that is pasted after or under a field's name is indented as that field's text. */
  #pasteAsBlock(event) {
    const lines = event.clipboardData.getData("text/plain").trimEnd().split(/\r\n?|\n/);
    const before = this.text.slice(0, this.#area.selectionStart).split("\n").slice(-2).join("\n");
    const [after] = this.text.slice(this.#area.selectionEnd).split("\n");
    const [, lead, gap] = before.match(AWAITS_VALUE) ?? [];
    if (lead === undefined || after.trim() || lines.length < 2 || IS_YAML.test(lines.join("\n"))) return;
    event.preventDefault();
    this.#area.selectionStart -= gap.length;
    const head = /^\S/.test(lines[0]) ? " |" : " |2";
    this.insert([head, ...lines].join(`\n${" ".repeat(lead.length + 2)}`));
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
