// A classifier in its own terms: accuracies beside their baselines, and who was taken for whom.

import { h } from "../lib/dom.js";
import { count, fixed, measured } from "../lib/format.js";
import { panel, table } from "../lib/widgets.js";

const RULES = {
  commonest: "The commonest label",
  one_qubit: "The best rule on one qubit",
  logistic: "Logistic regression",
};

export const percent = (share) => (Number.isFinite(share) ? `${fixed(100 * share, 1)}%` : "");

export function classPanels(run, baselines) {
  if (!run?.confusion) return null;
  const rows = [
    [`The network, run ${run.run}`, run.accuracy, run.validation_accuracy],
    ...Object.entries(baselines ? RULES : {}).map(([key, name]) => [name, baselines[key], baselines[`validation_${key}`]]),
  ];
  const columns = [
    ["Rule", ([name]) => name],
    ["Training", (row) => percent(row[1]), "number"],
    run.validation_confusion && ["Validation", (row) => percent(row[2]), "number"],
  ];
  const [matrix, inputs] = run.validation_confusion ? [run.validation_confusion, "validation"] : [run.confusion, "training"];
  const given = matrix.map((_, label) => [`Given ${label}`, ([, row]) => count(row[label]), "number"]);
  const confusion = table("Confusion", [["Label", ([label]) => label], ...given], [...matrix.entries()], { short: true });
  return h(
    "div.columns",
    panel("Accuracy", table("Accuracy", columns.filter(Boolean), rows)),
    panel(`Confusion on the ${inputs} inputs`, confusion),
  );
}

/** Of a prediction. */
export function labelPanel(names, { labels, probabilities, probability_errors: errors }) {
  const chance = (_, k) => [`Class ${k}`, (i) => measured(probabilities[i][k], errors?.[i][k]), "number"];
  const columns = [["Input", (i) => names[i]], ["Label", (i) => labels[i]], ...probabilities[0].map(chance)];
  return panel("Labels and probabilities", table("Labels", columns, [...labels.keys()], { short: true }));
}
