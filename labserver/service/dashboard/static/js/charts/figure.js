// A figure in our terms -> Plotly's data and layout.
//
// Plotly reads HTML in labels, so every text of a figure is escaped here, in one place. Only a
// trace's `hovertemplate` is not: a user's text belongs in its `name` or `text`.

const ENTITIES = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
/** In a narrower chart, a colour bar beside a map would leave the map little room. */
const NARROW_PX = 480;

function literal(value) {
  if (Array.isArray(value)) return typeof value[0] === "string" ? value.map(literal) : value;
  return typeof value === "string" ? value.replace(/[&<>]/g, (sign) => ENTITIES[sign]) : value;
}

function escaped(object, keys) {
  const present = keys.filter((key) => key in object);
  return { ...object, ...Object.fromEntries(present.map((key) => [key, literal(object[key])])) };
}

function axis({ title = "", ...options }, colours) {
  return {
    title: { text: literal(title).replaceAll("\n", "<br>"), standoff: 10 },
    gridcolor: colours.line,
    linecolor: colours.edge,
    zeroline: false,
    automargin: true,
    exponentformat: "power",
    minexponent: 6,
    ticks: "",
    ticklabelstandoff: 5,
    ...escaped(options, ["ticktext"]),
  };
}

function withBarAbove(trace) {
  if (!trace.colorbar) return trace;
  const title = { ...trace.colorbar.title, side: "top" };
  const place = { orientation: "h", y: 1, yanchor: "bottom", xpad: 0, ypad: 10, tickangle: 0, nticks: 5 };
  return { ...trace, colorbar: { ...trace.colorbar, ...place, title } };
}

export function toPlotly({ traces, x, y, rows = [y], annotations = [], layout }, colours, width) {
  const style = getComputedStyle(document.body);
  const font = { family: style.fontFamily, size: 0.86 * parseFloat(style.fontSize) };
  const yAxes = rows.map((row, index) => [`yaxis${index ? index + 1 : ""}`, axis(row, colours)]);
  const fitted = width < NARROW_PX ? traces.map(withBarAbove) : traces;
  return {
    data: fitted.map((trace) => escaped(trace, ["name", "text", "x", "y"])),
    layout: {
      font: { ...font, color: colours.muted },
      paper_bgcolor: "rgba(0, 0, 0, 0)",
      plot_bgcolor: "rgba(0, 0, 0, 0)",
      margin: { l: 8, r: 12, t: 30, b: 8 },
      xaxis: axis({ showline: true, ...x }, colours),
      ...Object.fromEntries(yAxes),
      annotations: annotations.map((each) => escaped({ showarrow: false, ...each }, ["text"])),
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { color: colours.ink } },
      hovermode: "closest",
      hoverlabel: {
        bgcolor: colours.surface,
        bordercolor: colours.edge,
        font: { ...font, color: colours.ink },
      },
      modebar: { bgcolor: colours.surface, color: colours.faint, activecolor: colours.ink },
      // A finger on a chart scrolls the page, until zoom is chosen from the chart's bar.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      ...layout,
    },
  };
}

/** A heat map's trace. `z` has a row for each y. */
export const heatMap = ({ x, y, z, label }) => ({
  type: "heatmap",
  x,
  y,
  z,
  name: label,
  colorscale: "Viridis",
  colorbar: { title: { text: literal(label), side: "right" }, thickness: 10, outlinewidth: 0 },
  hovertemplate: "%{x}, %{y}<br>%{fullData.name}: %{z:.5~g}<extra></extra>",
});

export const errorBars = (array, color) =>
  array ? { type: "data", array, color, thickness: 1, width: 0 } : { visible: false };
