// What the views ask about advisories.

import { ask } from "../data.js";
import { nearestTown } from "../places.js";
import { link } from "../route.js";
import { DAY, millis } from "../times.js";

export const [FELT, DAMAGING] = [3, 5];
export const DEEP_KM = 70; // deeper earthquakes have far fewer aftershocks
const LISTED = 1000;
const [LIVELY_DAYS, LIVELY_CHANCE] = [30, 0.05];
const OMORI_C_DAYS = 0.01;

export const routeOf = (id) => `advisories/${encodeURIComponent(id)}`;
export const ageDays = ({ mainshock }, now) => Math.max(0, (millis(now) - millis(mainshock.time)) / DAY);
export const periodOf = ({ periods, time_frame }, label = time_frame) =>
  periods.find((each) => each.label === label);
export const binOf = (period, magnitude) => period.magnitudes.find((each) => each.magnitude === magnitude);

/** The address of an advisory's page names the region, so that the link stays good. */
export const pageOf = (region, id) => ({ region: region.name, view: "advisories", event: id });
export const advisoryLink = (selector, region, id, ...children) =>
  link(selector, pageOf(region, id), children);

/** The active sequences, by the aftershocks that Omori's law gives each for the coming day. */
export async function activeSequences(region) {
  const { advisories } = await ask(region, "advisories", { active: true, limit: LISTED });
  const activity = (entry) => {
    const { magnitude, depth_km: depth } = entry.mainshock;
    const decay = Math.log1p(1 / (ageDays(entry, region.catalog_through) + OMORI_C_DAYS));
    return 10 ** (depth > DEEP_KM ? magnitude - 1 : magnitude) * decay;
  };
  return [...advisories].sort((a, b) => activity(b) - activity(a));
}

/** An advisory with `near`, the town that names it. */
export async function loadAdvisory(region, id) {
  const advisory = await ask(region, routeOf(id));
  return { ...advisory, near: await nearestTown(advisory.mainshock) };
}

/** The advisory as it would have been at a past time, from what was known then. */
export const advisoryAt = (region, id, time) =>
  ask(region, routeOf(id), { at: new Date(time).toISOString() }, { reuseSeconds: 600 });

/** An advisory lasts a year. Once its sequence has died down, it need not fill the front page. */
export const isLively = (advisory) =>
  Boolean(advisory.headline) &&
  (ageDays(advisory, advisory.at) < LIVELY_DAYS || advisory.headline.probability_m5 >= LIVELY_CHANCE);
