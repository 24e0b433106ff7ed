// Raw shots in the IQ plane.

const MOST_SHOTS = 2000;

/** `iq` is {re, im} in volts, by shot and qubit. Evenly spaced shots stand for a long run. */
export function clouds(iq, qubits) {
  const stride = Math.ceil(iq.re.length / MOST_SHOTS);
  const millivolts = (rows, column) =>
    rows.filter((_, shot) => shot % stride === 0).map((row) => 1000 * row[column]);
  return (colours) => ({
    traces: qubits.map((name, column) => ({
      name,
      mode: "markers",
      x: millivolts(iq.re, column),
      y: millivolts(iq.im, column),
      marker: { color: colours.series(column), size: 3, opacity: 0.6 },
      hoverinfo: "skip",
    })),
    x: { title: "I (mV)" },
    y: { title: "Q (mV)", scaleanchor: "x" },
    layout: { showlegend: true },
  });
}
