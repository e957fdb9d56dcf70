// The chance near one place.

import { ask } from "../data.js";
import { h } from "../dom.js";
import { peakOf } from "../map/shading.js";
import { coordinatesText, isInside, placeParameters, placeText, unwrap } from "../places.js";
import { change, placeOf } from "../route.js";
import { BELOW_USUAL, period, size, standing } from "../words.js";
import { figure } from "./chances.js";
import { panel } from "./panel.js";
import { townSearch } from "./search.js";
import { section } from "./text.js";

const RAISED = 1.5;
export const RADIUS_KM = 50;

/** The place whose rate is furthest above the usual, or nothing on an ordinary day. */
export function focusOf({ rates, usual }) {
  if (!usual || rates.stale || rates.total < RAISED * usual.total) return null;
  return peakOf({ cells: rates, values: rates.rates.map((rate, n) => rate - usual.rates[n]) });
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

/** A search for the reader's town and the chances there. `more` goes above the search. */
export function nearYou(first, ...more) {
  const search = townSearch(first, (town) => change(placeParameters(town)));
  const answer = panel("div.near", "the chance nearby");

  /** `model` is a promise of the map model's name, or null. */
  function update(region, state, model) {
    const place = placeOf(state);
    search.show(place?.name);
    const load = async () =>
      place && model && loadNear(region, place, { radius_km: RADIUS_KM, model: await model });
    answer.show([place], load, (data) => data && nearFigure(region, place, data));
  }

  return {
    element: h("div.lead-near", section("Near you", null, more, search.element, answer.element)),
    update,
  };
}
