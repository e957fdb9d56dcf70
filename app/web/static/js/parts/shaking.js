// The chance of felt and of damaging shaking at one place.

import { h } from "../dom.js";
import { INTENSITIES, period } from "../words.js";
import { blindRating, figure } from "./chances.js";

export const shakingFigures = ({ levels, days, stale, ...source }) =>
  Object.entries(INTENSITIES).map(([intensity, { name, numeral, effect }]) => {
    const { probability, baseline_probability: usual } = levels.find(
      (each) => each.intensity === Number(intensity),
    );
    const meaning = `Intensity ${numeral} or more in ${period(days)}: ${effect}`;
    return figure({
      target: `shaking-${intensity}`,
      title: name,
      meaning,
      probability,
      usual,
      stale,
      rated: blindRating(source),
    });
  });

/** The first limit, that the ground is not allowed for, always shows. */
export const shakingLimits = ({ limits: [first, ...rest], equation }) => [
  h("p.fine", first),
  h(
    "details.fine",
    h("summary", "What else the shaking leaves out"),
    h("p", rest.join(" "), ` Intensity is by ${equation}.`),
  ),
];
