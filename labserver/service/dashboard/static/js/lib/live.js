// Keeping a page current. It polls, so after any break the next answer brings it up to date.

import { ApiError } from "./api.js";
import { byId, show } from "./dom.js";
import { sentence } from "./format.js";
import { placeholder } from "./widgets.js";

const RETRY_MS = 2000;

/** The message of a request that failed. Any other error is a bug, and is thrown on. */
export function messageOf(error) {
  if (!(error instanceof ApiError)) throw error;
  return sentence(error.message);
}

/** Wraps `task` so that calls never overlap: those made meanwhile become one more call. */
function oneAtATime(task) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    while (isWanted) {
      isWanted = false;
      await task().catch(reportError);
    }
    isRunning = false;
  };
}

/**
 * Returns a function that runs `task`, and tries again while the server is away.
 * `report` is given a failure's message and error, or null after a success.
 */
export function loader(task, report, repeatMs = null) {
  let timer;
  const run = oneAtATime(async () => {
    clearTimeout(timer);
    let waitMs = repeatMs;
    try {
      if (!(repeatMs && timer && document.hidden)) await task();
      report(null);
    } catch (error) {
      report(messageOf(error), error);
      // What was refused would be refused again.
      waitMs = error.isPassing ? RETRY_MS : error.status === 500 ? repeatMs : null;
    } finally {
      if (waitMs) timer = setTimeout(run, waitMs);
    }
  });
  if (repeatMs) document.addEventListener("visibilitychange", run);
  return run;
}

/** Runs the page's `task` now and then every `repeatMs`. Returns a function that runs it at once. */
export function keepCurrent(task, repeatMs) {
  const content = byId("content");
  const report = (message, error) => {
    content.hidden &&= Boolean(message);
    // The banner and the sign-in form speak for themselves.
    const isTold = error?.status === 0 || error?.status === 401;
    if (isTold) return;
    show(byId("page-state"), message, () => message && placeholder(message, "bad"));
  };
  const run = loader(task, report, repeatMs);
  run();
  return run;
}

/** Calls `task` once typing has stopped. */
export function debounced(task, waitMs = 300) {
  let timer;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(task, waitMs);
  };
}
