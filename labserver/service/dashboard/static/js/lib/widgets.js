// The pieces that pages are made of.

import { h, show } from "./dom.js";

export const badge = (text, tone) => h("span.badge", { class: tone }, text);

/** Stands where content would be, and says why there is none. */
export const placeholder = (content, tone) => h("p.placeholder", { class: tone }, content);

export const loading = () => placeholder("Loading…", "loading");

export const field = (label, control) => h("label.field", label, control);

export const panel = (title, content, tools = null) =>
  h("section.panel", { "aria-label": title }, h("header", h("h2", title), tools), content);

/** Fills a list of [name, value, note]. Entries that are not lists are left out. */
export function showFacts(list, entries) {
  show(list, entries.filter(Array.isArray), (facts) =>
    facts.map(([name, value, note]) =>
      h("div", h("dt", name), h("dd.value", value), note ? h("dd.note", note) : null),
    ),
  );
  return list;
}

export const tiles = (entries) => showFacts(h("dl.tiles"), entries);

/** Each column is [heading, row => cell, classes]: `number`, `text` to wrap, `minor` to
 * drop on a phone, `pinned` to stay in view. */
export function table(label, columns, rows, { short = false } = {}) {
  const headings = columns.map(([name, , kind]) => h("th", { scope: "col", class: kind }, name));
  const cells = (row) => columns.map(([, cell, kind]) => h("td", { class: kind }, cell(row)));
  const body = h("tbody", rows.map((row) => h("tr", cells(row))));
  const region = { class: short && "short", role: "region", "aria-label": label, tabindex: 0 };
  return h("div.scroll", region, h("table.table", h("thead", h("tr", headings)), body));
}

/** Stands in for a `minor` column, which a narrow screen drops. */
export const onPhones = (text) => h("small.narrow-only", text);

/** Gives a select these [value, label] options, keeping its choice if that is among them. */
export function setOptions(select, options, chosen = select.value) {
  show(select, options, () => options.map(([value, label]) => h("option", { value }, label)));
  if (options.some(([value]) => String(value) === String(chosen))) select.value = chosen;
  return select;
}

/** Options whose values are their positions. */
export const indexed = (labels) => [...labels.entries()];

/** Marks one button of a group as the chosen one. */
export function press(group, value) {
  for (const button of group.querySelectorAll("button")) {
    button.setAttribute("aria-pressed", button.value === String(value));
  }
}

/** A choice between a few words. The element's `value` is the chosen one. */
export function segments(label, words, onChange) {
  const choose = (word) => {
    group.value = word;
    press(group, word);
  };
  const button = (word) => {
    const onclick = () => {
      choose(word);
      onChange();
    };
    return h("button", { type: "button", value: word, onclick }, word);
  };
  const group = h("div.segments", { role: "group", "aria-label": label }, words.map(button));
  choose(words[0]);
  return group;
}
