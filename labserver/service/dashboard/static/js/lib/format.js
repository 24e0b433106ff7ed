// Numbers, times and names, as people read them.

import { least, most } from "./numbers.js";

const MISSING = "–";
const MOST_DECIMALS = 12;
const MOST_IN_COLUMN = 7;

/** With true minus signs. */
export const typeset = (text) => text.replaceAll("-", "−");

const raised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/** A first word such as q0 or device.yaml is a name, and keeps its case. */
export const capitalised = (text) => (/^[a-z]+(?:\d|[._[]\w)/.test(text) ? text : raised(text));
export const sentence = (text) => capitalised(text).replace(/(?<![.?])$/, ".");
/** "pi_amplitude" -> "Pi amplitude" */
export const titled = (name) => raised(name.replaceAll("_", " "));

export const count = (value) => value.toLocaleString("en");
export const counted = (value, noun) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export function fixed(value, decimals) {
  if (!Number.isFinite(value)) return MISSING;
  return typeset(value.toFixed(decimals).replace(/^-(?=[0.]+$)/, ""));
}

/** A number with every digit that is stored, and a list or a mapping as JSON. */
export function exactly(value) {
  if (value === null) return MISSING;
  return typeof value === "number" ? typeset(String(value)) : JSON.stringify(value).replace(/^"|"$/g, "");
}

/** A value to so many significant digits. */
export function number(value, digits = 5) {
  if (!Number.isFinite(value)) return MISSING;
  const isTiny = value !== 0 && Math.abs(value) < 1e-4;
  return typeset(isTiny ? value.toExponential(Math.min(digits - 1, 2)) : value.toPrecision(digits));
}

/** For a column of unrelated quantities: four decimals, unless the number is tiny or huge. */
export function aligned(value) {
  const isExtreme = value && (Math.abs(value) < 1e-3 || Math.abs(value) >= 1e6);
  return isExtreme ? typeset(value.toExponential(3)) : fixed(value, 4);
}

/** How many decimals show so many significant digits of a value. */
const decimalsFor = (value, digits) =>
  Math.min(Math.max(digits - 1 - Math.floor(Math.log10(Math.abs(value))), 0), MOST_DECIMALS);

/** A value with its standard deviation, both to the latter's second digit. */
export function measured(value, error) {
  if (!(error > 0)) return number(value);
  const decimals = decimalsFor(error, 2);
  return `${fixed(value, decimals)} ± ${fixed(error, decimals)}`;
}

/**
 * One format for a column of `values`: the decimals that the largest needs for so many digits, or
 * that the smallest needs for two. Values too far apart for that are all written with exponents.
 */
export function columnFormat(values, digits = 5) {
  if (values.filter(Number.isFinite).every(Number.isInteger)) return (value) => fixed(value, 0);
  const sizes = values.filter((value) => value && Number.isFinite(value)).map(Math.abs);
  const decimals = Math.max(decimalsFor(most(sizes), digits), decimalsFor(least(sizes), 2));
  if (decimals <= MOST_IN_COLUMN) return (value) => fixed(value, decimals);
  return (value) => (Number.isFinite(value) ? typeset(value.toExponential(digits - 1)) : MISSING);
}

/** One format for settings that a user chose: the fewest decimals that write them all. */
export function tickFormat(ticks) {
  const isKept = (tick, decimals) => Math.abs(tick.toFixed(decimals) - tick) <= 1e-12 * Math.abs(tick);
  for (let decimals = 0; decimals <= MOST_IN_COLUMN; decimals++) {
    if (ticks.every((tick) => isKept(tick, decimals))) return (tick) => fixed(tick, decimals);
  }
  return columnFormat(ticks, MOST_IN_COLUMN);
}

/** One format for a column of {value, error}: to the second digit of the smallest error. */
export function measuredFormat(column) {
  const errors = column.map(({ error }) => error).filter((error) => error > 0);
  const plain = errors.length
    ? (value) => fixed(value, decimalsFor(least(errors), 2))
    : columnFormat(column.map(({ value }) => value));
  return ({ value, error } = {}) => (error > 0 ? `${plain(value)} ± ${plain(error)}` : plain(value));
}

export function duration(seconds) {
  if (seconds < 9.95) return `${Number(seconds.toPrecision(2))} s`;
  const whole = Math.round(seconds);
  if (whole < 60) return `${whole} s`;
  if (whole < 600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  const minutes = Math.round(whole / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function size(bytes) {
  const power = Math.min(Math.max(Math.floor(Math.log10(bytes * 1.0005) / 3), 1), 4);
  return `${Number((bytes / 1000 ** power).toPrecision(3))} ${"kMGT"[power - 1]}B`;
}

/** In the browser's zone, as 2025-03-09 21:05:00: Plotly takes dates in this form too. */
export function localTime(time) {
  const date = new Date(time);
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 19).replace("T", " ");
}

export const moment = (time) => (time ? localTime(time).slice(0, 16) : MISSING);

/** The time since a moment, rounded down; null within the first minute. */
export function age(time) {
  const minutes = Math.floor((Date.now() - new Date(time)) / 60_000);
  if (minutes < 1) return null;
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  return hours < 48 ? `${hours} h` : `${Math.floor(hours / 24)} days`;
}

export const clock = (time) => localTime(time).slice(11);

/** A quantity as an axis names it. Only energy has a unit. */
export const withUnit = (quantity) => (quantity === "Energy" ? "Energy (units of H)" : quantity);
