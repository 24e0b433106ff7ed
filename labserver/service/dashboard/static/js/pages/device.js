// The device: the lab's own chip, or one of its machines.

import { get } from "../lib/api.js";
import { byId, fill, h, say } from "../lib/dom.js";
import { keepCurrent } from "../lib/live.js";
import { openSession } from "../lib/session.js";
import { machineLink, readMachines } from "../machines/list.js";
import { showMachine } from "../machines/page.js";

/** Shows what there is to choose from. Returns the function that keeps the chosen one current. */
async function choose() {
  const [{ has_chip: hasChip }, { machines, problem }] = await Promise.all([
    get("/instruments", { snapshot: false }),
    readMachines(),
  ]);
  const names = machines.map(({ name }) => name);
  const chosen = new URLSearchParams(location.search).get("machine") ?? (hasChip ? null : names[0]);
  const links = new Map(names.map((name) => [name, machineLink(name)]));
  if (hasChip) links.set(null, h("a", { href: "/device" }, "The lab's chip"));
  links.get(chosen)?.setAttribute("aria-current", "page");
  fill(byId("devices"), links.get(null), names.map((name) => links.get(name))).hidden = links.size < 2;
  say(byId("machines-problem"), problem ?? (chosen === undefined && "This lab's machines.yaml lists no machine."));
  byId("own-chip").hidden = byId("chip-tools").hidden = chosen !== null;
  if (chosen === null) return (await import("../device/page.js")).showChip(() => refresh());
  return chosen ? showMachine(chosen) : () => null;
}

await openSession();

let update = null;
const refresh = keepCurrent(async () => {
  update ??= await choose();
  await update();
}, 5000);
