// A curve fit: its warnings, its values, and the data with the curve and the residuals.

import { chart } from "../charts/chart.js";
import { plotFigure } from "../charts/plot.js";
import { h } from "../lib/dom.js";
import { exactly, measured, sentence, titled } from "../lib/format.js";
import { panel, tiles } from "../lib/widgets.js";

const label = (name) => titled(name.replace(/_q$/, "_Q"));

/** The data may be in any unit, so a value far from 1 gets a power of a thousand. */
function scaled(value, error) {
  const power = 3 * Math.floor(Math.log10(Math.max(Math.abs(value), error) || 1) / 3);
  if (Math.abs(power) <= 3) return measured(value, error);
  const text = `(${measured(value / 10 ** power, error / 10 ** power)}) × 10`;
  return [text, h("sup", exactly(power))];
}

/** A time or a frequency is in the units of x, which the axis's title may give in brackets. */
function unitOf(name, { model, plots }) {
  const unit = plots[0]?.x_label.match(/\(([^()]+)\)$/)?.[1];
  const plain = unit ? `In ${unit}` : "In the units of x";
  const cycles = `Cycles per ${unit ?? "unit of x"}`;
  const frequency = model.endsWith("oscillation") ? cycles : plain;
  const width = `${plain}, at half height`;
  return { time: plain, frequency, width, delay: cycles, phase: "In radians" }[name];
}

export function fitResult(result) {
  const { model, values, warnings, plots } = result;
  const found = Object.entries(values).map(([name, { value, error }]) => [
    label(name),
    scaled(value, error),
    unitOf(name, result),
  ]);
  const drawn = plots.map((plot) => chart(`${plot.title}: ${plot.y_label}`, 22).draw(plotFigure(plot)));
  return [
    ...warnings.map((warning) => h("p.notice", { role: "alert" }, sentence(warning))),
    found.length > 0 && tiles(found),
    panel(`Fit: ${model.replaceAll("_", " ")}`, h("div.columns", drawn)),
  ];
}
