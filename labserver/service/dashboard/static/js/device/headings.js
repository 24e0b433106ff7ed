// The names in a routine's record, as headings. A qubit's name keeps its own spelling.

import { capitalised, titled } from "../lib/format.js";

const ROUTINES = {
  t2_echo: "Echo",
  zz: "ZZ",
  drag: "DRAG",
  pi_amplitude: "Rabi",
  frequency: "Ramsey",
  simultaneous_benchmarking: "Benchmarking together",
};
const UNITS = {
  v: "V",
  ns: "ns",
  us: "µs",
  ghz: "GHz",
  mhz: "MHz",
  rad: "rad",
  db: "dB",
  dbm: "dBm",
  sigma: "σ",
};
/** By a value's name without its unit. */
const STEMS = {
  t1: "T1",
  t2: "T2",
  t2_echo: "T2 with echo",
  zz: "ZZ",
  drag: "DRAG",
  max: "Highest frequency",
  pi_amplitude: "π pulse",
  p1_given_0: "P(1|0)",
  p0_given_1: "P(0|1)",
  loaded_q: "Loaded Q",
  coupling_q: "Coupling Q",
  error_per_clifford: "Error per Clifford",
  conditional_phase: "Conditional phase",
  residue_from_1: "Residue from |1⟩",
  residue_from_2: "Residue from |2⟩",
};
const OF_A_QUBIT = [/^(.+)_ghz$/, "Frequency of $1 (GHz)"];
const PHASE = [/^(?!conditional_)(.+)_phase_rad$/, "Phase of $1 (rad)"];
/** By routine: the names that hold a qubit, a gate or a setting. */
const PATTERNS = new Map([
  ["frequency", [OF_A_QUBIT]],
  ["plan", [OF_A_QUBIT, [/^(.+)_predicted_error$/, "Predicted error of $1"]]],
  ["gate_phases", [PHASE]],
  ["reset_phases", [PHASE]],
  ["flux_crosstalk", [[/^from_(.+)$/, "From $1"]]],
  ["dephasing", [[/^t2_us_at_(.+)_ghz$/, "T2 at $1 GHz (µs)"]]],
]);

const entry = (table, name) => (Object.hasOwn(table, name) ? table[name] : null);

export const routineTitle = (name) => entry(ROUTINES, name) ?? titled(name);

/** "t1_us" -> "T1 (µs)" */
export function valueHeading(routine, name) {
  const special = PATTERNS.get(routine)?.find(([pattern]) => pattern.test(name));
  if (special) return name.replace(...special);
  const [, start, suffix] = name.match(/^(.*?)(?:_([a-z]+))?$/s);
  const unit = entry(UNITS, suffix);
  const stem = unit ? start : name;
  return `${entry(STEMS, stem) ?? capitalised(stem.replaceAll("_", " "))}${unit ? ` (${unit})` : ""}`;
}
