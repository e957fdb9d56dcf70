// A list of sequences, each leading to its advisory.

import { h } from "../dom.js";
import { tag } from "../parts/text.js";
import { withCountry } from "../places.js";
import { open } from "../route.js";
import { agoText, timeText } from "../times.js";
import { capital, chance, magnitudeText, number } from "../words.js";
import { DAMAGING, advisoryLink, pageOf } from "./data.js";

function issued({ latest, status }, now) {
  if (status !== "active") return tag("usual", capital(status));
  if (!latest?.headline || latest.stale) return null;
  return h(
    "span.odds",
    h("b", chance(latest.headline.probability_m5)),
    h("small", `of M${DAMAGING}+ in a week`),
    h("small", `issued ${agoText(latest.at, now)}`),
  );
}

/** An entry with `awayKm` says how far it is from the reader's place. */
export function sequenceList(region, entries) {
  const now = region.stale ? null : region.catalog_through;
  const items = entries.map((entry) => {
    const { event_id: id, mainshock, place, country, awayKm } = entry;
    const name = advisoryLink("a", region, id, withCountry(region, place, country));
    name.id = `sequence-${id}`;
    const facts = [
      now && agoText(mainshock.time, now),
      timeText(mainshock.time),
      awayKm !== undefined && `${number(awayKm)} km away`,
    ];
    return h(
      "li",
      h("span.magnitude.counted", h("small", "M"), magnitudeText(mainshock.magnitude)),
      h("span.where", name, h("small", facts.filter(Boolean).join(" · "))),
      (now || entry.status !== "active") && issued(entry, now),
    );
  });
  return h("ol.quakes.sequences", items);
}

/** Sequences as the `epicentres` of a map. Those that are not `listed` are `minor`. */
export function pinsOf(region, entries, listed) {
  const ids = new Set(listed.map((entry) => entry.event_id));
  return entries.map(({ event_id: id, mainshock }) => ({
    event: mainshock,
    minor: !ids.has(id),
    open: () => open(pageOf(region, id)),
  }));
}
