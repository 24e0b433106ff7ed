// The finished result of a circuit or a tomography job, or of a sweep's point of either kind.

import { bars } from "../charts/bars.js";
import { chart } from "../charts/chart.js";
import { matrices } from "../charts/matrix.js";
import { h } from "../lib/dom.js";
import { count, duration, fixed, measured, titled } from "../lib/format.js";
import { sum } from "../lib/numbers.js";
import { panel, table, tiles } from "../lib/widgets.js";

export function densityMatrix({ rho, rho_error: errors }) {
  const note = errors && "errors are one standard deviation";
  return matrices([{ title: "ρ", note, matrix: rho, errors }], { large: true });
}

export function outcomes(counts, qubits) {
  const names = Object.keys(counts).sort();
  const shots = sum(Object.values(counts));
  const values = names.map((name) => counts[name] / shots);
  return chart("Outcomes", 19).draw(
    bars({
      names,
      text: names.map((name) => `${name}, ${count(counts[name])} shots`),
      values,
      errors: values.map((share) => Math.sqrt((share * (1 - share)) / shots)),
      x: qubits ? `Outcome of ${qubits.join(", ")}` : "Outcome",
      y: "Share of the shots",
    }),
  );
}

function countTable(bySetting) {
  const names = [...new Set(Object.values(bySetting).flatMap(Object.keys))].sort();
  const columns = names.map((name) => [name, ([, row]) => count(row[name] ?? 0), "number"]);
  const all = [["Setting", ([setting]) => setting], ...columns];
  return panel("Counts", table("Counts", all, Object.entries(bySetting), { short: true }));
}

export function gateList(gates) {
  const setting = ({ angle, duration_ns: ns }) =>
    angle !== undefined ? `${fixed(angle, 4)} rad` : ns !== undefined ? `${ns} ns` : "";
  const columns = [
    ["Gate", (gate) => titled(gate.gate)],
    ["Qubits", (gate) => gate.qubits?.join(", ") ?? "All"],
    ["Angle or time", setting, "number"],
  ];
  return panel("Gates", table("Gates", columns, gates, { short: true }));
}

export function circuitResult({ spec, result }) {
  const purity = result.rho && sum([result.rho.re, result.rho.im].flat(2).map((x) => x * x));
  const isSampled = Boolean(result.counts ?? result.setting_counts);
  const main = result.rho
    ? panel("Density matrix", densityMatrix(result))
    : panel("Outcomes", outcomes(result.counts, spec.measure));
  return [
    tiles([
      ["Qubits measured", spec.measure.join(", ")],
      result.rho && ["Purity", fixed(purity, 4)],
      isSampled && ["Shots", count(spec.shots), spec.tomography && "In each setting"],
      result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
    ]),
    h("div.split", main, gateList(spec.gates)),
    result.setting_counts && countTable(result.setting_counts),
  ];
}

export function tomographyResult({ spec, result }) {
  const tile = (label, name) =>
    name in result && [label, measured(result[name], result[`${name}_error`])];
  const names = Object.keys(result.expectations);
  const expectations = bars({
    names,
    values: Object.values(result.expectations),
    errors: result.expectation_errors && names.map((name) => result.expectation_errors[name]),
    x: "Pauli string, qubit 0 first",
    y: "Expectation value",
    yRange: [-1.05, 1.05],
  });
  return [
    tiles([
      tile("Root fidelity", "fidelity"),
      tile("Squared fidelity", "fidelity_squared"),
      tile("Purity", "purity"),
      ["Shots", count(result.shots), `Solver: ${result.solver_status}`],
    ]),
    h(
      "div.columns",
      panel("Density matrix", densityMatrix(result)),
      panel("Pauli expectations", chart("Pauli expectations", 19).draw(expectations)),
    ),
    countTable(spec.counts),
  ];
}
