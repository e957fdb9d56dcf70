// The two charts of an advisory, each with its key or its choices.

import { countChart, spreadChart } from "../charts/aftershocks.js";
import { h } from "../dom.js";
import { select } from "../parts/controls.js";
import { change, oneOf } from "../route.js";
import { DAY, millis, spanText } from "../times.js";
import { magnitudeOf, whole } from "../words.js";
import { advisoryAt, ageDays, binOf, periodOf } from "./data.js";
import { PERIODS } from "./words.js";

const HOUR = DAY / 24;

export function spreadPart(advisory, state) {
  const period = periodOf(advisory, oneOf(state.period, Object.keys(PERIODS), advisory.time_frame));
  const magnitudes = period.magnitudes.map((each) => each.magnitude);
  const magnitude = oneOf(state.magnitude, magnitudes, advisory.headline.magnitude);
  const set = (name) => (value) => change({ [name]: value });
  return [
    h(
      "div.controls",
      select(
        "magnitude",
        "Size",
        magnitudes.map((each) => [each, `M${each}+`]),
        magnitude,
        set("magnitude"),
      ),
      select("period", "In the next", Object.entries(PERIODS), period.label, set("period")),
    ),
    spreadChart(
      binOf(period, magnitude),
      advisory.fractile_levels,
      `M${magnitude}+ aftershocks in the next ${PERIODS[period.label]}`,
    ),
  ];
}

/** With the forecast of a week ago, or of the first hour, so that the count can be seen against a band. */
export async function loadCount(region, advisory) {
  const [start, now] = [millis(advisory.mainshock.time), millis(advisory.at)];
  const time = Math.max(start + HOUR, Math.floor(now / HOUR) * HOUR - 7 * DAY);
  const earlier =
    time + HOUR < now ? await advisoryAt(region, advisory.event_id, time).catch(() => null) : null;
  return { advisory, earlier: earlier?.band?.magnitude === advisory.band.magnitude ? earlier : null };
}

export function countPart({ advisory, earlier }) {
  const { magnitude } = advisory.band;
  const aftershocks = advisory.aftershocks.filter((each) => magnitudeOf(each.magnitude) >= magnitude);
  const key = [
    h("li", h("i.stroke"), `${whole(aftershocks.length)} of M${magnitude}+ so far`),
    h("li", h("i.band"), "Forecast now, 95% range"),
    earlier && h("li", h("i.band.before"), `Forecast after ${spanText(ageDays(advisory, earlier.at))}`),
  ];
  return [h("ul.key", key), countChart({ ...advisory, aftershocks }, earlier?.band)];
}
