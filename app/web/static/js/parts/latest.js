// The latest earthquakes.

import { RECENT_DAYS, events } from "../data.js";
import { h } from "../dom.js";
import { named } from "../places.js";
import { addDays, agoText, dayOf } from "../times.js";
import { quakeList } from "./quakes.js";

const LISTED = 5;

/** The week's last earthquakes or, after a week with none, the last that the forecast knows. */
export async function loadLatest(region, forecast) {
  const start = addDays(dayOf(region.catalog_through), -RECENT_DAYS);
  const [week, { at, last_event: last }] = await Promise.all([events(region, { start }), forecast]);
  const latest = week.length ? week.slice(-LISTED).reverse() : [last].filter(Boolean);
  const largest = week.reduce((a, b) => (b.magnitude >= a.magnitude ? b : a), latest[0]);
  return {
    at,
    latest: await named(latest),
    largest: await named(!largest || latest.includes(largest) ? [] : [largest]),
  };
}

export function latestList(region, { at, latest, largest }) {
  if (!latest.length) return h("p.empty", "None is on record.");
  const list = (some) => quakeList(some, region, { now: at });
  return [
    list(latest),
    largest.length > 0 && [h("h3", "Largest of that week"), list(largest)],
    region.stale && h("p.fine", `The record stopped ${agoText(region.catalog_through, at)}.`),
  ];
}
