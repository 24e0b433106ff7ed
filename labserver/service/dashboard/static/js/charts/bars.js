// Histograms, bar charts, and a point for each run.

import { least, most } from "../lib/numbers.js";
import { exactLine } from "./curves.js";
import { errorBars } from "./figure.js";

const BINS = 30;
const NARROWEST = 1e-3;
/** Fewer numbered bars would be ticked at halves. */
const FEWEST_ON_A_SCALE = 8;
/** So many named bars are always drawn, with smaller names if need be. */
const ALWAYS_DRAWN = 32;
const NAME_PX = 11;
const SMALL_NAME_PX = 9;
const MARGINS_PX = 80;

/** `groups` is {name: values}. They share their bins; the second is hatched. */
export function histogram(groups, { quantity, of, exact = null }) {
  const all = Object.values(groups).flat();
  const [low, high] = [least([...all, exact ?? Infinity]), most(all)];
  const size = Math.max(high - low, NARROWEST) / (BINS - 1);
  const xbins = { start: low - size / 2, end: high + size, size };
  return (colours) => ({
    traces: Object.entries(groups).map(([name, x], index) => ({
      type: "histogram",
      x,
      xbins,
      name,
      opacity: 0.85,
      marker: { color: colours.series(index), pattern: { shape: index ? "/" : "", solidity: 0.6 } },
      hovertemplate: "%{x}: %{y}<extra></extra>",
    })),
    x: { title: quantity, showgrid: false, autorangeoptions: { include: [low - size, high + size] } },
    y: { title: of, ...(all.length < 12 && { dtick: 1 }) },
    layout: {
      barmode: "overlay",
      bargap: 0.08,
      showlegend: true,
      shapes: exact === null ? [] : [exactLine(exact, colours, "y")],
    },
  });
}

/** Each run's final value as a point: a few runs make no histogram. */
export function finalPoints(runs, { quantity, exact = null }) {
  return (colours) => ({
    traces: [
      {
        name: "Final value",
        mode: "markers",
        x: runs.map(({ run }) => run),
        y: runs.map(({ final }) => final),
        error_y: errorBars(runs.map((run) => run.final_error ?? null), colours.series(0)),
        marker: { color: colours.series(0), size: 9 },
        hovertemplate: "Run %{x}: %{y:.6~g}<extra></extra>",
      },
    ],
    x: { title: "Run", type: "category", showgrid: false },
    y: { title: quantity },
    layout: { showlegend: true, shapes: exact === null ? [] : [exactLine(exact, colours)] },
  });
}

/** `names` are categories, or else the bars are numbered. `text` is what hovering says of each.
 * `marks` is {name, values}: an outline over each bar, to compare it with. Of more named bars
 * than there is room to name, the largest are drawn. */
export function bars(all) {
  return (colours, _, width) => {
    const room = Math.max(width - MARGINS_PX, NAME_PX);
    const isCrowded = all.names?.length > Math.max(ALWAYS_DRAWN, room / SMALL_NAME_PX);
    return barFigure(isCrowded ? largest(all, Math.floor(room / NAME_PX)) : all, colours, room);
  };
}

/** Only the `count` tallest bars or marks, in their own order. */
function largest(all, count) {
  const { names, text, values, errors, marks } = all;
  const height = (index) => Math.max(Math.abs(values[index]), Math.abs(marks?.values[index] ?? 0));
  const kept = new Set([...names.keys()].sort((a, b) => height(b) - height(a)).slice(0, count));
  const of = (list) => list?.filter((_, index) => kept.has(index));
  return {
    ...all,
    ...{ names: of(names), text: of(text), values: of(values), errors: of(errors) },
    marks: marks && { ...marks, values: of(marks.values) },
    x: `${all.x}\nThe ${count} largest of ${names.length}`,
  };
}

/** Plotly would leave out the names that it finds no room for. */
function everyName(names, room) {
  return { dtick: 1, autotickangles: [0, -90], tickfont: { size: Math.min(room / names.length, NAME_PX) } };
}

function barFigure({ names, text = names, values, errors, marks, series = 0, x, y, yRange }, colours, room) {
  return {
    traces: [
      {
        type: "bar",
        showlegend: false,
        x: names ?? [...values.keys()],
        y: values,
        ...(text && { text, textposition: "none" }),
        error_y: errorBars(errors, colours.ink),
        marker: { color: colours.series(series) },
        hovertemplate: `${text ? "%{text}" : "%{x}"}: %{y:.5~g}<extra></extra>`,
      },
      marks && {
        type: "bar",
        name: marks.name,
        x: names,
        y: marks.values,
        marker: { color: "rgba(0, 0, 0, 0)", line: { color: colours.ink, width: 1.2 } },
        hovertemplate: "%{x}: %{y:.5~g}",
      },
    ].filter(Boolean),
    x: {
      title: x,
      showgrid: false,
      type: names || values.length < FEWEST_ON_A_SCALE ? "category" : "linear",
      ...(names && everyName(names, room)),
    },
    y: { title: y, zeroline: true, zerolinecolor: colours.edge, ...(yRange && { range: yRange }) },
    layout: { barmode: "overlay", bargap: values.length < 4 ? 0.6 : 0.25, showlegend: Boolean(marks) },
  };
}
