// Where in a job file a field stands. The server parses the file; this only finds lines.

const indentOf = (line) => line.search(/\S/);
const isContent = (line) => /^\s*[^\s#]/.test(line);
const isItem = (line) => /^\s*-(\s|$)/.test(line);

/** The numbers of the line at `start`, and of those nested under it. */
function block(lines, start) {
  const numbers = [start];
  for (let n = start + 1; n < lines.length; n++) {
    if (!isContent(lines[n])) continue;
    const deeper = indentOf(lines[n]) - indentOf(lines[start]);
    // A list may stand at its key's own indent.
    if (deeper < 0 || (deeper === 0 && (!isItem(lines[n]) || isItem(lines[start])))) break;
    numbers.push(n);
  }
  return numbers;
}

/** The line, among `numbers`, that has `key` furthest to the left. */
function findKey(lines, numbers, key) {
  const name = key.replace(/[^\w]/g, "\\$&");
  const pattern = new RegExp(`(?<=^|[\\s{,])["']?${name}["']?\\s*:`);
  const column = (n) => lines[n].replace(/\s#.*/, "").search(pattern);
  return numbers.filter((n) => column(n) >= 0).sort((a, b) => column(a) - column(b))[0];
}

function findItem(lines, [, ...nested], index) {
  const items = nested.filter((n) => isItem(lines[n]));
  return items.filter((n) => indentOf(lines[n]) === indentOf(lines[items[0]]))[index];
}

/** The line, from 0, of a path such as task.inputs[2], or of as much of it as is there; or null. */
export function locate(text, path) {
  const lines = text.split("\n");
  let numbers = [...lines.keys()].filter((n) => isContent(lines[n]));
  let [rest, found] = [path, null];
  while (rest) {
    let line;
    let step = rest.match(/^\[\d+\]/)?.[0];
    if (step) line = findItem(lines, numbers, Number(step.slice(1, -1)));
    else {
      // A sweep's grid has whole paths as its keys, so the longest is tried first.
      const ends = [...rest.matchAll(/[.[]|$/g)].map((match) => match.index).reverse();
      const keys = ends.filter(Boolean).map((end) => rest.slice(0, end));
      step = keys.find((key) => findKey(lines, numbers, key) !== undefined);
      line = step && findKey(lines, numbers, step);
    }
    if (line === undefined) break;
    [found, numbers] = [line, block(lines, line)];
    rest = rest.slice(step.length).replace(/^\./, "");
  }
  return found;
}
