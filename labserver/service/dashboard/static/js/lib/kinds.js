// What the server says of each kind of job: has_runs, has_network, has_qasm and has_pulses.

const KINDS = JSON.parse(document.documentElement.dataset.kinds);

export const traitsOf = (kind) => KINDS[kind] ?? {};
export const kindsWith = (trait) => Object.keys(KINDS).filter((kind) => KINDS[kind][trait]);
