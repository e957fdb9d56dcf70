// Labelled form controls. `options` are pairs of value and text; `choose` gets the value as a string.

import { h } from "../dom.js";

export function select(id, label, options, value, choose) {
  const items = options.map(([each, text]) => h("option", { value: each, selected: each === value }, text));
  const control = h("select", { id, onchange: (event) => choose(event.target.value) }, items);
  return h("div.field", h("label", { for: id }, label), control);
}

export function segments(id, label, options, value, choose) {
  const items = options.map(([each, text]) => {
    const input = { type: "radio", name: id, id: `${id}-${each}`, checked: each === value };
    return h("label", h("input", { ...input, onchange: () => choose(String(each)) }), h("span", text));
  });
  return h("fieldset.field", h("legend", label), h("div.segments", items));
}

export const checkbox = (id, label, checked, choose) =>
  h(
    "label.check",
    h("input", { id, type: "checkbox", checked, onchange: (e) => choose(e.target.checked) }),
    label,
  );

/** A `disabled` button does nothing, but keeps the keyboard's focus. */
export const button = (id, text, onclick, { disabled, ...more } = {}) =>
  h(
    "button.button",
    { id, type: "button", ...(disabled ? { "aria-disabled": "true" } : { onclick }), ...more },
    text,
  );
