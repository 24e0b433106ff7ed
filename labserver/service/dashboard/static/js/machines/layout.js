// A machine's qubits and couplings, each shaded by the error that it reports.

import { h, svg } from "../lib/dom.js";
import { least, most } from "../lib/numbers.js";

const [SPACING, RADIUS, MARGIN] = [44, 14, 22];
/** Errors between these are told apart, on a logarithmic scale. */
const [SMALL, LARGE] = [1e-3, 1e-1];

export const percent = (error) => (Number.isFinite(error) ? `${(100 * error).toPrecision(2)}%` : "–");

function shade(error) {
  if (!Number.isFinite(error)) return "--shade: var(--faint)";
  const share = least([most([Math.log(error / SMALL) / Math.log(LARGE / SMALL), 0]), 1]);
  return `--shade: color-mix(in oklab, var(--series-4) ${Math.round(100 * share)}%, var(--series-0))`;
}

export function machineLayout({ report, positions }) {
  const places = positions.map(([x, y]) => ({ x: MARGIN + SPACING * x, y: MARGIN + SPACING * y }));
  const coupling = ({ qubits, gate, error, is_faulty: isFaulty }) => {
    const [a, b] = qubits.map((index) => places[index]);
    const about = `${gate} q${qubits.join(", q")}: ${isFaulty ? "faulty" : percent(error)}`;
    const line = { d: `M${a.x} ${a.y}L${b.x} ${b.y}`, style: shade(error), class: isFaulty && "faulty" };
    return svg("path", line, svg("title", about));
  };
  const qubit = ({ readout_error: error, is_faulty: isFaulty }, index) =>
    svg(
      "g",
      { style: shade(error), class: isFaulty && "faulty" },
      svg("title", `q${index}: ${isFaulty ? "faulty" : `readout error ${percent(error)}`}`),
      svg("circle", { cx: places[index].x, cy: places[index].y, r: RADIUS }),
      svg("text", places[index], String(index)),
    );
  const [width, height] = ["x", "y"].map((axis) => Math.ceil(most(places.map((each) => each[axis])) + MARGIN));
  const label = `Layout of ${report.name}`;
  const frame = { viewBox: `0 0 ${width} ${height}`, style: `--width: ${width}px`, role: "img", "aria-label": label };
  const key = [SMALL, Math.sqrt(SMALL * LARGE), LARGE].map((error) => h("span.shade", { style: shade(error) }, percent(error)));
  return [
    h("div.scroll", { tabindex: 0 }, svg("svg.layout", frame, report.couplings.map(coupling), report.qubits.map(qubit))),
    h("p.caption", "Readout errors of qubits, and errors of gates: ", key, " Grey is not reported, and dashed is faulty."),
  ];
}
