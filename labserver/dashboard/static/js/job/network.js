// A training's network: on the chip if its qubits are named, and else layer by layer.

import { chipColumns, graph } from "../charts/graph.js";
import { seriesVariable } from "../charts/palette.js";
import { h } from "../lib/dom.js";

export function layerName(layer, problem) {
  if (layer === 0) return "Input";
  if (layer === problem.layers.length - 1) return "Output";
  return problem.layers.length > 3 ? `Hidden ${layer}` : "Hidden";
}

export function networkDrawing(problem, device, isUnitary) {
  const pair = (ends) => ends.toSorted().join(" ");
  const links = new Map(
    problem.links.map(({ source, target }) => [pair([source, target]), [source, target]]),
  );
  const edges = [...links.values()].map((ends, index) => ({
    ends,
    directed: true,
    tag: isUnitary || links.size > 16 ? null : String(index + 1),
  }));
  for (const { qubits } of problem.on_device ? device.gates : []) {
    if (!links.has(pair(qubits))) edges.unshift({ ends: qubits, idle: true });
  }
  const describe = (qubit) => {
    const layer = problem.layers.findIndex((qubits) => qubits.includes(qubit));
    if (layer < 0) return { idle: true };
    const role = layer === 0 ? 0 : layer === problem.layers.length - 1 ? 1 : 2;
    return { note: layerName(layer, problem), tint: seriesVariable(role) };
  };
  const columns = problem.on_device ? chipColumns(device) : problem.layers;
  const label = `Layers: ${problem.layers.map((qubits) => qubits.join(", ")).join("; ")}`;
  const caption = [
    isUnitary
      ? "Each perceptron is a unitary on one qubit and the whole layer before it."
      : "Each arrow is a perceptron, numbered in the order played.",
    edges.some((edge) => edge.idle) && " Dotted gates are not used.",
    !problem.on_device && " This network is not placed on the chip.",
  ];
  return [h("div", graph(label, columns, describe, edges)), h("p.caption", caption)];
}
