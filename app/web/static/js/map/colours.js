// Logarithmic colour scales. Lightness carries the order, so they read without telling red from green.
// A scale's `knots` are pairs of a power of ten and its position along the ramp, from 0 to 1.

import { number } from "../words.js";

const RAMPS = {
  rate: {
    light: ["#fbf8e8", "#faeab0", "#f8cd78", "#f3a058", "#dd5f48", "#a62c68", "#5c1a72", "#170b33"],
    dark: ["#18223a", "#2b2a5c", "#522d78", "#8a3581", "#cf4a68", "#f4834f", "#fbc560", "#fffbd8"],
  },
  ratio: {
    light: ["#5b9bcb", "#f5f3ec", "#f5c37c", "#dd7a36", "#9e2f1c", "#3a0d0c"],
    dark: ["#3d84bd", "#232d38", "#7a4a22", "#cf7a2c", "#f8b85e", "#fff6dc"],
  },
};
const USUAL_SHARE = 0.5; // of the ramp; the rest is kept for rates above any on the usual map
const MOST_DECADES = { usual: 4, alone: 6 };
const TICK_GAP = 0.17;
const CHANCES = [1e-9, 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.25, 0.5, 0.75, 0.9, 0.99];
const LEAST_TOP_CHANCE = 0.1; // so that a quiet day does not take the strongest colours

const channels = (hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
const largest = (values) => values.reduce((a, b) => Math.max(a, b), 1e-30);

export const rampOf = (scale) => RAMPS[scale.ramp][document.documentElement.dataset.theme];

export function positionOn({ knots }, value) {
  const power = Math.log10(value);
  const above = knots.findIndex(([each]) => power < each);
  if (above <= 0) return power >= knots.at(-1)[0] ? 1 : 0;
  const [[low, from], [high, to]] = [knots[above - 1], knots[above]];
  return from + ((power - low) / (high - low)) * (to - from);
}

/** A function from a value to its red, green and blue. */
export function painter(scale) {
  const stops = rampOf(scale).map(channels);
  return (value) => {
    const position = positionOn(scale, value) * (stops.length - 1);
    const below = Math.min(Math.floor(position), stops.length - 2);
    return stops[below].map((part, n) => part + (stops[below + 1][n] - part) * (position - below));
  };
}

/** As many of the ticks as have room, counted from the top. */
const spacedOut = (ticks) =>
  ticks.reduceRight(
    (kept, tick) => (kept[0]?.position - tick.position < TICK_GAP ? kept : [tick, ...kept]),
    [],
  );

/** A scale with its ticks on powers of ten. */
function scaleOf(ramp, knots, label) {
  const powers = Array.from({ length: knots.at(-1)[0] - knots[0][0] + 1 }, (_, n) => knots[0][0] + n);
  const ticks = powers.map((power) => ({
    position: positionOn({ knots }, 10 ** power),
    label: label(power),
  }));
  return { ramp, knots, ticks: spacedOut(ticks) };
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

/** The powers of ten that enclose all but the lowest tenth of `values`, at most `decades` apart. */
function spanOf(values, decades) {
  const top = Math.ceil(Math.log10(largest(values)));
  const tenth = Float64Array.from(values).sort()[Math.floor(values.length / 10)];
  return [Math.min(Math.max(Math.round(Math.log10(tenth)), top - decades), top - 1), top];
}

/**
 * The usual map fixes the pale half, so that those colours mean the same on every day. The strong half
 * stretches from there to the day's peak, so that it never saturates.
 */
export function rateScale(rates, usual) {
  const [low, high] = spanOf(usual ?? rates, usual ? MOST_DECADES.usual : MOST_DECADES.alone);
  const peak = Math.max(Math.ceil(Math.log10(largest(rates))), high + 2);
  const upper = usual
    ? [
        [high, USUAL_SHARE],
        [peak, 1],
      ]
    : [[high, 1]];
  return scaleOf("rate", [[low, 0], ...upper], rateLabel);
}

export function ratioScale(ratios) {
  const peak = Math.max(Math.ceil(Math.log10(largest(ratios))), 2);
  const label = (power) => (power ? `${power < 0 ? "÷" : "×"}${number(10 ** Math.abs(power))}` : "usual");
  const usualAt = 1 / (RAMPS.ratio.light.length - 1);
  const scale = scaleOf(
    "ratio",
    [
      [0, usualAt],
      [peak, 1],
    ],
    label,
  );
  const above = scale.ticks.filter(({ position }) => position >= usualAt + TICK_GAP);
  const ticks = [{ position: 0, label: label(-1) }, { position: usualAt, label: label(0) }, ...above];
  return { ...scale, knots: [[-1, 0], ...scale.knots], ticks };
}

/** Even in log odds, so that it opens out toward certainty. It starts `decades` below the highest chance. */
export function chanceScale(highest, decades) {
  const lowest = 10 ** Math.max(Math.round(Math.log10(highest)) - decades, -9);
  const top = CHANCES.find((each) => each >= Math.max(highest, LEAST_TOP_CHANCE)) ?? CHANCES.at(-1);
  const chances = CHANCES.filter((each) => each > lowest / 2 && each <= top);
  const logOdds = (chance) => Math.log(chance / (1 - chance));
  const position = (chance) => (logOdds(chance) - logOdds(chances[0])) / (logOdds(top) - logOdds(chances[0]));
  const label = (chance) =>
    chance < 0.01 ? rateLabel(Math.round(Math.log10(chance))) : `${number(100 * chance)}%`;
  const marks = chances.map((each) => ({ position: position(each), label: label(each) }));
  return {
    ramp: "rate",
    knots: chances.map((each) => [Math.log10(each), position(each)]),
    ticks: spacedOut(marks),
  };
}
