// A wide layer's value, term by term along its sites.

import { mean } from "../lib/numbers.js";
import { errorBars } from "./figure.js";

const SYMBOLS = ["square", "circle", "triangle-up", "diamond"];

/** `qubits` has each term's. Terms on equally many qubits are one series. */
export function termsFigure(qubits, values, errors, quantity) {
  const terms = qubits.map((own, index) => ({ own, value: values[index], error: errors?.[index] ?? null }));
  const sizes = [...new Set(qubits.map((own) => own.length))].sort();
  return (colours) => ({
    traces: sizes.map((size, series) => {
      const alike = terms.filter(({ own }) => own.length === size);
      return {
        name: size === 1 ? "Terms on one qubit" : `Terms on ${size} qubits`,
        mode: "markers",
        x: alike.map(({ own }) => mean(own)),
        y: alike.map(({ value }) => value),
        text: alike.map(({ own }) => own.join(", ")),
        error_y: errorBars(alike.map(({ error }) => error), colours.series(series)),
        marker: { color: colours.series(series), symbol: SYMBOLS[size - 1], size: 7 },
        hovertemplate: "Qubits %{text}: %{y:.4~g}<extra></extra>",
      };
    }),
    x: { title: "Site", ...(qubits.length < 12 && { dtick: 1 }) },
    y: { title: quantity },
    layout: { showlegend: sizes.length > 1 },
  });
}
