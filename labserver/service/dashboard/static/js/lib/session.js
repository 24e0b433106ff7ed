// What every page shares: signing in, the rack's badge, and the banner when the server is away.

import { get, token, traffic } from "./api.js";
import { byId, say, show } from "./dom.js";
import { clock } from "./format.js";
import { loader, messageOf } from "./live.js";
import { badge } from "./widgets.js";

const OWNER = "labserver.owner";
const RACK_MS = 3000;
const UNREACHED = [0, 502, 504];

/** Resolves once the server has said who the caller is. */
export async function openSession() {
  watchConnection();
  if ("needsToken" in document.documentElement.dataset && !token.get()) await signIn();
  const caller = await new Promise((resolve) => {
    loader(
      async () => resolve(await get("/caller")),
      (message, error) => error?.status && say(byId("page-state"), message),
    )();
  });
  document.body.dataset.role = caller.role;
  // What a tab keeps, such as drafts, is for the eyes of whoever typed it.
  if (sessionStorage.getItem(OWNER) !== (caller.name ?? "")) sessionStorage.clear();
  sessionStorage.setItem(OWNER, caller.name ?? "");
  say(byId("sign-out"), caller.name && `Sign out ${caller.name}`);
  byId("sign-out").addEventListener("click", signOut);
  // Signing out in one tab signs out the others.
  addEventListener("storage", () => caller.name && !token.get() && signOut());
  loader(showRack, () => {}, RACK_MS)();
}

function signOut() {
  token.forget();
  sessionStorage.clear();
  location.reload();
}

function watchConnection() {
  let answeredAt = new Date();
  traffic.addEventListener("answer", ({ detail: status }) => {
    const isAway = UNREACHED.includes(status);
    if (!isAway) answeredAt = new Date();
    const news = `Disconnected: the server last answered at ${clock(answeredAt)}. Trying again…`;
    say(byId("connection"), isAway && news);
    if (status === 401 && !byId("sign-in").open) {
      token.forget();
      signIn().then(() => location.reload());
    }
  });
}

function signIn() {
  const dialog = byId("sign-in");
  const form = dialog.querySelector("form");
  byId("page-state").hidden = byId("content").hidden = true;
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => token.get() || dialog.showModal();
    form.onsubmit = async (event) => {
      event.preventDefault();
      // A header carries only ASCII, and so does a token.
      const secret = encodeURIComponent(form.elements.token.value.trim());
      try {
        await get("/caller", {}, { secret });
      } catch (error) {
        form.querySelector(".problem").textContent = messageOf(error);
        return;
      }
      token.set(secret);
      dialog.close();
      byId("page-state").hidden = false;
      resolve();
    };
  });
}

async function showRack() {
  const { simulated, state, has_chip: hasChip } = await get("/instruments", { snapshot: false });
  const kind = { true: "Simulated rack", false: "Real rack", null: "Rack" }[simulated];
  const tone = state === "held" ? "bad" : simulated === false ? "good" : "warn";
  show(byId("rack-badge"), [kind, state], () => hasChip && badge(`${kind} · ${state}`, tone));
}
