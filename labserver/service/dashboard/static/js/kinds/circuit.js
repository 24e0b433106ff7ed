// The view of a `circuit` job.

import { chart } from "../charts/chart.js";
import { clouds } from "../charts/clouds.js";
import { circuitDiagram } from "../job/diagram.js";
import { countTable, densityMatrix, expectations, outcomes } from "../job/results.js";
import { viewOfResult } from "../job/single.js";
import { get } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";
import { count, duration, fixed } from "../lib/format.js";
import { loader } from "../lib/live.js";
import { pauliExpectations, purity } from "../lib/states.js";
import { loading, panel, placeholder, table, tiles } from "../lib/widgets.js";

const MOST_GATES = 1000;
const MOST_CHARACTERS = 50_000;
const SETTINGS = {
  angle: (radians) => `${fixed(radians, 4)} rad`,
  amplitude_v: (volts) => `${volts} V`,
  height_v: (volts) => `${volts} V`,
  duration_ns: (ns) => `${ns} ns`,
  detuning_mhz: (mhz) => mhz !== 0 && `${mhz} MHz`,
};

export const View = viewOfResult(circuitResult, (job) => [asPlayed(job), asWritten(job.spec)]);

function asPlayed({ id }) {
  const content = h("div.stack", loading());
  const draw = async () => fill(content, circuitDiagram(await get(`/jobs/${id}/diagram`)));
  loader(draw, (message) => message && fill(content, placeholder(message)))();
  return panel("Circuit, in the chip's operations", content);
}

function asWritten({ gates, qasm }) {
  if (!gates) return panel("OpenQASM", h("pre", { tabindex: 0 }, qasm.slice(0, MOST_CHARACTERS)));
  const settings = (gate) =>
    Object.entries(SETTINGS).map(([name, written]) => name in gate && written(gate[name]));
  const columns = [
    ["Gate", (gate) => gate.gate],
    ["Qubits", (gate) => gate.qubits?.join(", ") ?? "All"],
    ["Settings", (gate) => settings(gate).filter(Boolean).join(", "), "number"],
  ];
  const rest = gates.length - MOST_GATES;
  return panel("Gates as written", [
    table("Gates as written", columns, gates.slice(0, MOST_GATES), { short: true }),
    rest > 0 && h("p.caption", `And ${count(rest)} more.`),
  ]);
}

function circuitTiles({ spec, result }, qubits) {
  const isSampled = Boolean(result.counts ?? result.setting_counts);
  const placement = Object.entries(result.placement ?? {}).map((pair) => pair.join(" on "));
  const about = result.rho
    ? "Trace distance"
    : `Shot noise alone gives ${fixed(result.shot_noise_distance, 4)}`;
  return tiles([
    ["Qubits measured", qubits.join(", "), placement.join(", ")],
    "distance" in result && ["Distance from the ideal", fixed(result.distance, 4), about],
    result.rho && ["Purity", fixed(purity(result.rho), 4)],
    isSampled && ["Shots", count(spec.shots), spec.tomography && "In each setting"],
    result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
  ]);
}

function circuitResult(job) {
  const { spec, result } = job;
  const qubits = result.measured ?? spec.measure;
  const { rho, ideal_rho: ideal } = result;
  const main = rho
    ? expectations(
        { values: pauliExpectations(rho), ideal: ideal && pauliExpectations(ideal) },
        `Pauli string on ${qubits.join(", ")}`,
      )
    : panel("Outcomes", outcomes(result, qubits));
  return [
    circuitTiles(job, qubits),
    asPlayed(job),
    h("div.split", main, asWritten(spec)),
    rho && panel("Density matrix", densityMatrix(result)),
    result.iq && panel("Raw shots", chart("Raw shots", 24).draw(clouds(result.iq, qubits))),
    result.setting_counts && countTable(result.setting_counts),
  ];
}
