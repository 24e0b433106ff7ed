// The instruments' settings, from the QCoDeS station's snapshot.

import { h } from "../lib/dom.js";
import { counted, moment } from "../lib/format.js";
import { placeholder, table } from "../lib/widgets.js";

const COLUMNS = [
  ["Setting", (setting) => setting.name, "text"],
  ["Value", (setting) => setting.value, "text"],
];

function text({ value, unit }) {
  if (typeof value === "object") return JSON.stringify(value);
  return `${value} ${unit ?? ""}`.trim();
}

/** An instrument's settings that have a value, including those of its channels. */
function settings(module, prefix = "") {
  const own = Object.entries(module.parameters ?? {})
    .filter(([, parameter]) => (parameter.value ?? null) !== null)
    .map(([name, parameter]) => ({ name: prefix + name, value: text(parameter) }));
  const parts = Object.entries(module.submodules ?? {});
  return [...own, ...parts.flatMap(([name, part]) => settings(part, `${prefix}${name}.`))];
}

export function instrumentList({ snapshot, updated_at: time }, search) {
  if (!snapshot) return placeholder("The rack has not reported its settings yet.");
  const found = Object.entries(snapshot.instruments).flatMap(([name, instrument]) => {
    const matches = (setting) => `${name} ${setting.name}`.toLowerCase().includes(search);
    const rows = settings(instrument).filter(matches);
    if (!rows.length) return [];
    const about = ` ${instrument.__class__.split(".").at(-1)} · ${counted(rows.length, "setting")}`;
    const summary = h("summary", name, h("span.caption", about));
    const body = table(name, COLUMNS, rows, { short: true });
    return h("details", { open: Boolean(search) }, summary, body);
  });
  if (!found.length) return placeholder("No setting matches.");
  const caption = `As the rack last reported them, at ${moment(time)}.`;
  return [h("div.instruments", found), h("p.caption", caption)];
}
