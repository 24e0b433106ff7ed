// Drawing no more points than a screen can show, without losing a spike.

/** The first index whose x is at least `x`. */
function search(count, xAt, x) {
  let [low, high] = [0, count];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (xAt(middle) < x) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The indices of `values` to draw within `range`, or throughout if that is null: all of them if
 * they are few, and else both ends, and the lowest and the highest of each bucket.
 * `xAt(index)` must not fall.
 */
export function thin(values, xAt, range, buckets) {
  const count = values.length;
  const first = range ? Math.max(search(count, xAt, range[0]) - 1, 0) : 0;
  const end = range ? Math.min(search(count, xAt, range[1]) + 1, count) : count;
  if (end - first <= 2 * buckets) return Array.from({ length: end - first }, (_, i) => first + i);
  const [kept, size] = [new Set([first]), Math.ceil((end - first) / buckets)];
  for (let start = first; start < end; start += size) {
    let [lowest, highest] = [start, start];
    for (let index = start + 1; index < Math.min(start + size, end); index++) {
      if (values[index] < values[lowest]) lowest = index;
      if (values[index] > values[highest]) highest = index;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return [...kept.add(end - 1)];
}
