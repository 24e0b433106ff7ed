// How the calibration has changed: one quantity over time, and what one version altered.

import { errorBars } from "../charts/figure.js";
import { symbol } from "../charts/palette.js";
import { h } from "../lib/dom.js";
import { exactly, localTime, tickFormat } from "../lib/format.js";
import { placeholder, table } from "../lib/widgets.js";

/** When a value became the active one. */
const timeOf = (value) => localTime(value.restored_at ?? value.time);
const sourceOf = ({ job, restored_at: restored }) =>
  `${job ? `job ${job}` : "calibration.yaml"}${restored ? ", by a roll-back" : ""}`;

function rings(values, color) {
  const restored = values.filter((value) => value.restored_at);
  const marker = { color, size: 15, symbol: "circle-open" };
  const look = { mode: "markers", marker, showlegend: false, hoverinfo: "skip" };
  return restored.length ? [{ x: restored.map(timeOf), y: restored.map(({ value }) => value), ...look }] : [];
}

/** `rows` are all the qubits or gates, so that each keeps its colour. */
export function historyFigure({ title, history }, rows) {
  const times = Object.values(history).flatMap((values) => values.map(timeOf));
  // A lone time would be ticked in microseconds.
  const ticks = new Set(times).size === 1 && { tickvals: [times[0]], tickformat: "%Y-%m-%d %H:%M" };
  const trace = ([name, values], colours) => {
    const index = rows.indexOf(name);
    const color = colours.series(index);
    const shapes = values.map(({ origin }) => symbol(index) + (origin === "file" ? "-open" : ""));
    return {
      name,
      x: values.map(timeOf),
      y: values.map(({ value }) => value),
      text: values.map(sourceOf),
      mode: "lines+markers",
      line: { color, width: 1.5, shape: "hv" },
      marker: { color, size: 7, symbol: shapes },
      error_y: errorBars(values.map(({ error }) => error), color),
      hovertemplate: "%{fullData.name}: %{y:.6~g}<br>From %{text}<extra></extra>",
    };
  };
  return (colours) => ({
    traces: [
      ...rings(Object.values(history).flat(), colours.muted),
      ...Object.entries(history).map((entry) => trace(entry, colours)),
    ],
    x: { title: "Local time", type: "date", ...ticks },
    y: { title },
    layout: { showlegend: true },
  });
}

export function changeTable({ old, new: id, changes }) {
  if (old === id) return placeholder("This is the first version.");
  if (!changes.length) return placeholder(`It is the same as version ${old}.`);
  const cell = (change, side) => {
    const numbers = [change.old, change.new].flat().filter(Number.isFinite);
    const written = (value) => (Number.isFinite(value) ? tickFormat(numbers)(value) : exactly(value));
    return [change[side]].flat().map((each) => h("div", written(each)));
  };
  const columns = [
    ["Value", (change) => change.path.replaceAll(".", " › "), "text"],
    [`Version ${old}`, (change) => cell(change, "old"), "number text"],
    [`Version ${id}`, (change) => cell(change, "new"), "number text"],
  ];
  return table("Changed values", columns, changes, { short: true });
}
