// A result's plot: data with their fits, or a heat map.

import { errorBars, heatMap } from "./figure.js";
import { symbol } from "./palette.js";

const CLOUD = 100;

const everyName = (ticks) => typeof ticks?.[0] === "string" && { type: "category", dtick: 1 };

/** A fit has the name of its data, and shares their colour and their place in the legend. */
export function plotFigure({ series, heat_map: map, x_label: xLabel, y_label: yLabel }) {
  const names = [...new Set(series.map((each) => each.name))];
  const isCloud = series.some((each) => each.style === "points" && each.x.length > CLOUD);
  const isIq = xLabel.startsWith("I (");
  const trace = ({ name, style, x, y, error }, position, colours) => {
    const index = names.indexOf(name);
    const color = colours.series(index);
    return {
      x,
      y,
      name,
      legendgroup: String(index),
      showlegend: series.findIndex((each) => each.name === name) === position,
      mode: style === "points" ? "markers" : "lines",
      marker: { color, symbol: symbol(index), size: isCloud ? 4 : 6, opacity: isCloud ? 0.65 : 1 },
      line: { color, width: 1.5 },
      error_y: errorBars(error, color),
      hovertemplate: "%{fullData.name}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
    };
  };
  return (colours) => ({
    traces: map ? [heatMap(map)] : series.map((each, index) => trace(each, index, colours)),
    x: { title: xLabel, ...everyName(map?.x) },
    y: { title: yLabel, ...everyName(map?.y), ...(isIq && { scaleanchor: "x" }) },
    layout: { showlegend: names.length > 1 },
  });
}
