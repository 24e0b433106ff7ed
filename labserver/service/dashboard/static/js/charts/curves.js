// Learning curves. A curve is {run, values, errors, shots}, as a CurveFeed holds it.

import { number, withUnit } from "../lib/format.js";
import { most } from "../lib/numbers.js";
import { errorBars } from "./figure.js";
import { symbol } from "./palette.js";
import { thin } from "./thin.js";

const MOST_IN_COLOUR = 6;
const MOST_MARKERS = 80;
const BUCKETS = 400;
/** Shared by all the curves of a bundle. */
const BUNDLE_BUCKETS = 3000;

export const xOf = (curve, epoch, against) => (against === "Shots" ? curve.shots[epoch] : epoch);

/** Each point's `customdata` is [run, epoch]. */
function points(curve, { against, range }, buckets) {
  const xAt = (epoch) => xOf(curve, epoch, against);
  const epochs = thin(curve.values, xAt, range, buckets);
  return {
    x: epochs.map(xAt),
    y: epochs.map((epoch) => curve.values[epoch]),
    customdata: epochs.map((epoch) => [curve.run, epoch]),
  };
}

const HOVER = "Run %{customdata[0]}, epoch %{customdata[1]}<br>%{y:.6~g}";

/** One curve, with its error bars. `view` is {against, range}. */
export function curveTrace(curve, view, { name, color, shape = 0, dash = "solid", width = 2 }) {
  const drawn = points(curve, view, BUCKETS);
  const errors = curve.errors && drawn.customdata.map(([, epoch]) => curve.errors[epoch] ?? null);
  return {
    ...drawn,
    name,
    mode: drawn.x.length <= MOST_MARKERS ? "lines+markers" : "lines",
    line: { color, width, dash },
    marker: { color, size: 5, symbol: symbol(shape) },
    error_y: errorBars(errors, color),
    hovertemplate: `${HOVER}${errors ? " ± %{error_y.array:.2g}" : ""}<extra></extra>`,
  };
}

/** Many curves as one trace with gaps, which is far quicker to draw than a trace for each. */
export function bundleTrace(curves, view, { color, ...options }) {
  const buckets = Math.max(4, Math.min(BUCKETS, Math.floor(BUNDLE_BUCKETS / curves.length)));
  const pieces = curves.map((curve) => points(curve, view, buckets));
  const joined = (key) => pieces.flatMap((piece) => [...piece[key], null]);
  return {
    x: joined("x"),
    y: joined("y"),
    customdata: joined("customdata"),
    mode: "lines",
    line: { color, width: 1 },
    hovertemplate: `${HOVER}<extra></extra>`,
    ...options,
  };
}

/** A dashed line across the plot, with its place in the legend. */
export const exactLine = (exact, colours, along = "x") => ({
  type: "line",
  ...(along === "x"
    ? { xref: "paper", x0: 0, x1: 1, y0: exact, y1: exact }
    : { yref: "paper", y0: 0, y1: 1, x0: exact, x1: exact }),
  line: { color: colours.ink, width: 1.2, dash: "dash" },
  name: `Exact, ${number(exact)}`,
  showlegend: true,
});

const BASELINES = {
  product: ["Best product state", "dot"],
  constant: ["Best constant output", "dot"],
  unchanged: ["Input unchanged", "dashdot"],
};

/** The `baselines` of a training that its curves can be compared with: {name, value, dash}. */
export const namedBaselines = (baselines) =>
  Object.entries(BASELINES)
    .map(([key, [name, dash]]) => ({ name, dash, value: baselines?.[key] }))
    .filter(({ value }) => Number.isFinite(value));

export const baselineLine = ({ name, value, dash }, colours) => ({
  ...exactLine(value, colours),
  line: { color: colours.ink, width: 1.2, dash },
  name: `${name}, ${number(value)}`,
});

/** The y axis leaves room beyond each of the `exacts`. */
export function curveAxes(curves, { against, range }, quantity, exacts) {
  const isShort = !range && most(curves.map((curve) => curve.values.length)) < 8;
  const start = most(curves.map((curve) => curve.values[0]));
  const include = range ? [] : exacts.map((exact) => exact - 0.05 * (start - exact));
  const epochs = { title: "Epoch", tickformat: ",~f", ...(isShort && { dtick: 1 }) };
  return {
    x: against === "Shots" ? { title: "Shots spent by the run", exponentformat: "SI", minexponent: 3 } : epochs,
    y: {
      title: withUnit(quantity),
      // Without a format, 0.2 and 0.02 would both be ticked "2".
      ...(quantity === "Loss" && { type: "log", tickformat: "~g", nticks: 5 }),
      ...(include.length > 0 && { autorangeoptions: { include } }),
    },
  };
}

/** All the runs of a job: each in its colour if they are few, and else `chosen` before the rest. */
export function runsFigure({ curves, quantity, chosen, exact = null, baselines, validation, against = "Epochs" }) {
  const bars = namedBaselines(baselines);
  return (colours, range) => {
    const view = { against, range };
    const isFew = curves.length <= MOST_IN_COLOUR;
    const front = isFew ? curves : curves.filter((curve) => curve.run === chosen);
    const rest = isFew ? [] : curves.filter((curve) => curve.run !== chosen);
    const traces = front.map((curve, index) =>
      curveTrace(curve, view, {
        name: `Run ${curve.run}`,
        color: colours.series(index),
        shape: index,
        width: curve.run === chosen ? 2.4 : 1.3,
      }),
    );
    const validated = validation && curves.find((curve) => curve.run === chosen);
    if (validated) {
      const look = { name: `Run ${chosen}, validation`, color: colours.series(front.indexOf(validated)), dash: "dash", shape: 3, width: 1.3 };
      traces.push(curveTrace({ ...validated, values: validation, errors: null }, view, look));
    }
    const name = `${rest.length} other runs`;
    if (rest.length) traces.unshift(bundleTrace(rest, view, { name, color: colours.faint }));
    const exacts = exact === null ? [] : [exact];
    const shapes = [
      ...bars.map((each) => baselineLine(each, colours)),
      ...exacts.map((each) => exactLine(each, colours)),
    ];
    const axes = curveAxes(curves, view, quantity, [...exacts, ...bars.map(({ value }) => value)]);
    return { traces, ...axes, layout: { shapes, showlegend: true } };
  };
}
