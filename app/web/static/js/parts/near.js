// The chance near one place.

import { ask, outlines } from "../data.js";
import { h } from "../dom.js";
import { citiesOf, coordinatesText, isInside, placeText, pointParameter, unwrap } from "../places.js";
import { BELOW_USUAL, period, size, standing } from "../words.js";
import { figure } from "./chances.js";
import { select } from "./controls.js";

const RAISED = 1.5;

/** A menu of the region's cities, or nothing if it has none. `choose` gets a `place` parameter. */
export function cityMenu(region, base, place, choose) {
  const cities = citiesOf(base).filter((city) => isInside(city, region));
  const options = cities
    .sort((a, b) => a.name.localeCompare(b.name))
    .map((city) => [pointParameter(city), city.name]);
  return cities.length > 0 && select("city", "City", [["", "Choose a city…"], ...options], place, choose);
}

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
  const [base, answer] = await Promise.all([
    outlines(region),
    isInside(place, region) ? ask(region, "probability", { ...point, ...query }) : null,
  ]);
  return { base, answer };
}

export function nearFigure(region, place, { base, answer }) {
  if (!answer)
    return h("p.empty", `${coordinatesText(place)} lies outside ${region.title}, so it has no forecast.`);
  const share = Math.round(answer.share_in_region * 100);
  return [
    figure({
      target: "near",
      title: placeText(place, citiesOf(base)),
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
