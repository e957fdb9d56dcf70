// The key under a map.

import { RECENT_DAYS } from "../data.js";
import { h } from "../dom.js";
import { KM_PER_DEGREE } from "../places.js";
import { magnitudeOf, number, period } from "../words.js";
import { rampOf } from "./colours.js";

export function legend(scale, { rates, recent, hotspots }) {
  const what = `M${magnitudeOf(rates.min_magnitude)}+`;
  const cell = `${number(rates.cell_degrees * KM_PER_DEGREE)} km cell`;
  const title =
    scale.kind === "ratio"
      ? `Rate of ${what} earthquakes, as a multiple of the usual rate`
      : `${what} earthquakes expected in ${period(rates.days)}, per ${cell}`;
  return [
    h(
      "div.ramp",
      h("p.ramp-title", title),
      h("div.ramp-bar", { style: { background: `linear-gradient(to right, ${rampOf(scale)})` } }),
      h(
        "div.ramp-labels",
        scale.labels.map((label) => h("span", h("span", label))),
      ),
    ),
    h(
      "ul.key",
      recent &&
        h("li", h("i.ring"), `Earthquakes, past ${RECENT_DAYS} days${recent.length ? "" : ": none known"}`),
      hotspots && h("li", h("i.square"), `${number(hotspots.hotspot_count, 6)} long-term hotspots`),
    ),
  ];
}
