// Logarithmic colour scales. Lightness carries the order, so they read without telling red from green.

import { number } from "../words.js";

const RAMPS = {
  rate: {
    light: ["#fbf7e4", "#f9e3a0", "#f3a95c", "#d95f4c", "#93286a", "#33124f"],
    dark: ["#1d2540", "#43296b", "#93367a", "#e0605a", "#f8ad55", "#fdf5c0"],
  },
  ratio: {
    light: ["#5b9bcb", "#f5f3ec", "#f2b264", "#c2541f", "#54190c"],
    dark: ["#3d84bd", "#232d38", "#9c5a22", "#f09a3e", "#ffedc2"],
  },
};
const DECADES = 5;

const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));

export const rampOf = (scale) => RAMPS[scale.kind][document.documentElement.dataset.theme];

/** A function from a value to its red, green and blue. */
export function painter(scale) {
  const stops = rampOf(scale).map(channels);
  return (value) => {
    const position = Math.min(Math.max(Math.log10(value) - scale.lowest || 0, 0), stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    return stops[below].map((part, n) => part + (stops[below + 1][n] - part) * (position - below));
  };
}

function rateLabel(power) {
  if (power >= 0) return number(10 ** power);
  const [unit, zeros] = [
    ["bn", 9],
    ["M", 6],
    ["k", 3],
    ["", 0],
  ].find(([, each]) => -power >= each);
  return `1 in ${number(10 ** (-power - zeros))}${unit}`;
}

/** Set by the usual map where there is one, so that a colour means the same on every day. */
export function rateScale(reference) {
  const lowest = Math.floor(Math.log10((reference.total || 1) / reference.rates.length)) - 1;
  return {
    kind: "rate",
    lowest,
    labels: Array.from({ length: DECADES + 1 }, (_, n) => rateLabel(lowest + n)),
  };
}

export const RATIO_SCALE = { kind: "ratio", lowest: -1, labels: ["÷10", "usual", "×10", "×100", "×1,000"] };
