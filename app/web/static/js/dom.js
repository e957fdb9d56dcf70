// Builds elements. Children that are not nodes become text, so no string is ever read as markup.

const nodes = (children) => children.flat(Infinity).filter((child) => child || child === 0);

function fill(element, classes, attributes, children) {
  if (classes.length) element.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) continue;
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (name === "style") Object.entries(value).forEach((pair) => element.style.setProperty(...pair));
    else element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...nodes(children));
  return element;
}

const builder =
  (create) =>
  (selector, ...rest) => {
    const [tag, ...classes] = selector.split(".").filter(Boolean);
    const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
    return fill(create(tag), classes, attributes, rest);
  };

/** `h("p.note", {id: "x"}, "text", child)`; the attributes may be left out. */
export const h = builder((tag) => document.createElement(tag));
export const svg = builder((tag) => document.createElementNS("http://www.w3.org/2000/svg", tag));

/** Replaces the children. An element with an id keeps the keyboard's focus. */
export function swap(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.id;
  parent.replaceChildren(...nodes(children));
  if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
}

/** An element that is rebuilt only when `inputs` change, so that a refresh closes no open menu. */
export function slot(selector) {
  const element = h(selector);
  let shown;
  const show = (inputs, build) => {
    const key = JSON.stringify(inputs);
    if (key !== shown) swap(element, build());
    shown = key;
  };
  return { element, show };
}
