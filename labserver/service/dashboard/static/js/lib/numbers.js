// Small statistics. None spreads its argument, so a list may be of any length.

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const mean = (values) => sum(values) / values.length;
export const least = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
export const most = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** The standard error of the mean; null for a single value. */
export function standardError(values) {
  if (values.length < 2) return null;
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

/** The first item with the highest score, or with the lowest. */
export function best(items, score, maximised) {
  const sign = maximised ? 1 : -1;
  return items.reduce((a, b) => (sign * score(b) > sign * score(a) ? b : a), items[0]);
}
