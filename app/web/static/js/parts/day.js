// The forecast of one past day, and what followed it.

import { ask, events } from "../data.js";
import { h } from "../dom.js";
import { named } from "../places.js";
import { link } from "../route.js";
import { DAY, addDays, dateText, millis, timeText } from "../times.js";
import { capital, counted, period, size } from "../words.js";
import { answersOf, figures } from "./chances.js";
import { quakeList } from "./quakes.js";
import { caution, warningsOf } from "./text.js";

const LISTED = 3;

export async function loadDay(region, date, query) {
  const end = new Date(millis(query.at) + query.days * DAY).toISOString();
  const [forecast, followed, { publications }] = await Promise.all([
    ask(region, "forecast", query),
    events(region, { start: query.at, end, min_magnitude: region.min_magnitude }),
    ask(region, "publications", { start: date, end: addDays(date, 1) }),
  ]);
  const whole = region.coverage.some(
    (span) => millis(span.start) <= millis(query.at) && millis(end) <= millis(span.end),
  );
  const largest = await named([...followed].sort((a, b) => b.magnitude - a.magnitude).slice(0, LISTED));
  return { forecast, followed, largest, whole, published: publications.length > 0 };
}

export function followedPart(region, date, { forecast, followed, largest, whole }) {
  const mainshocks = followed.filter((event) => event.mainshock).length;
  const outcome = followed.length
    ? `${counted(followed.length, "earthquake")} of ${size(region.min_magnitude)}. Mainshocks among them, as now labelled: ${mainshocks || "none"}.`
    : `No earthquake of ${size(region.min_magnitude)}.`;
  return [
    h("h3", `What followed in the ${period(forecast.horizons[0].days)} from ${timeText(forecast.at)}`),
    h("p.outcome", outcome, !whole && " The record does not cover the whole of this period."),
    quakeList(largest, region, { date }),
  ];
}

export function dayPart(region, date, { forecast, published }) {
  const days = forecast.horizons[0].days;
  return [
    h("h2", `The forecast of ${dateText(date)}`),
    h(
      "p.explain",
      `${capital(size(forecast.min_magnitude))}, in the ${period(days)} from ${region.publish_at} UTC.`,
    ),
    forecast.stale &&
      caution("Out of date.", `No earthquakes were known after ${timeText(forecast.catalog_through)}.`),
    warningsOf(forecast, region),
    figures(forecast),
    h(
      "p.fine",
      "Worked out afresh from the earthquakes known then. ",
      answersOf(forecast).some((each) => each.in_sample) &&
        "In sample: the model was fitted on data that include this day. ",
      published && link("a", { view: "archive", date }, "See what was published"),
    ),
  ];
}
