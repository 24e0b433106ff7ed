// Qubits in columns, and the gates between them.

import { svg } from "../lib/dom.js";
import { mean, most } from "../lib/numbers.js";

const RADIUS = 23;
const COLUMN = 136;
const ROW = 128;
const MARGIN = 52;
/** How far along an edge its tag is: short of the middle, where edges cross. */
const TAG_AT = 0.36;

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
  const arePartners = (a, b) => a !== b && device.gates.some((gate) => [a, b].every((q) => gate.qubits.includes(q)));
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

/** A device's qubits as columns, such that no gate jumps over a column. */
export function chipColumns(device) {
  const columns = busColumns(device);
  const place = (qubit) => columns.findIndex((column) => column.includes(qubit));
  const jumps = ({ qubits: [a, b] }) => Math.abs(place(a) - place(b)) > 1;
  return device.gates.some(jumps) ? partnerColumns(device) : columns;
}

/** The `line` between two circles of this radius, and its `tag`, which is drawn over all lines. */
export function edge([a, b], { tag, directed, idle }, radius = RADIUS) {
  const length = Math.hypot(b.x - a.x, b.y - a.y);
  const at = (share) => ({ x: a.x + (b.x - a.x) * share, y: a.y + (b.y - a.y) * share });
  const [tip, label] = [at(1 - (radius + 2) / length), at(a.x === b.x ? 0.5 : TAG_AT)];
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
  const drawn = edges.map((each) => edge(each.ends.map((name) => places.get(name)), each));
  const size = [2 * MARGIN + COLUMN * (columns.length - 1), 2 * MARGIN + ROW * (rows - 1)];
  return svg(
    "svg.graph",
    { viewBox: `0 0 ${size.join(" ")}`, role: "img", "aria-label": label },
    drawn.map((each) => each.line),
    drawn.map((each) => each.tag),
    [...places].map(([name, place]) => qubit(name, place, describe(name))),
  );
}
