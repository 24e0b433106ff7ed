// Every line of one shot, in rows that share a time axis.

import { fixed } from "../lib/format.js";
import { best, least, most, sum } from "../lib/numbers.js";
import { thin } from "./thin.js";

const BUCKETS = 900;
/** Above each row, for its label: a margin for labels would leave a phone little room. */
const LABEL_REM = 1.3;
const KINDS = {
  drive: { rem: 4, series: 0 },
  switch: { rem: 0.7, series: 2, isMarker: true },
  flux: { rem: 2.4, series: 4 },
  readout: { rem: 2.2, series: 3 },
  trigger: { rem: 0.7, series: 6, isMarker: true },
};

const [MANY_LINES, LOW_ROW_REM] = [24, 1.5];

/** Among many lines, none gets a tall row. */
const plotRem = (line, lines) => Math.min(KINDS[line.kind].rem, lines.length > MANY_LINES ? LOW_ROW_REM : Infinity);
const rowsRem = (some, lines) => sum(some.map((line) => plotRem(line, lines) + LABEL_REM));
const timeOf = (line, index) => line.start_ns + index * line.interval_ns;

export const heightRem = (lines) => rowsRem(lines, lines) + 6;

/** The times of the first sample and of the last, in ns. */
export const extent = (lines) => [
  least(lines.map((line) => line.start_ns)),
  most(lines.map((line) => timeOf(line, line.samples.length))),
];

function trace(line, row, [start, end], colours, range) {
  const { series, isMarker } = KINDS[line.kind];
  const kept = thin(line.samples, (index) => timeOf(line, index), range, BUCKETS);
  const x = kept.map((index) => timeOf(line, index));
  const y = kept.map((index) => line.samples[index]);
  // The line rests at zero before its first sample and after its last.
  if (!kept[0]) {
    x.unshift(start, line.start_ns);
    y.unshift(0, 0);
  }
  if (!(kept.at(-1) < line.samples.length - 1)) {
    x.push(timeOf(line, line.samples.length), end);
    y.push(0, 0);
  }
  const value = isMarker ? "%{y}" : "%{y:.5f} V";
  return {
    x,
    y,
    name: line.name,
    yaxis: `y${row + 1}`,
    mode: "lines",
    line: {
      color: colours.series(series),
      width: 1.2,
      shape: isMarker ? "hv" : "linear",
      simplify: false,
    },
    ...(isMarker && { fill: "tozeroy" }),
    hovertemplate: `%{fullData.name}<br>%{x:.2f} ns: ${value}<extra></extra>`,
  };
}

const extremes = ({ samples }) => [Math.min(least(samples), 0), Math.max(most(samples), 0)];

/** All lines of a kind share one fixed scale. */
function scale(line, lines) {
  const common = { fixedrange: true, showgrid: false, showticklabels: false };
  if (KINDS[line.kind].isMarker) return { ...common, range: [-0.1, 1.1] };
  const ends = lines.filter(({ kind }) => kind === line.kind).flatMap(extremes);
  const pad = 0.05 * (most(ends) - least(ends)) || 1;
  return { ...common, range: [least(ends) - pad, most(ends) + pad] };
}

function labels(line, top, colours) {
  const place = { xref: "paper", yref: "paper", y: top, yanchor: "bottom", yshift: -2 };
  const text = line.drives.length ? `${line.name}: ${line.drives.join(", ")}` : line.name;
  const name = { ...place, text, x: 0, xanchor: "left", font: { color: colours.ink } };
  if (KINDS[line.kind].isMarker) return [name];
  const peak = best(extremes(line).reverse(), Math.abs, true);
  return [name, { ...place, text: `peak ${fixed(1000 * peak, 1)} mV`, x: 1, xanchor: "right" }];
}

export function pulsesFigure({ lines, resets }) {
  const [total, whole] = [rowsRem(lines, lines), extent(lines)];
  const rows = lines.map((line, index) => {
    const bottom = rowsRem(lines.slice(index + 1), lines);
    const top = bottom + plotRem(line, lines);
    return { ...scale(line, lines), domain: [bottom / total, top / total] };
  });
  const shade = ({ line, start_ns: x0, end_ns: x1 }, colours) => {
    const [y0, y1] = rows[lines.findIndex(({ name }) => name === line)].domain;
    const look = { fillcolor: colours.series(KINDS.flux.series), opacity: 0.2, line: { width: 0 } };
    return { type: "rect", layer: "below", yref: "paper", x0, x1, y0, y1, ...look };
  };
  return (colours, range) => ({
    traces: lines.map((line, row) => trace(line, row, whole, colours, range)),
    x: { title: "Time (ns)", anchor: "free", position: 0, tickformat: "~f" },
    rows,
    annotations: lines.flatMap((line, row) => labels(line, rows[row].domain[1], colours)),
    layout: {
      showlegend: false,
      margin: { l: 8, r: 12, t: 24, b: 48 },
      shapes: resets.map((reset) => shade(reset, colours)),
    },
  });
}
