// The view of a `predict` job.

import { densityMatrix } from "../job/results.js";
import { viewOfResult } from "../job/single.js";
import { fill, h } from "../lib/dom.js";
import { count, duration, fixed, titled } from "../lib/format.js";
import { purity } from "../lib/states.js";
import { field, indexed, panel, setOptions, tiles } from "../lib/widgets.js";

export const View = viewOfResult(predictions);

function predictions({ spec, result }) {
  const output = h("div");
  const draw = () => {
    const rho = result.outputs[chosen.value];
    const matrix = densityMatrix({ rho, rho_error: result.output_errors?.[chosen.value] });
    fill(output, matrix, h("p.caption", `Purity ${fixed(purity(rho), 3)}`));
  };
  const names = spec.inputs.map((state, i) => (typeof state === "string" ? state : `input ${i}`));
  const chosen = setOptions(h("select", { onchange: draw }), indexed(names));
  draw();
  return [
    tiles([
      ["Inputs", count(names.length)],
      ["Backend", titled(spec.backend), spec.shots && `${count(spec.shots)} shots a setting`],
      result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
    ]),
    panel("Output", [h("div.row.fields", field("Input", chosen)), output]),
  ];
}
