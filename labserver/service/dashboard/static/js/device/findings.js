// Something that is wrong with the chip, with what to do next.

import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";

/** The text may begin with the name of a file or a qubit, so its case is kept. */
export function findingNotice({ text, advice, job }) {
  const link = job && h("a", { href: `/jobs/${job}` }, `Open job ${job}`);
  return h(
    "div.notice",
    h("p", text.replace(/^calibration(?= )/, "Calibration").replace(/(?<![.?])$/, ".")),
    (advice || link) && h("p.advice", advice && `${sentence(advice)} `, link),
  );
}
