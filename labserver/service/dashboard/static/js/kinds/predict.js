// The view of a `predict` job.

import { labelPanel } from "../job/classes.js";
import { densityMatrix } from "../job/results.js";
import { viewOfResult } from "../job/single.js";
import { fill, h } from "../lib/dom.js";
import { count, duration, fixed, number, titled } from "../lib/format.js";
import { purity } from "../lib/states.js";
import { field, indexed, panel, setOptions, tiles } from "../lib/widgets.js";

export const View = viewOfResult(predictions);

function predictions({ spec, result }) {
  const output = h("div");
  const draw = () => {
    const pick = (whole, byWindow) => (result.windows ? byWindow?.[chosen.value][place.value] : whole?.[chosen.value]);
    const rho = pick(result.outputs, result.window_outputs);
    const matrix = densityMatrix({ rho, rho_error: pick(result.output_errors, result.window_errors) });
    fill(output, matrix, h("p.caption", `Purity ${fixed(purity(rho), 3)}`));
  };
  const names = spec.inputs.map((state, i) => (typeof state === "string" && state.length < 30 ? state : `input ${i}`));
  const chosen = setOptions(h("select", { onchange: draw }), indexed(names));
  const windows = (result.windows ?? []).map((qubits) => `Qubits ${qubits.join(", ")}`);
  const place = setOptions(h("select", { onchange: draw }), indexed(windows));
  draw();
  return [
    tiles([
      ["Inputs", count(names.length)],
      ["Backend", titled(spec.backend), spec.shots && `${count(spec.shots)} shots a setting`],
      Number.isFinite(result.cut_error) && ["Error from cut cones", number(result.cut_error, 2), "Of an element"],
      result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
    ]),
    result.labels && labelPanel(names, result),
    panel("Output", [h("div.row.fields", field("Input", chosen), result.windows && field("Window", place)), output]),
  ];
}
