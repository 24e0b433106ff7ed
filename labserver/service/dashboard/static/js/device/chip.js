// The drawing of the chip: each qubit with its frequency, and each gate with its fidelity.

import { chipColumns, gatePairs, graph } from "../charts/graph.js";
import { seriesVariable } from "../charts/palette.js";
import { h } from "../lib/dom.js";
import { fixed } from "../lib/format.js";
import { fidelitiesTogether, knownValues } from "./health.js";

export function chipDrawing(device, health) {
  const qubits = Object.keys(device.qubits);
  const frequencies = knownValues(health, "qubit_ghz");
  const describe = (qubit) => {
    if (health.unusable.includes(qubit)) return { note: "Unusable", idle: true };
    const known = frequencies.get(qubit);
    const note = known ? `${fixed(known.value, 3)} GHz` : "Not measured";
    return { note, tint: seriesVariable(device.couplers ? 0 : qubits.indexOf(qubit)) };
  };
  const [fidelities, method] = device.couplers
    ? [fidelitiesTogether(health), "among other gates"]
    : [knownValues(health, "tomography_fidelity"), "by tomography"];
  const names = gatePairs(device).map((pair) => pair.join("-"));
  const edges = gatePairs(device).map((ends, index) => {
    const known = fidelities.get(names[index]);
    const idle = health.unusable_gates.includes(names[index]);
    return { ends, idle, tag: known && !idle ? fixed(known.value, 3) : null, isCentred: Boolean(device.couplers) };
  });
  const caption = [
    `Each line is a gate${fidelities.size ? `, with its fidelity ${method}` : ""}.`,
    edges.some(({ idle }) => idle) && " Dotted gates cannot be used.",
  ];
  return [
    h("div", graph(`Gates between ${names.join(", ")}`, chipColumns(device), describe, edges)),
    h("p.caption", caption),
  ];
}
