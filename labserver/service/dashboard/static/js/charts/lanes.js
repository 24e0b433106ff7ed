// A wide drawing with a row for each qubit. It scrolls sideways, and the qubits' names stay in view.

import { h } from "../lib/dom.js";

/** `rows` is a list of [name, y], with y in the pixels of `picture`. */
export function lanes(label, rows, picture) {
  const names = rows.map(([name, y]) => h("span", { style: `margin-top: ${y}px` }, name));
  const region = { tabindex: 0, role: "region", "aria-label": label };
  return h("div.lanes", h("div.lane-names", { "aria-hidden": "true" }, names), h("div.scroll", region, picture));
}
