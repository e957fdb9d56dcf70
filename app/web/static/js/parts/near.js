// The chance near one place.

import { ask } from "../data.js";
import { h } from "../dom.js";
import { coordinatesText, isInside, placeText, unwrap } from "../places.js";
import { BELOW_USUAL, period, size, standing } from "../words.js";
import { figure } from "./chances.js";

const RAISED = 1.5;

/** The place whose rate is furthest above the usual, or nothing on an ordinary day. */
export function focusOf({ rates, usual }) {
  if (!usual || rates.stale || rates.total < RAISED * usual.total) return null;
  const excess = rates.rates.map((rate, n) => rate - usual.rates[n]);
  const cell = excess.reduce((best, value, n) => (value > excess[best] ? n : best), 0);
  const half = rates.cell_degrees / 2;
  return { latitude: rates.latitude[cell] + half, longitude: rates.longitude[cell] + half };
}

export async function loadNear(region, place, query) {
  const point = { latitude: place.latitude, longitude: unwrap(place.longitude) };
  const [name, answer] = await Promise.all([
    place.name ?? placeText(point),
    isInside(place, region) ? ask(region, "probability", { ...point, ...query }) : null,
  ]);
  return { name, answer };
}

export function nearFigure(region, place, { name, answer }) {
  if (!answer)
    return h(
      "p.empty",
      `${place.name ?? coordinatesText(place)} lies outside ${region.title}, so it has no forecast.`,
    );
  const share = Math.round(answer.share_in_region * 100);
  return [
    figure({
      target: "near",
      title: name,
      meaning: `Any earthquake of ${size(answer.min_magnitude)} within ${answer.radius_km} km, in ${period(answer.days)}`,
      probability: answer.probability,
      usual: answer.baseline_probability,
      stale: answer.stale,
    }),
    !answer.stale &&
      standing(answer.probability, answer.baseline_probability)?.level === "low" &&
      h("p.fine", BELOW_USUAL),
    share < 98 && h("p.fine", `Only the ${share}% of this circle that lies in the region is counted.`),
  ];
}
