// A dry run, as New job shows it.

import { h } from "../lib/dom.js";
import { capitalised, count, duration, size, titled } from "../lib/format.js";
import { sourceOf } from "../lib/jobs.js";
import { showFacts } from "../lib/widgets.js";

const MOST_REMARKS = 5;

function reading({ field, file, found, remarks }) {
  const more = remarks.length > MOST_REMARKS ? `; and ${count(remarks.length - MOST_REMARKS)} more` : "";
  const left = remarks.length > 0 && ` Not read as data: ${remarks.slice(0, MOST_REMARKS).join("; ")}${more}`;
  return [h("code", field), `, from ${file}: ${found.join("; ")}.`, left];
}

export function estimateView(estimate) {
  const { spec, needs_rack: needsRack, machine } = estimate;
  const facts = showFacts(h("dl.facts"), [
    ["Kind", titled(spec.kind)],
    ["Runs on", needsRack ? "The rack" : machine ? `${machine.name} (${machine.model})` : "A compute worker"],
    ["Source", sourceOf({ ...estimate, kind: spec.kind })],
    ...(estimate.algorithm ? [["Algorithm", capitalised(estimate.algorithm.name)]] : []),
    ...Object.entries(estimate.details).map(([name, figure]) => [titled(name), count(figure)]),
    ["Steps", count(estimate.steps)],
    machine && ["Batches", count(machine.batches)],
    machine && ["Circuits", count(machine.circuits)],
    ["Shots", count((machine ?? estimate).shots)],
    machine
      ? ["Time, without any queue", duration(machine.seconds)]
      : ["Chip time", estimate.chip_seconds ? duration(estimate.chip_seconds) : "None"],
    ...(estimate.rack_seconds ? [["On real instruments", duration(estimate.rack_seconds)]] : []),
    ["Storage", size(estimate.storage_bytes)],
  ]);
  const notes = [
    ...estimate.files.map(reading),
    ...(spec.notes ?? []),
    estimate.algorithm?.reason,
    ...estimate.warnings,
    (needsRack || machine) && spec.method === "efficient" && "These are the most it can take: a run stops once it converges.",
  ];
  return h("div.stack", facts, notes.filter(Boolean).map((note) => h("p.caption", note)));
}
