// The machines of machines.yaml, each with its queue.

import { ApiError, get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { age, count, sentence } from "../lib/format.js";
import { badge, onPhones, placeholder, table } from "../lib/widgets.js";

export const machineLink = (name) => h("a", { href: `/device?${new URLSearchParams({ machine: name })}` }, name);

/** {machines, problem}. A broken machines.yaml must not take the rest of a page with it. */
export async function readMachines() {
  try {
    return { machines: await get("/machines"), problem: null };
  } catch (error) {
    if (!(error instanceof ApiError) || error.status < 500) throw error;
    return { machines: [], problem: sentence(error.message) };
  }
}

export function machineState({ trouble, running, waiting_since: since }) {
  if (trouble) return badge("Cannot be used", "bad");
  if (since && age(since)) return badge(`With its provider for ${age(since)}`, "warn");
  return running ? badge(`Running job ${running}`, "active") : badge("Idle");
}

const modelOf = ({ model, simulated }) => (model ? `${model}${simulated ? ", simulated" : ""}` : "Not yet asked");
const COLUMNS = [
  ["Machine", (each) => [machineLink(each.name), onPhones(modelOf(each))], "text"],
  ["Model", modelOf, "text minor"],
  ["Qubits", ({ qubits }) => qubits && count(qubits), "number minor"],
  ["State", (each) => [machineState(each), each.trouble && h("small", sentence(each.trouble))], "text"],
  ["Queued", ({ queued }) => count(queued), "number"],
];

export const machineTable = ({ machines, problem }) =>
  problem ? placeholder(problem, "bad") : table("Table of machines", COLUMNS, machines);
