// How near each layer of a deep network is to what it should be.

import { symbol } from "./palette.js";

const REFERENCES = { noiseless: "To the state without noise", target: "To the target network" };

/** `states` are an epoch's layers, from /states. Null if no reference is known for two layers. */
export function depthFigure(states) {
  const series = Object.entries(REFERENCES)
    .map(([key, name]) => {
      const known = states.filter((each) => Number.isFinite(each[key]?.fidelity));
      return { name, x: known.map(({ layer }) => layer), y: known.map((each) => each[key].fidelity) };
    })
    .filter(({ x }) => x.length > 1);
  if (!series.length) return null;
  return (colours) => ({
    traces: series.map((each, index) => ({
      ...each,
      mode: "lines+markers",
      marker: { color: colours.series(index), symbol: symbol(index) },
      hovertemplate: "Layer %{x}: %{y:.4f}<extra></extra>",
    })),
    x: { title: "Layer", dtick: Math.ceil(states.length / 10) },
    y: { title: "Root fidelity" },
    layout: { showlegend: true },
  });
}
