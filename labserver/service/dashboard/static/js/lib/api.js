// The public REST API, which is all that the dashboard knows of the lab.

const TOKEN = "labserver.token";
const PATIENCE_MS = 20_000;

export const token = {
  get: () => localStorage.getItem(TOKEN),
  set: (secret) => localStorage.setItem(TOKEN, secret),
  forget: () => localStorage.removeItem(TOKEN),
};

/** Fires `answer`, with the status as its detail, for every request: 0 if there was none. */
export const traffic = new EventTarget();

export class ApiError extends Error {
  constructor(status, message, problems = []) {
    super(message);
    this.status = status;
    this.problems = problems;
  }

  /** Whether asking again may help. */
  get isPassing() {
    return this.status === 0 || this.status > 500;
  }
}

function address(path, query = {}) {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((each) => [name, each]),
  );
  return `/api/v1${path}${pairs.length ? "?" : ""}${new URLSearchParams(pairs)}`;
}

async function request(url, read, { secret = token.get(), headers = {}, ...options }) {
  if (secret) headers.Authorization = `Bearer ${secret}`;
  let status = 0;
  try {
    const reply = await fetch(url, { cache: "no-store", headers, ...options });
    const body = await (reply.ok ? read(reply) : reply.json().catch(() => ({})));
    status = reply.status;
    if (reply.ok) return body;
    throw new ApiError(status, body.detail ?? `the server answered ${status}`, body.problems);
  } catch (error) {
    throw error instanceof ApiError ? error : new ApiError(0, "the server cannot be reached");
  } finally {
    traffic.dispatchEvent(new CustomEvent("answer", { detail: status }));
  }
}

const json = (reply) => reply.json();

export const get = (path, query, options) =>
  request(address(path, query), json, { signal: AbortSignal.timeout(PATIENCE_MS), ...options });

export const post = (path, body) => request(address(path), json, { method: "POST", body });

export const patch = (path, change, query) =>
  request(address(path, query), json, { method: "PATCH", body: JSON.stringify(change) });

export const remove = (path) => request(address(path), () => null, { method: "DELETE" });

/** Every item of a paged list. */
export async function getAll(path, query = {}) {
  const items = [];
  let after = query.after;
  do {
    const page = await get(path, { ...query, after, limit: 1000 });
    items.push(...page.items);
    after = page.next;
  } while (after !== null);
  return items;
}

/** The newest jobs of several kinds. */
export async function jobsOfKinds(kinds, query) {
  const pages = await Promise.all(kinds.map((kind) => get("/jobs", { ...query, kind })));
  return pages.flatMap((page) => page.items).sort((a, b) => b.id - a.id);
}

/** A job's export, as a File. */
export function exported(jobId, format, table) {
  const read = async (reply) => {
    const [, name] = reply.headers.get("Content-Disposition").match(/filename="(.+)"/);
    return new File([await reply.blob()], name);
  };
  return request(address(`/jobs/${jobId}/export`, { format, table }), read, {});
}
