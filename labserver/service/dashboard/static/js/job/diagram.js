// A circuit's diagram, drawn from the server's layout: its wires, and its symbols in columns.

import { lanes } from "../charts/lanes.js";
import { h, svg } from "../lib/dom.js";
import { counted, typeset } from "../lib/format.js";
import { most } from "../lib/numbers.js";

const ROW = 62;
const GAP = 8;
const LINE = 13;
/** The rough width of one character. */
const CHARACTER = 6.6;

const MEANINGS = {
  Rz: "Rz is a change of phase, and plays no pulse.",
  CP: "CP is the device's controlled phase, by its calibrated angle.",
};

const linesOf = ({ label, settings }) => [label, ...settings.map(typeset)];
const textWidth = (lines) => CHARACTER * most(lines.map((line) => line.length));
const widthOf = (symbol) => (symbol.shape === "barrier" ? 4 : Math.max(textWidth(linesOf(symbol)) + 12, 34));

function box(kind, lines, x, y, width) {
  const height = Math.max(LINE * lines.length + 8, 30);
  const top = y - (LINE * (lines.length - 1)) / 2;
  return [
    svg("rect", { class: kind, x: x - width / 2, y: y - height / 2, width, height, rx: 5 }),
    lines.map((line, index) => svg("text", { x, y: top + LINE * index, class: index > 0 && "setting" }, line)),
  ];
}

function drawn(symbol, x, ys) {
  switch (symbol.shape) {
    case "barrier":
      return ys.map((y) => svg("path.barrier", { d: `M${x} ${y - ROW / 2}v${ROW}` }));
    case "pair":
      return [
        svg("path.link", { d: `M${x} ${ys[0]}V${ys[1]}` }),
        ys.map((cy) => svg("circle", { cx: x, cy, r: 4.5 })),
        svg("text.setting", { x, y: Math.min(...ys) - 14 }, symbol.label),
      ];
    default:
      return ys.map((y) => box(symbol.shape, linesOf(symbol), x, y, widthOf(symbol)));
  }
}

export function circuitDiagram({ wires, symbols, measured, left_out: leftOut }) {
  const yOf = (qubit) => ROW * (wires.indexOf(qubit) + 0.5);
  const columns = [...Map.groupBy(symbols, (symbol) => symbol.column)].sort(([a], [b]) => a - b);
  let end = GAP;
  const body = columns.flatMap(([, members]) => {
    const width = most(members.map(widthOf));
    const x = end + width / 2;
    end += width + GAP;
    return members.map((symbol) => {
      const title = svg("title", `${linesOf(symbol).join(" ") || "Barrier"} on ${symbol.qubits.join(", ")}`);
      return svg("g.symbol", title, drawn(symbol, x, symbol.qubits.map(yOf)));
    });
  });
  const [readAt, width] = [end + GAP + 22, end + GAP + 46];
  const readout = (qubit, bit) => box("readout", ["Read", `bit ${bit}`], readAt, yOf(qubit), 44);
  const picture = svg(
    "svg.circuit",
    { width, height: ROW * wires.length, role: "img", "aria-label": `A circuit on ${wires.join(", ")}` },
    wires.map((qubit) => svg("path.wire", { d: `M0 ${yOf(qubit)}H${readAt}` })),
    body,
    leftOut ? null : measured.map(readout),
  );
  const remarks = [
    leftOut > 0 && `${counted(leftOut, "more operation")} and the readout are not drawn.`,
    "Angles are in radians.",
    ...[...new Set(symbols.map((symbol) => symbol.label))].map((label) => MEANINGS[label]),
  ];
  return [
    lanes("Diagram", wires.map((qubit) => [qubit, yOf(qubit)]), picture),
    h("p.caption", remarks.filter(Boolean).join(" ")),
  ];
}
