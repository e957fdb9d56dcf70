// The key under a map.

import { RECENT_DAYS } from "../data.js";
import { h } from "../dom.js";
import { number } from "../words.js";
import { rampOf } from "./colours.js";

function ramp({ scale, title }) {
  const tick = ({ position, label }) => {
    const side = position < 0.06 ? ".first" : position > 0.94 ? ".last" : "";
    return h(`span${side}`, { style: { left: `${100 * position}%` } }, h("span", label));
  };
  return h(
    "div.ramp",
    h("p.ramp-title", title),
    h("div.ramp-bar", { style: { background: `linear-gradient(to right, ${rampOf(scale)})` } }),
    h("div.ramp-labels", scale.ticks.map(tick)),
  );
}

export function legend({ shading, recent, recentLabel, study, zone, note, epicentres = [] }) {
  const quakes = recentLabel ?? `Earthquakes, past ${RECENT_DAYS} days`;
  return [
    shading && ramp(shading),
    h(
      "ul.key",
      epicentres.some((each) => each.open) &&
        h("li", h("i.pin"), "Active sequences. Those in the list show their magnitude"),
      epicentres.some((each) => !each.open) && h("li", h("i.star"), "Epicentre"),
      recent && h("li", h("i.ring"), quakes, !recent.length && ": none known"),
      zone && h("li", h("i.dashes"), "Area of the aftershock forecast"),
      study && h("li", h("i.square"), `${number(study.hotspot_count, 6)} long-term hotspots`),
    ),
    note && h("p.map-note", note),
  ];
}
