// Something that is wrong with the chip, with what to do next.

import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";

export function findingNotice({ text, advice, job }) {
  const link = job && h("a", { href: `/jobs/${job}` }, `Open job ${job}`);
  return h(
    "div.notice",
    h("p", sentence(text)),
    (advice || link) && h("p.advice", advice && `${sentence(advice)} `, link),
  );
}
