// The theme's colours, as values: Plotly and canvases cannot read CSS variables.

import { h } from "../lib/dom.js";

const SERIES = 7;
const NAMES = ["surface", "line", "edge", "ink", "muted", "faint"];
let current = null;

addEventListener("themechange", () => (current = null));

export const seriesVariable = (index) => `var(--series-${index % SERIES})`;

/** {surface, line, edge, ink, muted, faint, series(index)} */
export function palette() {
  if (current) return current;
  const probe = document.body.appendChild(h("span", { hidden: true }));
  const resolve = (colour) => {
    probe.style.color = colour;
    return getComputedStyle(probe).color;
  };
  const series = Array.from({ length: SERIES }, (_, index) => resolve(seriesVariable(index)));
  current = Object.fromEntries(NAMES.map((name) => [name, resolve(`var(--${name})`)]));
  current.series = (index) => series[index % SERIES];
  probe.remove();
  return current;
}

/** Colour never stands alone: each series has a shape too. */
export const symbol = (index) =>
  ["circle", "square", "diamond", "triangle-up", "triangle-down", "cross", "x", "star"][index % 8];
export const dash = (index) => ["solid", "dash", "dot", "dashdot", "longdash"][index % 5];
