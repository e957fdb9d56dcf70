// The track record's tables of how many earthquakes were forecast, and how many came.

import { h } from "../dom.js";
import { dateText } from "../times.js";
import { chance, magnitudeText, period, whole } from "../words.js";
import { table, tag } from "./text.js";

const CHANCES = { M5: "M5 or more", M6: "M6 or more", larger: "A larger shock" };
const LAGS = { 3: "3 minutes", 60: "1 hour", 1440: "1 day" };

const percent = (share) => `${(share * 100).toFixed(1)}%`;

/** How `model` did against `leader`, from the one comparison that holds both. */
function verdict(comparisons, model, leader) {
  if (model === leader) return "";
  const pair = comparisons.find((each) => [model, leader].every((n) => n === each.model || n === each.reference));
  if (!pair?.interval) return tag("usual", "Too early");
  if (pair.interval.low <= 0 && pair.interval.high >= 0) return tag("usual", "Unclear");
  return pair.interval.low > 0 === (pair.model === model) ? tag("pass", "Better") : tag("fail", "Worse");
}

/** `entries` are `{model, scores}`, and `comparisons` those of the same score and horizon. */
export function countsPart(name, label, entries, comparisons, leader) {
  const chances = Object.keys(CHANCES).filter((key) =>
    entries.every(({ scores }) => scores.chances.some((each) => each.name === key)),
  );
  const rows = entries.map(({ model, scores }) => [
    [model, h("small", `${whole(scores.scored)} scored`)],
    ...scores.ranges.map((range) => [
      h("b", percent(range.coverage)),
      h("small", `promised ${percent(range.expected_coverage)}`),
    ]),
    ...chances
      .map((key) => scores.chances.find((each) => each.name === key))
      .map(({ observed, expected }) => [whole(observed), h("small", `expected ${expected.toFixed(1)}`)]),
    scores.ranked_probability_score.toFixed(3),
    verdict(comparisons, model, leader),
  ]);
  const columns = ["Model", "In 50% range", "In 95% range", ...chances.map((key) => CHANCES[key])];
  return h("div.scores", table(name, label, [...columns, "Error", `Against ${leader}`], rows));
}

/** One model's forecasts after large shocks, the newest shock first. */
export function casesPart(model, cases) {
  const rows = [...cases]
    .sort((a, b) => Date.parse(b.time) - Date.parse(a.time))
    .map(({ time, magnitude, lag_days, days, range_95: [low, high], observed_count: came, chances }) => {
      const larger = chances.find((each) => each.name === "larger");
      return [
        `M${magnitudeText(magnitude)}, ${dateText(time)}`,
        LAGS[Math.round(lag_days * 1440)],
        period(days),
        `${whole(low)} to ${whole(high)}`,
        came < low || came > high ? tag("fail", `${whole(came)}, outside`) : whole(came),
        larger ? [chance(larger.probability), larger.happened && h("small", "one came")] : "",
      ];
    });
  const columns = ["Shock", "After", "Within", "95% range", "Came", "A larger shock"];
  return h("details.scores", h("summary", `The latest cases of ${model}`), table("cases", "Cases", columns, rows));
}
