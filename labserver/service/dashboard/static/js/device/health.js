// The chip's health, from /device/health: its weakest points, and tables of every value with its age.

import { gatePairs } from "../charts/graph.js";
import { h } from "../lib/dom.js";
import { age, count, fixed, moment } from "../lib/format.js";
import { best } from "../lib/numbers.js";
import { panel, table } from "../lib/widgets.js";

const MEANINGS = {
  file: "File: from calibration.yaml, which gives no date; the age is since it was read.",
  guess: "Guess: never measured.",
  outdated: "Outdated: tuned again since this benchmark.",
};

export const columnsOf = (health) => health.tables.flatMap((each) => each.columns);

const isCurrent = ({ origin, outdated }) => origin !== "guess" && !outdated;

/** A quantity's values by qubit or gate, without guesses and outdated benchmarks. */
export function knownValues(health, name) {
  const values = columnsOf(health).find((column) => column.name === name)?.values ?? {};
  return new Map(Object.entries(values).filter(([, value]) => isCurrent(value)));
}

/** Each coupler's gate, as it was benchmarked while others played. */
export const fidelitiesTogether = (health) =>
  new Map([...knownValues(health, "error")].map(([gate, found]) => [gate, { ...found, value: 1 - found.value }]));

function howOld({ origin, time, job, outdated, may_be_older: mayBeOlder }) {
  if (origin === "guess") return "guess";
  const since = age(time);
  if (mayBeOlder) return `${job ? `job ${job}` : "file"}${since ? `, ≥ ${since}` : ""}`;
  return `${outdated ? "outdated, " : ""}${since ? `${since} ago` : "just now"}`;
}

/** The tile of the worst among `values`. It says so if some qubits or gates have no value. */
function worstTile(title, values, all, { isLowBad, decimals, unit = "" }) {
  if (!values.size) return [title, "–", "Not measured"];
  const [row, worst] = best([...values], ([, { value }]) => value, !isLowBad);
  const rest = all.length - values.size;
  const note = [row, howOld(worst), rest > 0 && `${rest} not measured`].filter(Boolean).join(" · ");
  return [title, `${fixed(worst.value, decimals)}${unit}`, note];
}

function readoutErrors(health) {
  const lost = knownValues(health, "p0_given_1");
  const both = [...knownValues(health, "p1_given_0")].filter(([qubit]) => lost.has(qubit));
  const mean = (qubit, gained) => ({ ...gained, value: (gained.value + lost.get(qubit).value) / 2 });
  return new Map(both.map(([qubit, gained]) => [qubit, mean(qubit, gained)]));
}

export function healthTiles(device, health) {
  const [qubits, known] = [Object.keys(device.qubits), (name) => knownValues(health, name)];
  const usable = qubits.filter((qubit) => !health.unusable.includes(qubit));
  const gates = gatePairs(device);
  const working = usable.length ? gates.length - health.unusable_gates.length : 0;
  const residues = known("reset_residue_from_1");
  const lifetime = { isLowBad: true, decimals: 2, unit: " µs" };
  const fidelity = { isLowBad: true, decimals: 4 };
  const gateTiles = [
    ["Worst gate fidelity", known("tomography_fidelity")],
    ["Worst CZ, by RB", device.couplers ? fidelitiesTogether(health) : known("interleaved_fidelity")],
  ].filter(([, values]) => values.size);
  if (!gateTiles.length && gates.length) gateTiles.push(["Worst gate fidelity", new Map()]);
  return [
    ["Usable qubits", `${count(usable.length)} of ${count(qubits.length)}`],
    device.couplers && ["Usable gates", `${count(working)} of ${count(gates.length)}`],
    worstTile("Shortest T1", known("t1_us"), qubits, lifetime),
    worstTile("Shortest T2", known("t2_us"), qubits, lifetime),
    worstTile("Worst readout error", readoutErrors(health), qubits, { decimals: 4 }),
    ...gateTiles.map(([title, values]) => worstTile(title, values, gates, fidelity)),
    residues.size > 0 && worstTile("Worst reset, from |1⟩", residues, qubits, { decimals: 4 }),
  ];
}

function cell(found, decimals) {
  if (!found) return h("span.muted", "–");
  const { value, error, time, job } = found;
  // An error that would round to zero is rounded up.
  const spread = error > 0 && `± ${fixed(Math.max(error, 10 ** -decimals), decimals)} · `;
  const when = h(job ? "a" : "span", { href: job && `/jobs/${job}`, title: moment(time) }, howOld(found));
  return [h("span", { class: !isCurrent(found) && "doubtful" }, fixed(value, decimals)), h("small", spread, when)];
}

export function valuePanel({ title, subject, rows, columns }) {
  const { true: filled = [], false: empty = [] } = Object.groupBy(
    columns,
    ({ values }) => Object.keys(values).length > 0,
  );
  const cells = filled.map(({ title: heading, values, decimals }) => [
    heading,
    (row) => cell(values[row], decimals),
    "number",
  ]);
  const all = filled.flatMap(({ values }) => Object.values(values));
  const marks = new Set(all.map(({ origin, outdated }) => (outdated ? "outdated" : origin)));
  const remarks = [
    ...[...marks].map((mark) => MEANINGS[mark]),
    empty.length > 0 && `No value yet for: ${empty.map((column) => column.title).join(", ")}.`,
  ];
  const first = [subject === "qubit" ? "Qubit" : "Gate", (row) => row, "pinned"];
  return panel(title, [
    table(`${title}: values and their ages`, [first, ...cells], rows),
    h("p.caption", remarks.filter(Boolean).join(" ") || null),
  ]);
}
