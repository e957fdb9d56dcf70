// The tables of an advisory: by magnitude and period, and how the forecast has changed.

import { linkTo } from "../data.js";
import { h } from "../dom.js";
import { besideUsual } from "../parts/chances.js";
import { table } from "../parts/text.js";
import { DAY, millis, spanText, timeText } from "../times.js";
import { capital, chance, counted, magnitudeText, whole } from "../words.js";
import { DAMAGING, advisoryAt, ageDays, routeOf } from "./data.js";
import { PERIODS, rangeText } from "./words.js";

const EARLIER_SHOWN = 4;
const REPLAYED_AGES_DAYS = [10 / 1440, 1 / 24, 6 / 24, 1, 3, 7, 30, 90, 180];

export function magnitudeTable({ periods, observations, mainshock }) {
  const cell = (bin) => [besideUsual(bin), bin.count_range[1] > 0 && h("small", rangeText(bin.count_range))];
  const seen = (magnitude) => {
    const found = observations.find((each) => each.magnitude === magnitude);
    return found ? `${whole(found.count)}${found.incomplete ? "+" : ""}` : "";
  };
  const rows = periods[0].magnitudes.map(({ magnitude, extrapolated }, n) => [
    `M${magnitude}+${extrapolated ? "*" : ""}`,
    seen(magnitude),
    ...periods.map((period) => cell(period.magnitudes[n])),
  ]);
  const larger = [
    ["Larger", h("small", `M${magnitudeText(mainshock.magnitude)}+`)],
    "",
    ...periods.map((period) => cell(period.above_mainshock)),
  ];
  const columns = [
    "Size",
    "So far",
    ...periods.map(({ label }) => (label === "1 Year" ? "1 year" : PERIODS[label])),
  ];
  return [
    table("magnitudes", "Aftershocks by magnitude and period", columns, [...rows, larger]),
    h(
      "p.fine",
      `Periods start at ${timeText(periods[0].start)}. `,
      observations.some((each) => each.incomplete) && "A count with + is too low, as some went unrecorded. ",
      periods[0].magnitudes.some((each) => each.extrapolated) &&
        "*\u00a0Too small to be fully recorded, so inferred from the larger ones.",
    ),
  ];
}

/** At most `count` of `items`, evenly spaced, with the first and the last. */
const spaced = (items, count) =>
  items.length <= count
    ? items
    : Array.from({ length: count }, (_, n) => items[Math.round((n * (items.length - 1)) / (count - 1))]);

/** Some earlier forecasts: issued ones or, if there are none, what would have been issued. */
export async function loadChanges(region, advisory) {
  const before = 0.9 * ageDays(advisory, advisory.at); // a later one would repeat the present row
  const issued = advisory.versions.filter((each) => each.headline && ageDays(advisory, each.at) < before);
  if (issued.length) return { advisory, earlier: spaced(issued, EARLIER_SHOWN), replayed: false };
  const ages = REPLAYED_AGES_DAYS.filter((days) => days < before);
  const at = (days) =>
    advisoryAt(region, advisory.event_id, millis(advisory.mainshock.time) + days * DAY).catch(() => null);
  const earlier = (await Promise.all(spaced(ages, EARLIER_SHOWN).map(at))).filter((each) => each?.headline);
  return { advisory, earlier, replayed: true };
}

export function changesTable({ advisory, earlier, replayed }) {
  if (!earlier.length)
    return h("p.empty", "This is the first forecast. It will change as aftershocks are recorded.");
  const share = (probability) => [
    h("span.share", { "aria-hidden": "true" }, h("i", { style: { width: `${100 * probability}%` } })),
    h("span.figure", chance(probability)),
  ];
  const rows = [...earlier, advisory].map(({ at, headline, mainshock }, n) => [
    [
      n === earlier.length ? "Now" : `After ${spanText(ageDays(advisory, at))}`,
      magnitudeText(mainshock.magnitude) !== magnitudeText(advisory.mainshock.magnitude) &&
        h("small", `then put at M${magnitudeText(mainshock.magnitude)}`),
    ],
    [rangeText(headline.count_range), h("small.inline", ` M${headline.magnitude}+`)],
    share(headline.probability_m5),
    chance(headline.probability_larger),
  ]);
  return [
    table("changes", "How the forecast has changed", ["Made", "Number", `M${DAMAGING}+`, "Larger"], rows),
    replayed &&
      h("p.fine", "None was issued at those times, so they are worked out afresh from what was known then."),
  ];
}

export function downloadsPart(region, { event_id: id, versions, periods }) {
  const file = (text, route, query, name) =>
    h("a", { href: linkTo(region, route, query), download: name }, text);
  const usgs = (text, version) =>
    file(
      text,
      `${routeOf(id)}/forecast.json`,
      { version },
      `${id}-forecast${version ? `-${version}` : ""}.json`,
    );
  const item = ({ version, at, reason, headline }) =>
    h(
      "li",
      headline ? usgs(`Version ${version}`, version) : `Version ${version}`,
      h("small", ` ${timeText(at)} · ${capital(reason)}`),
    );
  return [
    h(
      "p.downloads",
      file("This advisory (JSON)", routeOf(id), {}, `${id}.json`),
      periods.length > 0 && usgs("USGS format (forecast.json)"),
    ),
    versions.length > 0 &&
      h(
        "details.versions",
        h("summary", counted(versions.length, "issued version")),
        h("ol", [...versions].reverse().map(item)),
      ),
  ];
}
