// <lab-chart>: a Plotly chart that follows its box and the theme, and keeps its zoom as data arrive.

import { fill, h } from "../lib/dom.js";
import { placeholder } from "../lib/widgets.js";
import { toPlotly } from "./figure.js";
import { palette } from "./palette.js";

const CONFIG = {
  displaylogo: false,
  doubleClick: "autosize",
  showTips: false,
  modeBarButtons: [["zoom2d", "pan2d", "autoScale2d", "toImage"]],
  toImageButtonOptions: { format: "svg", filename: "labserver" },
};
const RETRY_MS = 2000;

let plotly = null;

/** Plotly is large, so only a page that draws something loads it. */
function loadPlotly() {
  plotly ??= new Promise((resolve) => {
    const onerror = () => setTimeout(attempt, RETRY_MS);
    const onload = () => resolve(window.Plotly);
    const src = document.documentElement.dataset.plotly;
    const attempt = () => document.head.append(h("script", { src, onload, onerror }));
    attempt();
  });
  return plotly;
}

/** Fires `pick` with the point that was clicked, and `zoom` when `range` changes. */
class Chart extends HTMLElement {
  /** The stretch of x that is zoomed in on, or null. */
  range = null;
  #plot = h("div");
  #build = null;
  #revision = 1;
  #isDue = false;
  #resizes = new ResizeObserver(() => this.#schedule());
  #onTheme = () => this.#schedule();

  connectedCallback() {
    this.#resizes.observe(this);
    addEventListener("themechange", this.#onTheme);
  }

  disconnectedCallback() {
    this.#resizes.disconnect();
    removeEventListener("themechange", this.#onTheme);
    window.Plotly?.purge(this.#plot);
  }

  /** `build(colours, range, width)` returns a figure. It is called again whenever one changes. */
  draw(build) {
    this.#build = build;
    this.style.removeProperty("height");
    if (!this.#plot.parentNode) fill(this, this.#plot);
    this.#schedule();
    return this;
  }

  /** Say why there is nothing to draw. */
  explain(reason) {
    this.#build = null;
    this.style.height = "auto";
    fill(this, placeholder(reason));
  }

  /** Show this stretch of x; with null, everything. */
  zoom(range) {
    this.#revision += 1;
    this.#setRange(range);
  }

  #setRange(range) {
    this.range = range;
    this.#schedule();
    this.dispatchEvent(new Event("zoom"));
  }

  async #schedule() {
    if (this.#isDue || !this.#build) return;
    this.#isDue = true;
    const Plotly = await loadPlotly();
    await new Promise(requestAnimationFrame);
    this.#isDue = false;
    if (!this.#build || !this.clientWidth) return;
    const size = { width: this.clientWidth, height: this.clientHeight };
    const { data, layout } = toPlotly(this.#build(palette(), this.range, size.width), palette(), size.width);
    if (this.range) layout.xaxis.range = [...this.range];
    const isNew = !this.#plot.on;
    Plotly.react(this.#plot, data, { ...layout, ...size, uirevision: this.#revision }, CONFIG);
    if (isNew) this.#listen();
  }

  #listen() {
    this.#plot.on("plotly_click", ({ points: [detail] }) => {
      this.dispatchEvent(new CustomEvent("pick", { detail }));
    });
    this.#plot.on("plotly_relayout", (change) => {
      if (change["xaxis.autorange"]) this.#setRange(null);
      else if (Object.keys(change).some((key) => key.startsWith("xaxis.range"))) {
        this.#setRange([...this.#plot.layout.xaxis.range]);
      }
    });
  }
}

customElements.define("lab-chart", Chart);

export const chart = (label, heightRem = 22) =>
  h("lab-chart", { role: "figure", "aria-label": label, style: `--height: ${heightRem}rem` });
