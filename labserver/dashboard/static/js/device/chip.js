// The chip under one calibration: its drawing, and tables of its qubits and gates.

import { chipColumns, graph } from "../charts/graph.js";
import { seriesVariable } from "../charts/palette.js";
import { fixed } from "../lib/format.js";
import { table } from "../lib/widgets.js";

/** The calibration of the first working point that holds a qubit. */
export const home = (calibration, qubit) =>
  Object.values(calibration.working_points).find((point) => qubit in point.frequency_ghz);

const gateName = (gate) => gate.qubits.join("-");

export function chipDrawing(device, calibration) {
  const qubits = Object.keys(device.qubits);
  const describe = (qubit) => ({
    note: `${fixed(home(calibration, qubit)?.frequency_ghz[qubit], 3)} GHz`,
    tint: seriesVariable(qubits.indexOf(qubit)),
  });
  const edges = device.gates.map((gate) => ({
    ends: gate.qubits,
    tag: fixed(calibration.gates[gateName(gate)]?.duration_ns, 0),
  }));
  const label = `Gates between ${device.gates.map(gateName).join(", ")}`;
  return graph(label, chipColumns(device), describe, edges);
}

/** An old calibration may lack what the device has gained since, which then shows as a dash. */
const column = (heading, decimals, read) => [heading, (row) => fixed(read(row), decimals), "number"];

export function qubitTable(device, calibration) {
  const of = (qubit) => calibration.qubits[qubit];
  const columns = [
    ["Qubit", (qubit) => qubit],
    ["Drive", (qubit) => device.qubits[qubit].drive_line],
    column("f (GHz)", 4, (qubit) => home(calibration, qubit)?.frequency_ghz[qubit]),
    column("T1 (µs)", 2, (qubit) => of(qubit)?.t1_us),
    column("T2 (µs)", 2, (qubit) => of(qubit)?.t2_us),
    column("π pulse (V)", 4, (qubit) => home(calibration, qubit)?.pi_amplitude_v[qubit]),
    column("Readout (GHz)", 3, (qubit) => of(qubit)?.readout.frequency_ghz),
    column("P(1|0)", 4, (qubit) => of(qubit)?.readout.p1_given_0),
    column("P(0|1)", 4, (qubit) => of(qubit)?.readout.p0_given_1),
  ];
  return table("Values of each qubit", columns, Object.keys(device.qubits));
}

export function gateTable(device, calibration) {
  const of = (gate) => calibration.gates[gateName(gate)];
  const zz = ({ working_point: point, qubits }) => {
    const pairs = calibration.working_points[point]?.zz_mhz ?? {};
    return pairs[qubits.join("-")] ?? pairs[qubits.toReversed().join("-")];
  };
  const columns = [
    ["Gate", gateName],
    ["Working point", (gate) => gate.working_point],
    ["Moves", (gate) => `${gate.moves} to ${fixed(gate.to_ghz, 3)} GHz`],
    column("Length (ns)", 1, (gate) => of(gate)?.duration_ns),
    column("Height (V)", 4, (gate) => of(gate)?.height_v),
    column("Conditional phase (rad)", 3, (gate) => of(gate)?.conditional_phase_rad),
    column("Idle ZZ (MHz)", 3, zz),
  ];
  return table("Values of each gate", columns, device.gates);
}
