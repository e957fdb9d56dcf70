// What the views ask of one region.

import { address, get } from "./api.js";
import { DAY, dayOf, millis } from "./times.js";

export const USUAL_MAP = "smoothed";
export const RECENT_DAYS = 7;
const PAGE = 20000;

export const pathOf = (region, route) => `v1/regions/${encodeURIComponent(region.name)}/${route}`;
export const linkTo = (region, route, query) => address(pathOf(region, route), query);
export const ask = (region, route, query, options) => get(pathOf(region, route), query, options);

/** The fitted models that answer "when" or "where". */
export async function fittedModels(region, question) {
  let { models } = await ask(region, "models", {}, { reuseSeconds: 3600 });
  if (models.filter((model) => model.version).length !== region.models.length) {
    ({ models } = await ask(region, "models"));
  }
  return models.filter((model) => model.version && model.answers.includes(question));
}

/** The map model behind the headline, so that a map and the number beside it agree. */
export const mapModelOf = (region, forecast) =>
  forecast?.all_earthquakes?.model ?? region.best_model ?? region.default_map_model;

/** A rate map, the usual map of the same kind where the region has one, and the week's earthquakes. */
export async function mapLayers(region, query) {
  const { days, min_magnitude } = query;
  const [rates, usual] = await Promise.all([
    ask(region, "rate-map", query),
    region.models.includes(USUAL_MAP)
      ? ask(region, "rate-map", { model: USUAL_MAP, days, min_magnitude }, { reuseSeconds: 600 })
      : null,
  ]);
  return { rates, usual, recent: await weekBefore(region, rates, query) };
}

/** A map of the chance of shaking, and the week's earthquakes. */
export async function shakingLayers(region, query) {
  const shaking = await ask(region, "shaking-map", query);
  return { shaking, recent: await weekBefore(region, shaking, query) };
}

async function weekBefore(region, answer, query) {
  const since = millis(answer.at) - RECENT_DAYS * DAY;
  const week = await events(region, { start: dayOf(since), at: query.at });
  return week.filter((event) => millis(event.time) >= since);
}

/** Every page of events, oldest first. */
export async function events(region, query) {
  let page = await ask(region, "events", { ...query, limit: PAGE });
  let found = page.events;
  while (page.next) {
    page = await ask(region, "events", { ...query, limit: PAGE, cursor: page.next });
    found = found.concat(page.events);
  }
  return found;
}
