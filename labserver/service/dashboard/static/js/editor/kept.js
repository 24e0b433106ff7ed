// What New job keeps through a reload. It belongs to the tab, and goes when its user signs out.

import { byId, say } from "../lib/dom.js";

const TOO_LARGE = "This is more than the browser can keep: a reload would lose the large files, or the last changes.";
const unkept = new Set();

// Signing out empties the tab's storage, and must not be held up.
addEventListener("beforeunload", (event) => unkept.size > 0 && sessionStorage.length > 0 && event.preventDefault());

export const recall = (name) => JSON.parse(sessionStorage.getItem(`labserver.${name}`));

function isStored(name, value) {
  try {
    sessionStorage.setItem(`labserver.${name}`, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** If there is no room for `value`, the user is told, and any `lesser` one is kept instead. */
export function keep(name, value, lesser = null) {
  const isKept = isStored(name, value);
  if (!isKept && lesser && !isStored(name, lesser)) sessionStorage.removeItem(`labserver.${name}`);
  unkept[isKept ? "delete" : "add"](name);
  say(byId("unkept"), unkept.size > 0 && TOO_LARGE);
}

/** Leaves the page without asking, since all that it holds has been sent. */
export function leaveFor(address) {
  unkept.clear();
  location.assign(address);
}
