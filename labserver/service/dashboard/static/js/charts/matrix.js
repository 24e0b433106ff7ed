// Complex matrices, as a real and an imaginary part. Blue is positive and orange negative.

import { h } from "../lib/dom.js";
import { fixed, measured, number } from "../lib/format.js";
import { most } from "../lib/numbers.js";

/** A larger matrix is drawn as pixels. */
const LARGEST_TABLE = 8;
/** Of more rows, only every second or fourth is named. */
const MOST_NAMED = 16;
const PARTS = { re: "Re", im: "Im" };

/** Translucent, so that it suits either theme and leaves the digits readable. */
function shade(value, limit) {
  const strength = Math.min(Math.abs(value) / limit, 1);
  return `rgb(${value < 0 ? "224 132 0" : "24 136 220"} / ${(0.7 * strength).toFixed(3)})`;
}

const bits = (index, size) => index.toString(2).padStart(Math.log2(size), "0");

function asTable(name, rows, errors, limit, isLarge) {
  const label = (index, scope) => h("th", { scope }, bits(index, rows.length));
  const cell = (value, error) => {
    const text = fixed(value, isLarge ? 3 : 2);
    const style = `background: linear-gradient(${shade(value, limit)} 0 0), var(--sunken)`;
    const look = { style, title: measured(value, error), class: Number(text) === 0 && "zero" };
    return h("td", look, text, isLarge && error > 0 && h("small", `± ${fixed(error, 3)}`));
  };
  return h(
    "table.matrix",
    h("tr", h("th.part", name), rows.map((_, j) => label(j, "col"))),
    rows.map((row, i) => h("tr", label(i, "row"), row.map((x, j) => cell(x, errors?.[i][j])))),
  );
}

function asPixels(name, rows, limit) {
  const size = rows.length;
  const onpointermove = ({ offsetX, offsetY }) => {
    const place = (offset) => Math.floor((offset / canvas.clientWidth) * size);
    const [i, j] = [place(offsetY), place(offsetX)];
    canvas.title = `${bits(i, size)}, ${bits(j, size)}: ${number(rows[i]?.[j])}`;
  };
  const about = { role: "img", "aria-label": `${name}, ${size} by ${size}` };
  const canvas = h("canvas", { width: size, height: size, onpointermove, ...about });
  const pen = canvas.getContext("2d");
  for (const [i, row] of rows.entries()) {
    for (const [j, value] of row.entries()) {
      pen.fillStyle = shade(value, limit);
      pen.fillRect(j, i, 1, 1);
    }
  }
  const step = Math.ceil(size / MOST_NAMED);
  const names = () => rows.map((_, index) => h("span", index % step ? null : bits(index, size)));
  return h("div.pixels", h("b", name), h("div.column-names", names()), h("div.row-names", names()), canvas);
}

/** Each entry is {title, note, matrix, errors}. They stand side by side, on one colour scale. */
export function matrices(entries, { large = false } = {}) {
  const elements = entries.flatMap(({ matrix }) => [matrix.re, matrix.im].flat(2));
  const limit = most(elements.map(Math.abs)) || 1;
  const isLarge = large && entries[0].matrix.re.length < LARGEST_TABLE;
  const figure = ({ title, note, matrix, errors }) => {
    const parts = Object.entries(PARTS).map(([part, name]) =>
      matrix[part].length > LARGEST_TABLE
        ? asPixels(name, matrix[part], limit)
        : asTable(name, matrix[part], errors?.[part], limit, isLarge),
    );
    const caption = h("figcaption", title, note ? h("span.muted", ` · ${note}`) : null);
    return h("figure", caption, h("div.parts", parts));
  };
  const ramp = [-1, 0, 1].map((value) => shade(value, 1));
  const scale = h("i", { style: `background: linear-gradient(90deg, ${ramp})` });
  return [
    h("div.matrices", { class: isLarge && "large" }, entries.map(figure)),
    h("p.scale.caption", fixed(-limit, 2), scale, fixed(limit, 2)),
  ];
}
