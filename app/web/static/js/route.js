// The view, kept in the query string.

import { h } from "./dom.js";

const listeners = [];

export const current = () => Object.fromEntries(new URLSearchParams(location.search));

export function onChange(listener) {
  listeners.push(listener);
  addEventListener("popstate", listener);
}

function href(state) {
  const given = Object.entries(state).filter(([, value]) => (value ?? "") !== "");
  return given.length ? `?${String(new URLSearchParams(given)).replaceAll("%2C", ",")}` : location.pathname;
}

export function go(state) {
  history.pushState(null, "", href(state));
  listeners.forEach((listener) => listener());
}

/** Changes some parameters of the present view; null removes one. */
export const change = (changes) => go({ ...current(), ...changes });

/** Notes a change that is already on screen, without a step for the Back button. */
export const note = (changes) => history.replaceState(null, "", href({ ...current(), ...changes }));

/** Opens another view of the same region. */
export function open(state) {
  go({ region: current().region, ...state });
  scrollTo(0, 0);
}

export function link(selector, state, ...children) {
  const onclick = (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    open(state);
  };
  return h(selector, { href: href({ region: current().region, ...state }), onclick }, children);
}

/** The option that a parameter names, else `fallback`: an address may hold anything. */
export const oneOf = (value, options, fallback = options[0]) =>
  options.find((option) => String(option) === value) ?? fallback;

/** The chosen place, with its `name` if it is a town. */
export function placeOf({ place, town }) {
  const point = pointOf(place);
  return point && { ...point, name: town || undefined };
}

/** A parameter of the form `latitude,longitude`. */
export function pointOf(value) {
  const [latitude, longitude] = (value ?? "").split(",").map(parseFloat);
  return Math.abs(latitude) <= 90 && Math.abs(longitude) <= 540 ? { latitude, longitude } : null;
}
