// The device page, for one of the machines.

import { get } from "../lib/api.js";
import { byId, fill, say, show } from "../lib/dom.js";
import { sourceBadge } from "../lib/jobs.js";
import { messageOf } from "../lib/live.js";
import { placeholder } from "../lib/widgets.js";
import { machineReport } from "./report.js";

/** Longer than the server waits for a provider; and how often the machine is asked for. */
const MINUTE_MS = 60_000;

/** Returns the function that brings the page up to date. */
export function showMachine(name) {
  say(byId("name"), name);
  let due = 0;
  return async () => {
    if (Date.now() < due) return;
    try {
      const view = await get(`/machines/${encodeURIComponent(name)}`, {}, { signal: AbortSignal.timeout(MINUTE_MS) });
      fill(byId("source"), sourceBadge({ machine: name, simulated: view.report.simulated }));
      show(byId("machine"), view, machineReport);
    } catch (error) {
      if (error.status === 0) throw error;
      show(byId("machine"), messageOf(error), (message) => placeholder(message, "bad"));
    }
    due = Date.now() + MINUTE_MS;
  };
}
