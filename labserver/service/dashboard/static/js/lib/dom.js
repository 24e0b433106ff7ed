// Building elements. A string is always text: nothing in the dashboard parses HTML.

export const byId = (id) => document.getElementById(id);

const isPresent = (value) => value !== null && value !== undefined && value !== false;

/** Replace a node's children. Lists are flattened; null, undefined and false are left out. */
export function fill(node, ...children) {
  node.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return node;
}

function builder(create) {
  return (selector, ...children) => {
    const [tag, ...classes] = selector.split(".");
    const node = create(tag);
    const attributes = children[0]?.constructor === Object ? children.shift() : {};
    for (const [name, value] of Object.entries(attributes)) {
      if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
      else if (isPresent(value)) node.setAttribute(name, value === true ? "" : value);
    }
    if (classes.length) node.classList.add(...classes);
    return fill(node, children);
  };
}

/** h("a.button", {href, onclick}, ...children). The attributes may be left out. */
export const h = builder((tag) => document.createElement(tag));
export const svg = builder((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

const shown = new WeakMap();

/** Fill a node from `data`, unless it shows that already: polling must not take focus away. */
export function show(node, data, build) {
  const key = JSON.stringify([data]);
  if (shown.get(node) !== key) fill(node, build(data));
  shown.set(node, key);
}

/** Set a node's text, and hide it if there is none. */
export function say(node, text) {
  show(node, text, () => text);
  node.hidden = !text;
}
