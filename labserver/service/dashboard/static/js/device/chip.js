// The drawing of the chip: each qubit with its frequency, and each gate with its fidelity.

import { chipColumns, graph } from "../charts/graph.js";
import { seriesVariable } from "../charts/palette.js";
import { h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { knownValues } from "./health.js";

export function chipDrawing(device, health) {
  const qubits = Object.keys(device.qubits);
  const frequencies = knownValues(health, "qubit_ghz");
  const describe = (qubit) => {
    if (health.unusable.includes(qubit)) return { note: "Unusable", idle: true };
    const known = frequencies.get(qubit);
    const note = known ? `${fixed(known.value, 3)} GHz` : "Not measured";
    return { note, tint: seriesVariable(qubits.indexOf(qubit)) };
  };
  const fidelities = knownValues(health, "tomography_fidelity");
  const names = device.gates.map((gate) => gate.qubits.join("-"));
  const edges = device.gates.map((gate, index) => {
    const known = fidelities.get(names[index]);
    return { ends: gate.qubits, tag: known && fixed(known.value, 3) };
  });
  const caption = `Each line is a gate${fidelities.size ? ", with its fidelity by tomography" : ""}.`;
  return [
    h("div", graph(`Gates between ${names.join(", ")}`, chipColumns(device), describe, edges)),
    h("p.caption", caption),
  ];
}
