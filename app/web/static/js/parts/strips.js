// The History view's strips, each with its title and key.

import { chanceStrip, eventStrip, stateColours, stateStrip } from "../charts/timeline.js";
import { h } from "../dom.js";
import { spanText } from "../times.js";
import { TARGETS, capital, chance, counted, period, size } from "../words.js";

const titled = (title, ...key) => h("div.strip-title", h("h3", title), h("ul.key", key));

export const eventsPart = (region, events, axis) => [
  titled(
    `${counted(events.length, "earthquake")} of ${size(region.min_magnitude)}`,
    h("li", h("i.dot"), "Mainshock"),
    h("li", h("i.ring.small"), "Aftershock or foreshock"),
  ),
  eventStrip(events, region.min_magnitude, axis),
];

export function chancesPart(series, axis) {
  if (!series.points.length) return h("p.empty", "There are no forecasts in this period.");
  return [
    titled(
      `${TARGETS[series.target]}: the chance within ${period(series.points[0].horizons[0].days)}`,
      series.usual.map(({ probability }) => h("li", h("i.dashes"), `usually ${chance(probability)}`)),
      series.points.some((point) => point.stale) && h("li", h("i.unobserved"), "Catalogue out of date"),
      h("li", `by ${series.model}${series.points.some((point) => point.in_sample) ? ", in sample" : ""}`),
    ),
    chanceStrip(series, axis),
  ];
}

export function statesPart(series, decoded, axis) {
  const colours = stateColours(decoded.means_days);
  const today = series.points.findLast((point) => Date.parse(point.at) <= axis.picked)?.states;
  const busiestFirst = [...decoded.means_days.entries()].sort((a, b) => a[1] - b[1]);
  const key = busiestFirst.map(([n, mean]) => {
    const zone = today?.[n]?.zone;
    const text = `${zone ? `${capital(zone)}, one` : "One"} every ${spanText(mean)}`;
    return h(
      "li",
      h("i.patch", { style: { background: colours[n] } }),
      text,
      today?.[n] && h("b", `${Math.round(today[n].probability * 100)}%`),
    );
  });
  return [
    titled(`The hidden state of ${series.model}`, key),
    stateStrip(series.points, decoded, axis),
    h(
      "p.fine",
      "The model takes the region to switch between paces that cannot be seen directly. “Then” is how " +
        "likely each seemed on the day, and the key gives the chosen day's. “Later” is the likeliest with hindsight.",
    ),
  ];
}
