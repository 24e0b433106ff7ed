// A training's network: on the chip if each qubit serves once, and else layer by layer.

import { chipColumns, gatePairs, graph } from "../charts/graph.js";
import { seriesVariable } from "../charts/palette.js";
import { unrolled } from "../charts/unrolled.js";
import { h } from "../lib/dom.js";

const MOST_TAGS = 16;
const MOST_COLUMNS = 5;
const WIDEST_WHOLE = 6;
const MOST_ROWS = 4;

export function layerName(layer, problem) {
  if (layer === 0) return "Input";
  if (layer === problem.layers.length - 1) return "Output";
  return problem.layers.length > 3 ? `Hidden ${layer}` : "Hidden";
}

const tintOf = (layer, { layers }) => seriesVariable(layer === 0 ? 0 : layer === layers.length - 1 ? 1 : 2);

/** Whether the network is drawn layer by layer, which takes the page's whole width. */
export const isUnrolled = (problem) =>
  problem.on_device ? problem.resets.flat().length > 0 : problem.layers.length > MOST_COLUMNS;

/** Without a `device`, only the network's own qubits are drawn. */
export function networkDrawing(whole, chip, isUnitary) {
  const widest = Math.max(...whole.layers.map((qubits) => qubits.length));
  const [problem, device] = widest > WIDEST_WHOLE ? [cropped(whole), null] : [whole, chip];
  const label = `Layers: ${problem.layers.map((qubits) => qubits.join(", ")).join("; ")}`;
  const [drawing, ...remarks] = (isUnrolled(problem) ? byLayer : byQubit)(label, problem, device, isUnitary);
  const caption = [
    isUnitary
      ? "Each perceptron is a unitary on one qubit and the whole layer before it."
      : "Each arrow is a perceptron.",
    problem.isCropped && `Only the first ${MOST_ROWS} qubits of each layer are drawn, of up to ${widest}.`,
    ...remarks,
    !problem.on_device && "This network is not placed on the chip.",
  ];
  return [drawing, h("p.caption", caption.filter(Boolean).join(" "))];
}

function cropped(problem) {
  const layers = problem.layers.map((qubits) => qubits.slice(0, MOST_ROWS));
  const isDrawn = ({ layer, source, target }) => layers[layer - 1].includes(source) && layers[layer].includes(target);
  const resets = problem.resets.map((qubits, layer) => qubits.filter((qubit) => layers[layer].includes(qubit)));
  return { ...problem, layers, resets, links: problem.links.filter(isDrawn), isCropped: true };
}

function byQubit(label, problem, device, isUnitary) {
  const pair = (ends) => ends.toSorted().join(" ");
  const links = new Map(
    problem.links.map(({ source, target }) => [pair([source, target]), [source, target]]),
  );
  const isNumbered = !isUnitary && !problem.isCropped && links.size <= MOST_TAGS;
  const edges = [...links.values()].map((ends, index) => ({
    ends,
    directed: true,
    tag: isNumbered ? String(index + 1) : null,
  }));
  for (const qubits of device ? gatePairs(device) : []) {
    if (!links.has(pair(qubits))) edges.unshift({ ends: qubits, idle: true });
  }
  const describe = (qubit) => {
    const layer = problem.layers.findIndex((qubits) => qubits.includes(qubit));
    if (layer < 0) return { idle: true };
    return { note: layerName(layer, problem), tint: tintOf(layer, problem) };
  };
  const columns = device ? chipColumns(device) : problem.layers;
  return [
    h("div", graph(label, columns, describe, edges)),
    isNumbered && "They are numbered in the order of their angles.",
    edges.some((edge) => edge.idle) && "Dotted gates are not used.",
  ];
}

function byLayer(label, problem) {
  // Off the chip, a row is a place in the layer: a3 is on the row of a.
  const rowOf = (qubit) => (problem.on_device ? qubit : qubit[0]);
  const layers = problem.layers.map((qubits, layer) => ({
    rows: qubits.map(rowOf),
    title: { Input: "In", Output: "Out" }[layerName(layer, problem)] ?? String(layer),
    tint: tintOf(layer, problem),
  }));
  const links = problem.links.map(({ layer, source, target }) => ({ layer, from: rowOf(source), to: rowOf(target) }));
  const resets = problem.resets.flatMap((qubits, layer) => qubits.map((row) => ({ layer, row })));
  return [
    unrolled(label, layers, links, resets),
    "Each column is a layer.",
    resets.length > 0 && "|0⟩ marks where a qubit is reset, to serve in the next layer.",
  ];
}
