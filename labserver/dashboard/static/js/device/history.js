// How the calibration has changed: one quantity over time, and what one version altered.

import { symbol } from "../charts/palette.js";
import { h } from "../lib/dom.js";
import { exactly, localTime } from "../lib/format.js";
import { placeholder, table } from "../lib/widgets.js";
import { home } from "./chip.js";

const each = (group, read) => (calibration) =>
  Object.entries(calibration[group]).map(([name, entry]) => [name, read(entry, name, calibration)]);
const atHome = (key) => each("qubits", (_, qubit, all) => home(all, qubit)?.[key][qubit]);

/** For each quantity, a calibration -> [qubit or gate, value]. */
export const TRACKED = {
  "T1 (µs)": each("qubits", (qubit) => qubit.t1_us),
  "T2 (µs)": each("qubits", (qubit) => qubit.t2_us),
  "Frequency (GHz)": atHome("frequency_ghz"),
  "π pulse (V)": atHome("pi_amplitude_v"),
  "Sweet spot (V)": each("qubits", (qubit) => qubit.spectrum.sweet_spot_v),
  "Mean readout error": each("qubits", ({ readout }) => (readout.p1_given_0 + readout.p0_given_1) / 2),
  "Conditional phase (rad)": each("gates", (gate) => gate.conditional_phase_rad),
  "Gate length (ns)": each("gates", (gate) => gate.duration_ns),
};

/** `versions` is oldest first. */
export function historyFigure(versions, quantity) {
  const readings = versions.flatMap((version) =>
    TRACKED[quantity](version.calibration).map(([name, value]) => ({ name, value, version })),
  );
  const times = versions.map((version) => localTime(version.created_at));
  // A lone time would be ticked in microseconds.
  const ticks = times[0] === times.at(-1) && { tickvals: [times[0]], tickformat: "%Y-%m-%d %H:%M" };
  return (colours) => ({
    traces: [...Map.groupBy(readings, ({ name }) => name)].map(([name, rows], index) => ({
      name,
      x: rows.map(({ version }) => localTime(version.created_at)),
      y: rows.map(({ value }) => value),
      text: rows.map(({ version }) => `version ${version.id}, from ${version.source}`),
      mode: "lines+markers",
      line: { color: colours.series(index), width: 1.5, shape: "hv" },
      marker: { size: 7, symbol: symbol(index) },
      hovertemplate: "%{fullData.name}: %{y}<br>%{text}<extra></extra>",
    })),
    x: { title: "Local time", type: "date", ...ticks },
    y: { title: quantity },
  });
}

export function changeTable({ old, new: id, changes }) {
  if (old === id) return placeholder("This is the first version.");
  if (!changes.length) return placeholder(`It is the same as version ${old}.`);
  const cell = (value) => [value].flat().map((each) => h("div", exactly(each)));
  const columns = [
    ["Value", (change) => change.path.replaceAll(".", " › "), "text"],
    [`Version ${old}`, (change) => cell(change.old), "number"],
    [`Version ${id}`, (change) => cell(change.new), "number"],
  ];
  return table("Changed values", columns, changes, { short: true });
}
