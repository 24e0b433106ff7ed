// What a machine says of itself: its layout, and its errors.

import { h } from "../lib/dom.js";
import { count, fixed, moment, sentence } from "../lib/format.js";
import { median } from "../lib/numbers.js";
import { panel, table, tiles } from "../lib/widgets.js";
import { machineLayout, percent } from "./layout.js";

const state = (each) => (each.is_faulty ? "Faulty" : "");
const QUBIT_COLUMNS = [
  ["Qubit", (each) => `q${each.index}`],
  ["T1 (µs)", (each) => fixed(each.t1_us, 0), "number"],
  ["T2 (µs)", (each) => fixed(each.t2_us, 0), "number"],
  ["Pulse", (each) => percent(each.pulse_error), "number minor"],
  ["Readout", (each) => percent(each.readout_error), "number"],
  ["State", state],
];
const COUPLING_COLUMNS = [
  ["Qubits", (each) => `q${each.qubits.join(", q")}`],
  ["Gate", (each) => each.gate],
  ["Error", (each) => percent(each.error), "number"],
  ["Time (ns)", (each) => fixed(each.duration_ns, 0), "number minor"],
  ["State", state],
];

function summary({ qubits, couplings, gates, model, read_at: time }) {
  const working = (list) => list.filter((each) => !each.is_faulty);
  const typical = (name, list, field, format) => {
    const known = working(list).map((each) => each[field]).filter(Number.isFinite);
    return known.length > 0 && [name, format(median(known)), "Median, as reported"];
  };
  const faulty = (list) => `${count(list.length - working(list).length)} faulty`;
  const native = [...gates, ...new Set(couplings.map(({ gate }) => gate))];
  return tiles([
    ["Model", model, `As of ${moment(time)}`],
    ["Qubits", count(qubits.length), `${faulty(qubits)}; ${qubits.some((each) => each.can_reset) ? "with" : "no"} reset`],
    ["Couplings", count(couplings.length), `${faulty(couplings)}; ${native.join(", ")}`],
    typical("Two-qubit error", couplings, "error", percent),
    typical("Readout error", qubits, "readout_error", percent),
    typical("T1", qubits, "t1_us", (time) => `${fixed(time, 0)} µs`),
  ]);
}

export function machineReport(view) {
  const { report, warning } = view;
  const qubits = report.qubits.map((each, index) => ({ ...each, index }));
  return [
    warning && h("p.notice", sentence(warning)),
    summary(report),
    panel("Layout", machineLayout(view)),
    h(
      "div.columns",
      panel("Qubits", table("Table of qubits", QUBIT_COLUMNS, qubits, { short: true })),
      panel("Couplings", table("Table of couplings", COUPLING_COLUMNS, report.couplings, { short: true })),
    ),
  ];
}
