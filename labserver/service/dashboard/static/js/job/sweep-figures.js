// A sweep's grid -> curves along one axis, and a map over two.

import { errorBars, heatMap } from "../charts/figure.js";
import { dash, symbol } from "../charts/palette.js";
import { typeset } from "../lib/format.js";
import { mean, standardError } from "../lib/numbers.js";

/** The title of each, its dash, and its mark on an axis of categories. */
const REFERENCES = {
  result_exact: ["Exact", "dash", "line-ew-open"],
  baseline_product: ["Best product state", "dot", "circle-open"],
  baseline_constant: ["Best constant output", "dot", "circle-open"],
  result_estimate: ["Expected of a perfect fit", "dash", "line-ew-open"],
  ideal_value: ["Ideal", "dash", "line-ew-open"],
};
const MOST_IN_LEGEND = 12;

export const isNumeric = (axis) => typeof axis.ticks[0] === "number";

/** The numbers of an axis's ticks: rising if the ticks are numbers, and else as they were listed. */
const inOrder = (axis) =>
  [...axis.ticks.keys()].sort((a, b) => (isNumeric(axis) ? axis.ticks[a] - axis.ticks[b] : 0));

/** An axis's ticks as text. Numbers get the fewest digits, from four, that tell them apart. */
function tickNames(axis) {
  for (let digits = 4; isNumeric(axis) && digits < 17; digits++) {
    const rounded = (tick) => (Number.isInteger(tick) ? tick : Number(tick.toPrecision(digits)));
    const names = axis.ticks.map((tick) => typeset(String(rounded(tick))));
    if (new Set(names).size === names.length) return names;
  }
  return axis.ticks.map(String);
}

/** The axes that get a curve for each tick: all but `along` and the seed, which is averaged. */
export const otherAxes = (grid, along) =>
  [...grid.axes.keys()].filter((index) => index !== along && grid.axes[index].label !== "seed");

/** The mean of one number over these points, at each tick of an axis. */
function averaged(points, name, along, axis) {
  const having = points.filter((point) => name in point.numbers);
  const groups = [...Map.groupBy(having, (point) => point.place[along])];
  groups.sort(([a], [b]) => (isNumeric(axis) ? axis.ticks[a] - axis.ticks[b] : a - b));
  const values = groups.map(([, group]) => group.map((point) => point.numbers[name]));
  const errors = groups.map(([, [first]]) => first.numbers[`${name}_error`]);
  const own = errors.some(Number.isFinite) ? errors : null;
  return {
    x: groups.map(([tick]) => axis.ticks[tick]),
    y: values.map(mean),
    customdata: groups.map(([, [first]]) => first.number),
    errors: values.some((each) => each.length > 1) ? values.map(standardError) : own,
  };
}

const axisOf = (axis) => ({ title: axis.title, type: isNumeric(axis) ? "linear" : "category" });

/** Each point's `customdata` is its number. `isComparable` adds the exact values, where known. */
export function sweepCurves(grid, { name, label, along, isComparable }) {
  const [axis, others] = [grid.axes[along], otherAxes(grid, along)];
  const names = grid.axes.map(tickNames);
  const nameOf = ({ place }) => others.map((i) => `${grid.axes[i].label} ${names[i][place[i]]}`).join(", ");
  const lines = [...Map.groupBy(grid.points, nameOf)];
  // A reference that is the same for several curves is drawn once.
  const references = new Map(
    Object.keys(isComparable ? REFERENCES : {}).flatMap((key) =>
      lines.map(([, points]) => {
        const { x, y } = averaged(points, key, along, axis);
        return [JSON.stringify([key, x, y]), { key, x, y }];
      }),
    ),
  );
  return (colours) => {
    const curves = lines.map(([title, points], index) => {
      const { errors, ...drawn } = averaged(points, name, along, axis);
      const color = colours.series(index);
      return {
        ...drawn,
        name: title || label,
        mode: isNumeric(axis) ? "lines+markers" : "markers",
        line: { color, width: 1.6, dash: dash(Math.floor(index / 7)) },
        marker: { color, size: 7, symbol: symbol(index) },
        error_y: errorBars(errors, color),
        hovertemplate: "%{fullData.name}<br>%{x}: %{y:.6~g}<extra></extra>",
      };
    });
    const known = [...references.values()].filter(({ x }) => x.length).map(({ key, x, y }, index, all) => {
      const [title, pattern, mark] = REFERENCES[key];
      return {
        x,
        y,
        name: title,
        mode: isNumeric(axis) && x.length > 1 ? "lines" : "markers",
        line: { color: colours.ink, width: 1.2, dash: pattern },
        marker: { symbol: mark, size: 14, color: colours.ink },
        showlegend: all.findIndex((each) => each.key === key) === index,
        hoverinfo: "skip",
      };
    });
    return {
      traces: [...curves, ...known],
      x: axisOf(axis),
      y: { title: label },
      layout: { showlegend: lines.length <= MOST_IN_LEGEND },
    };
  };
}

/** Cells are of one size whatever the ticks' spacing, so both axes are categories. */
export function sweepMap(grid, { name, label, along }) {
  const [across] = otherAxes(grid, along);
  const cells = Map.groupBy(
    grid.points.filter((point) => name in point.numbers),
    ({ place }) => `${place[along]} ${place[across]}`,
  );
  const [x, y] = [grid.axes[along], grid.axes[across]];
  const cell = (i, j) => cells.get(`${i} ${j}`)?.map((point) => point.numbers[name]);
  const [columns, rows] = [inOrder(x), inOrder(y)];
  const z = rows.map((j) => columns.map((i) => (cell(i, j) ? mean(cell(i, j)) : null)));
  const named = (axis, order) => {
    const names = tickNames(axis);
    return order.map((tick) => names[tick]);
  };
  const categories = (axis) => ({ title: axis.title, type: "category", showgrid: false });
  return () => ({
    traces: [heatMap({ x: named(x, columns), y: named(y, rows), z, label })],
    x: categories(x),
    y: categories(y),
  });
}
