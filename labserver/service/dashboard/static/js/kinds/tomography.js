// The view of a `tomography` job.

import { countTable, densityMatrix, expectations } from "../job/results.js";
import { viewOfResult } from "../job/single.js";
import { h } from "../lib/dom.js";
import { count, measured } from "../lib/format.js";
import { panel, tiles } from "../lib/widgets.js";

export const View = viewOfResult(tomographyResult);

function tomographyResult({ spec, result }) {
  const tile = (label, name) =>
    name in result && [label, measured(result[name], result[`${name}_error`])];
  const paulis = { values: result.expectations, errors: result.expectation_errors };
  const fit = result.goodness_of_fit;
  return [
    ...(result.warnings ?? []).map((warning) => h("p.notice", { role: "alert" }, warning)),
    tiles([
      tile("Root fidelity", "fidelity"),
      tile("Squared fidelity", "fidelity_squared"),
      tile("Purity", "purity"),
      fit && ["Goodness of fit", ...verdict(fit)],
      ["Shots", result.shots ? count(result.shots) : "Not given", `Solver: ${result.solver_status}`],
    ]),
    h(
      "div.columns",
      panel("Density matrix", densityMatrix(result)),
      expectations(paulis, "Pauli string, qubit 0 first"),
    ),
    countTable(spec.counts),
  ];
}

function verdict({ chi_squared, degrees_of_freedom, p_value }) {
  if (degrees_of_freedom < 1) return ["Not tested", "The fit leaves no degrees of freedom"];
  return [
    p_value < 0.001 ? "p < 0.001" : `p = ${p_value.toPrecision(2)}`,
    `χ² = ${chi_squared.toFixed(1)}, ${degrees_of_freedom} degrees of freedom`,
  ];
}
