// The fields in which several jobs' specs differ.

import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { table } from "../lib/widgets.js";

const LEFT_OUT = ["name", "notes"];
const LONGEST_VALUE = 60;
const MOST_FIELDS = 50;
const NUMBER = /(#?(?:[-+] ?)?\d[\d.]*(?:e[-+]?\d+)?)/i;
const IN_NUMBER = /[\d.e+-]/i;

const wrappable = (text) => text.split(/(?<=[,.])/).map((part) => [part, /[,.]$/.test(part) && h("wbr")]);

/** Text that may wrap after any comma or dot, but never inside a number or after its sign. */
export const unbroken = (text) =>
  text.split(NUMBER).map((part, index) => (index % 2 ? h("span.unbroken", part) : wrappable(part)));

/** [path, value as JSON] for each field. A list counts as one. */
function fields(node, path) {
  if (node?.constructor !== Object) return [[path, JSON.stringify(node)]];
  return Object.entries(node).flatMap(([key, each]) => fields(each, path ? `${path}.${key}` : key));
}

/** The nearest place in this direction at which a cut leaves every number whole. */
function outsideNumbers(text, place, direction) {
  let cut = place;
  while (IN_NUMBER.test(text[cut - 1] ?? "") && IN_NUMBER.test(text[cut] ?? "")) cut += direction;
  return cut;
}

/** Long values may differ only past the cut, so each is shown from near its first difference. */
function shown(text, all) {
  if (text === undefined) return h("span.muted", "–");
  const others = all.filter(Boolean);
  let same = 0;
  while (others.length > 1 && same < text.length && others.every((t) => t[same] === text[same])) {
    same += 1;
  }
  const from = outsideNumbers(text, text.length > LONGEST_VALUE && same > LONGEST_VALUE / 2 ? same - 10 : 0, -1);
  const to = outsideNumbers(text, from + LONGEST_VALUE, +1);
  const part = text.slice(from, to).replace(/^"|"$/g, "");
  return unbroken(`${from ? "…" : ""}${part}${to < text.length ? "…" : ""}`);
}

/** `jobs` have their `id` and `spec`. */
export function specDiff(jobs) {
  const specs = jobs.map(({ spec }) => new Map(fields(spec, "")));
  const rows = [...new Set(specs.flatMap((spec) => [...spec.keys()]))]
    .filter((path) => !LEFT_OUT.includes(path))
    .map((path) => ({ path, values: specs.map((spec) => spec.get(path)) }))
    .filter(({ values }) => new Set(values).size > 1);
  if (!rows.length) return h("p.caption", "These jobs have the same spec.");
  const columns = [
    ["Field", ({ path }) => wrappable(path), "text"],
    ...jobs.map(({ id }, at) => [`#${id}`, ({ values }) => shown(values[at], values), "text"]),
  ];
  const rest = rows.length - MOST_FIELDS;
  return [
    table("Where the specs differ", columns, rows.slice(0, MOST_FIELDS)),
    rest > 0 && h("p.caption", `And ${count(rest)} more fields.`),
  ];
}
