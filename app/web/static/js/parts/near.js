// The chances at one place: of shaking, and of an earthquake nearby.

import { ask } from "../data.js";
import { h, slot } from "../dom.js";
import { peakOf } from "../map/shading.js";
import { coordinatesText, isInside, placeParameters, placeText, unwrap } from "../places.js";
import { change, oneOf, placeOf } from "../route.js";
import { BELOW_USUAL, capital, period, size, standing } from "../words.js";
import { blindRating, figure } from "./chances.js";
import { segments } from "./controls.js";
import { panel } from "./panel.js";
import { townSearch } from "./search.js";
import { shakingFigures, shakingLimits } from "./shaking.js";
import { section, warningsOf } from "./text.js";

const RAISED = 1.5;
const HORIZONS = [1, 7, 30];
const RADIUS_KM = 50;

/** The place whose rate is furthest above the usual, or nothing on an ordinary day. */
export function focusOf({ rates, usual }) {
  if (!usual || rates.stale || rates.total < RAISED * usual.total) return null;
  return peakOf({ cells: rates, values: rates.rates.map((rate, n) => rate - usual.rates[n]) });
}

/** `query` is that of `probability`. Without `shakingModel`, the service chooses, and may go by an advisory. */
export async function loadNear(region, place, query, shakingModel) {
  const point = { latitude: place.latitude, longitude: unwrap(place.longitude) };
  const inside = isInside(place, region);
  const shakingQuery = { ...point, days: query.days, at: query.at, model: shakingModel };
  const [name, answer, shaking] = await Promise.all([
    place.name ?? placeText(point),
    inside ? ask(region, "probability", { ...point, ...query }) : null,
    inside ? ask(region, "shaking", shakingQuery) : null,
  ]);
  return { name, answer, shaking };
}

/**
 * Where the shaking comes from an advisory, the region's own model falls short. Its chance of an earthquake
 * nearby would then mislead, so it shows only `always`, beside that model's map.
 */
export function nearFigures(region, place, { name, answer, shaking }, { always = false } = {}) {
  if (!answer)
    return h(
      "p.empty",
      `${place.name ?? coordinatesText(place)} lies outside ${region.title}, so it has no forecast.`,
    );
  const share = Math.round(answer.share_in_region * 100);
  const isShown = always || !shaking.sequences.length;
  const nearby = figure({
    target: "near",
    title: `An earthquake within ${answer.radius_km} km`,
    meaning: `${capital(size(answer.min_magnitude))} in ${period(answer.days)}, felt or not`,
    probability: answer.probability,
    usual: answer.baseline_probability,
    stale: answer.stale,
    rated: blindRating(answer),
  });
  return [
    h("h3.place-name", name),
    h("div.chances.compact", shakingFigures(shaking), isShown && nearby),
    warningsOf({ warnings: [...new Set([...shaking.warnings, ...answer.warnings])] }, region),
    isShown &&
      !answer.stale &&
      standing(answer.probability, answer.baseline_probability)?.level === "low" &&
      h("p.fine", BELOW_USUAL),
    isShown &&
      share < 98 &&
      h("p.fine", `Only the ${share}% of the circle that lies in the region is counted.`),
    shakingLimits(shaking),
  ];
}

/** A search for the reader's town and the chances there. `more` goes above the search. */
export function nearYou(first, ...more) {
  const search = townSearch(first, (town) => change(placeParameters(town)));
  const [periods, answer] = [slot("div.controls"), panel("div.near", "the chances there")];

  function update(region, state) {
    const [chosen, days] = [placeOf(state), oneOf(state.days, HORIZONS, 7)];
    const place = region.default_map_model && chosen;
    const options = HORIZONS.map((each) => [each, period(each)]);
    search.show(chosen?.name);
    periods.show(
      [!place, days],
      () => place && segments("days", "In the next", options, days, (value) => change({ days: value })),
    );
    answer.show(
      [place, days],
      async () => place && loadNear(region, place, { radius_km: RADIUS_KM, days }),
      (data) => data && nearFigures(region, place, data),
    );
  }

  const choices = h("div.near-choices", search.element, periods.element);
  return { element: h("div.lead-near", section("Near you", null, more, choices, answer.element)), update };
}
