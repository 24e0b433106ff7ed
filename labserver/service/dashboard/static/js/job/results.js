// Pieces of a result that circuits, tomography jobs and the points of a sweep share.

import { bars } from "../charts/bars.js";
import { chart } from "../charts/chart.js";
import { matrices } from "../charts/matrix.js";
import { h } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { sum } from "../lib/numbers.js";
import { panel, table } from "../lib/widgets.js";

const MOST_OUTCOMES = 32;

export function densityMatrix({ rho, rho_error: errors, ideal_rho: ideal }) {
  const note = errors && "errors are one standard deviation";
  const entries = [{ title: "ρ", note, matrix: rho, errors }, ideal && { title: "Ideal", matrix: ideal }];
  return matrices(entries.filter(Boolean), { large: true });
}

/** Each of `values`, `errors` and `ideal` is by Pauli string. The last two may be left out. */
export function expectations({ values, errors, ideal }, xTitle) {
  const names = Object.keys(values);
  const listed = (byName) => byName && names.map((name) => byName[name]);
  const figure = bars({
    names,
    values: listed(values),
    errors: listed(errors),
    marks: ideal && { name: "Ideal", values: listed(ideal) },
    x: xTitle,
    y: "Expectation value",
    yRange: [-1.05, 1.05],
  });
  return panel("Pauli expectations", chart("Pauli expectations", 19).draw(figure));
}

/** A bar for each outcome. If there are many, only the likeliest, measured or ideal, are drawn. */
export function outcomes({ counts, ideal }, qubits) {
  const shots = sum(Object.values(counts));
  const weight = (name) => Math.max(counts[name] / shots, ideal?.[name] ?? 0);
  const all = Object.keys(counts).sort((a, b) => weight(b) - weight(a));
  const names = all.slice(0, MOST_OUTCOMES).sort();
  const values = names.map((name) => counts[name] / shots);
  const figure = bars({
    names,
    text: names.map((name) => `${name}, ${count(counts[name])} shots`),
    values,
    errors: values.map((share) => Math.sqrt((share * (1 - share)) / shots)),
    marks: ideal && { name: "Ideal", values: names.map((name) => ideal[name]) },
    x: qubits ? `Outcome of ${qubits.join(", ")}` : "Outcome",
    y: "Share of the shots",
  });
  return [
    chart("Outcomes", 19).draw(figure),
    all.length > names.length && h("p.caption", `The ${names.length} likeliest of ${count(all.length)} outcomes.`),
  ];
}

export function countTable(bySetting) {
  const names = [...new Set(Object.values(bySetting).flatMap(Object.keys))].sort();
  const columns = names.map((name) => [name, ([, row]) => count(row[name] ?? 0), "number"]);
  const all = [["Setting", ([setting]) => setting], ...columns];
  return panel("Counts", table("Counts", all, Object.entries(bySetting), { short: true }));
}
