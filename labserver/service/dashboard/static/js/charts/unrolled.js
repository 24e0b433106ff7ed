// A deep network from left to right: a row for each qubit, and a column for each layer.

import { svg } from "../lib/dom.js";
import { edge } from "./graph.js";
import { lanes } from "./lanes.js";

const RADIUS = 11;
const COLUMN = 60;
const ROW = 54;
const TOP = 44;

/**
 * A layer is {rows, title, tint}. A link is {layer, from, to}, and ends in that layer.
 * A reset is {layer, row}, and is drawn in the column before the layer that needs it.
 */
export function unrolled(label, layers, links, resets) {
  const rows = [...new Set(layers.flatMap((layer) => layer.rows))];
  const xOf = (layer) => RADIUS + 8 + COLUMN * layer;
  const at = (layer, row) => ({ x: xOf(layer), y: TOP + ROW * rows.indexOf(row) });
  const [width, height] = [xOf(layers.length - 1) + 2 * RADIUS, TOP + ROW * (rows.length - 1) + 2 * RADIUS];
  const lane = (row) => svg("path.lane", { d: `M0 ${at(0, row).y}H${width}` });
  const column = ({ rows: members, title, tint }, layer) => [
    svg("text.note", { x: xOf(layer), y: 10 }, title),
    members.map((row) => svg("circle.qubit", { cx: xOf(layer), cy: at(layer, row).y, r: RADIUS, style: `--tint: ${tint}` })),
  ];
  const reset = ({ layer, row }) => {
    const { x, y } = at(layer - 1, row);
    return svg(
      "g.reset",
      svg("title", `${row} is reset for layer ${layer}`),
      svg("rect", { x: x - 13, y: y - 10, width: 26, height: 20, rx: 4 }),
      svg("text", { x, y }, "|0⟩"),
    );
  };
  const arrow = ({ layer, from, to }) => edge([at(layer - 1, from), at(layer, to)], { directed: true }, RADIUS).line;
  const picture = svg(
    "svg.graph.unrolled",
    { width, height, role: "img", "aria-label": label },
    rows.map(lane),
    links.map(arrow),
    layers.map(column),
    resets.map(reset),
  );
  return lanes("Layers", rows.map((row) => [row, at(0, row).y]), picture);
}
