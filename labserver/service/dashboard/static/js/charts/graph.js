// Qubits in columns, and the gates between them.

import { svg } from "../lib/dom.js";
import { best, mean, most } from "../lib/numbers.js";

const RADIUS = 23;
const COLUMN = 136;
const ROW = 128;
const MARGIN = 52;
/** How far along an edge its tag is: short of the middle, where edges cross. */
const TAG_AT = 0.36;

/** The two qubits of each of a device's gates. A coupler is named after its qubits. */
export const gatePairs = (device) => [
  ...device.gates.map((gate) => gate.qubits),
  ...Object.keys(device.couplers ?? {}).map((name) => name.split("-")),
];

/** The columns of a grid whose rows the qubits fill in order, if each gate then joins neighbours. */
function gridColumns(device) {
  const qubits = Object.keys(device.qubits);
  const grids = qubits.flatMap((_, index) => [false, true].map((winds) => ({ width: index + 1, winds })));
  const place = (index, { width, winds }) => {
    const [row, column] = [Math.floor(index / width), index % width];
    return [row, winds && row % 2 ? width - 1 - column : column];
  };
  const fits = (grid) =>
    gatePairs(device).every((pair) => {
      const [a, b] = pair.map((qubit) => place(qubits.indexOf(qubit), grid));
      return Math.abs(a[0] - b[0]) + Math.abs(a[1] - b[1]) === 1;
    });
  const grid = best(grids.filter(fits), ({ width }) => Math.abs(width - Math.sqrt(1.5 * qubits.length)), false);
  if (!grid) return null;
  const columns = Array.from({ length: grid.width }, () => Array(Math.ceil(qubits.length / grid.width)).fill(null));
  for (const [index, qubit] of qubits.entries()) {
    const [row, column] = place(index, grid);
    columns[column][row] = qubit;
  }
  return columns;
}

/** Qubits that are on the same buses share a column. */
function busColumns(device) {
  const place = (qubit) => {
    const buses = [...device.buses.keys()].filter((bus) => device.buses[bus].includes(qubit));
    return buses.length ? mean(buses) : device.buses.length;
  };
  const columns = Map.groupBy(Object.keys(device.qubits), place);
  return [...columns].sort(([a], [b]) => a - b).map(([, qubits]) => qubits);
}

/** Each column holds the partners of the one before. Qubits with the same partners start together. */
function partnerColumns(device) {
  const qubits = Object.keys(device.qubits);
  const pairs = gatePairs(device);
  const arePartners = (a, b) => a !== b && pairs.some((pair) => [a, b].every((q) => pair.includes(q)));
  const areAlike = (a, b) => qubits.every((other) => arePartners(a, other) === arePartners(b, other));
  const columns = [];
  let rest = qubits;
  while (rest.length) {
    const next = rest.filter((qubit) => columns.at(-1)?.some((other) => arePartners(qubit, other)));
    columns.push(next.length ? next : rest.filter((qubit) => areAlike(qubit, rest[0])));
    rest = rest.filter((qubit) => !columns.at(-1).includes(qubit));
  }
  return columns;
}

/** A device's qubits as columns, such that no gate jumps over a column. A gap in one is null. */
export function chipColumns(device) {
  if (device.couplers) return gridColumns(device) ?? partnerColumns(device);
  const columns = busColumns(device);
  const place = (qubit) => columns.findIndex((column) => column.includes(qubit));
  const jumps = ({ qubits: [a, b] }) => Math.abs(place(a) - place(b)) > 1;
  return device.gates.some(jumps) ? partnerColumns(device) : columns;
}

/** The `line` between two circles of this radius, and its `tag`, which is drawn over all lines. */
export function edge([a, b], { tag, directed, idle, isCentred }, radius = RADIUS) {
  const length = Math.hypot(b.x - a.x, b.y - a.y);
  const at = (share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
  const [tip, label] = [at(1 - (radius + 2) / length), at(a.x === b.x || isCentred ? 0.5 : TAG_AT)];
  const degrees = (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI;
  const transform = `translate(${tip.x} ${tip.y}) rotate(${degrees})`;
  const width = 12 + 6 * (tag?.length ?? 0);
  const box = { x: label.x - width / 2, y: label.y - 9, width, height: 18, rx: 9 };
  return {
    line: [
      svg("path.edge", { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, class: idle && "idle" }),
      directed && svg("path.arrow", { d: "M0 0l-11 -5v10z", transform }),
    ],
    tag: tag && [svg("rect.tag", box), svg("text", label, tag)],
  };
}

function qubit(name, { x, y, isTop }, { note, tint, idle }) {
  return svg(
    "g",
    svg("circle.qubit", { cx: x, cy: y, r: RADIUS, style: tint && `--tint: ${tint}` }),
    svg("text.name", { x, y, class: idle && "idle" }, name),
    note && svg("text.note", { x, y: y + (isTop ? -1 : 1) * (RADIUS + 13) }, note),
  );
}

/** `describe(name)` gives {note, tint, idle}; an edge is {ends, tag, directed, idle}. */
export function graph(label, columns, describe, edges) {
  const rows = most(columns.map((column) => column.length));
  const places = new Map(
    columns.flatMap((column, i) =>
      column.map((name, j) => {
        const y = MARGIN + ROW * (j + (rows - column.length) / 2);
        return [name, { x: MARGIN + COLUMN * i, y, isTop: j === 0 && column.length > 1 }];
      }),
    ),
  );
  places.delete(null);
  const drawn = edges.map((each) => edge(each.ends.map((name) => places.get(name)), each));
  const size = [2 * MARGIN + COLUMN * (columns.length - 1), 2 * MARGIN + ROW * (rows - 1)];
  return svg(
    "svg.graph",
    { viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": label, class: rows > 2 && columns.length > 3 && "large" },
    drawn.map((each) => each.line),
    drawn.map((each) => each.tag),
    [...places].map(([name, place]) => qubit(name, place, describe(name))),
  );
}
