// A list of earthquakes.

import { h } from "../dom.js";
import { pointParameter, withCountry } from "../places.js";
import { link } from "../route.js";
import { agoText, timeText } from "../times.js";
import { magnitudeText } from "../words.js";

/** The events are `named`. With `now`, each says how long ago it was. Each leads to its place on the map of `date`. */
export function quakeList(events, region, { now, date }) {
  const items = events.map((event, n) => {
    const strength = event.magnitude >= region.min_magnitude ? ".counted" : "";
    const place = link(
      "a",
      { view: "map", date, place: pointParameter(event) },
      withCountry(region, event.name, event.country),
    );
    place.id = `quake-${n}`;
    return h(
      "li",
      h(`span.magnitude${strength}`, h("small", "M"), magnitudeText(event.magnitude)),
      h("span.where", place, h("small", timeText(event.time))),
      now && h("span.ago", agoText(event.time, now)),
    );
  });
  return h("ol.quakes", items);
}
