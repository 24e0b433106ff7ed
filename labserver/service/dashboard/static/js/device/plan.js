// The frequency plan: where each qubit is at every working point, and during each of its gates.

import { symbol } from "../charts/palette.js";

const HALF_STEP = 0.36;

const stepName = ({ operation, working_point: point }) => operation ?? `Rest at ${point}`;

/** A level across each step, joined to the next step of the same working point. */
function levels(plan, qubit) {
  const points = plan.flatMap((step, place) => [
    ...(step.operation === null ? [[null, null]] : []),
    ...[-HALF_STEP, HALF_STEP].map((side) => [place + side, step.frequencies_ghz[qubit]]),
  ]);
  return { x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

export function planFigure(plan) {
  const qubits = Object.keys(plan[0].frequencies_ghz);
  const places = [...plan.keys()];
  const traces = (qubit, index, color) => {
    const isParked = plan.map((step) => step.parked.includes(qubit));
    const line = { mode: "lines", line: { color, width: 1.3 }, hoverinfo: "skip", opacity: 0.6 };
    return [
      { ...levels(plan, qubit), ...line, legendgroup: qubit, showlegend: false },
      {
        name: qubit,
        legendgroup: qubit,
        mode: "markers",
        x: places,
        y: plan.map((step) => step.frequencies_ghz[qubit]),
        text: plan.map((step, place) => `${stepName(step)}${isParked[place] ? ", parked" : ""}`),
        marker: { color, size: 9, symbol: isParked.map((is) => symbol(index) + (is ? "-open" : "")) },
        hovertemplate: "%{fullData.name}: %{y:.4f} GHz<br>%{text}<extra></extra>",
      },
    ];
  };
  const divider = (place, color) => ({
    type: "line",
    ...{ x0: place - 0.5, x1: place - 0.5, yref: "paper", y0: 0, y1: 1 },
    line: { color, width: 1 },
  });
  const starts = places.filter((place) => place > 0 && plan[place].operation === null);
  return (colours) => ({
    traces: qubits.flatMap((qubit, index) => traces(qubit, index, colours.series(index))),
    x: { tickvals: places, ticktext: plan.map(stepName), autotickangles: [0, 90], showgrid: false },
    y: { title: "Planned frequency (GHz)" },
    layout: { showlegend: true, shapes: starts.map((place) => divider(place, colours.edge)) },
  });
}

/** For a chip with couplers, whose qubits stay where they are. */
export function idleFigure([{ frequencies_ghz: frequencies }]) {
  const qubits = Object.keys(frequencies);
  return (colours) => ({
    traces: [
      {
        name: "Idle frequency",
        mode: "markers",
        x: Object.values(frequencies),
        y: qubits,
        marker: { color: colours.series(0), size: 9 },
        hovertemplate: "%{y}: %{x:.4f} GHz<extra></extra>",
      },
    ],
    x: { title: "Planned frequency (GHz)" },
    y: { type: "category", dtick: 1, autorange: "reversed" },
    layout: { showlegend: false },
  });
}
