// The view of an `evaluate` job.

import { bars } from "../charts/bars.js";
import { chart } from "../charts/chart.js";
import { viewOfResult } from "../job/single.js";
import { h } from "../lib/dom.js";
import { count, duration, measured, titled } from "../lib/format.js";
import { field, indexed, panel, setOptions, table, tiles } from "../lib/widgets.js";

const LONGEST_NAME = 30;

export const View = viewOfResult(evaluation);

const named = (what) => (each, index) =>
  typeof each === "string" && each.length <= LONGEST_NAME ? each : `${what} ${index}`;

function evaluation({ spec, result }) {
  const inputs = (spec.inputs ?? ["all zeros"]).map(named("input"));
  const observables = spec.observables.map(named("observable"));
  const rows = inputs.flatMap((input, i) => observables.map((observable, k) => ({ input, observable, i, k })));
  const columns = [
    ["Input", ({ input }) => input],
    ["Observable", ({ observable }) => observable],
    ["Value", ({ i, k }) => measured(result.values[i][k], result.errors[i][k] || null), "number"],
  ];
  return [
    tiles([
      ["Angles", count(spec.parameters.length)],
      ["Backend", titled(spec.backend), spec.shots && `${count(spec.shots)} shots a circuit`],
      result.chip_seconds > 0 && ["Chip time", duration(result.chip_seconds)],
    ]),
    panel("Values", table("Values", columns, rows, { short: true })),
    result.gradients && gradients(result, inputs, observables),
  ];
}

function gradients({ gradients: values, gradient_errors: errors }, inputs, observables) {
  const figure = chart("Gradient", 17);
  const draw = () => {
    const of = (all) => all?.[input.value][observable.value];
    figure.draw(bars({ values: of(values), errors: of(errors), x: "Angle", y: "Gradient (per rad)" }));
  };
  const [input, observable] = [inputs, observables].map((names) =>
    setOptions(h("select", { onchange: draw }), indexed(names)),
  );
  draw();
  return panel("Gradient", [h("div.row.fields", field("Input", input), field("Observable", observable)), figure]);
}
