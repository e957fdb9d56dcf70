// The tables of the track record.

import { gainChart, swatch } from "../charts/gain.js";
import { reliabilityChart } from "../charts/reliability.js";
import { h } from "../dom.js";
import { counted, number, whole } from "../words.js";
import { table, tag } from "./text.js";

const TESTS = [
  ["number_test", "Number (N)"],
  ["negative_binomial_test", "Clustered N"],
  ["spatial_test", "Place (S)"],
  ["magnitude_test", "Size (M)"],
  ["conditional_likelihood_test", "Place and size (CL)"],
];

function verdict(interval) {
  if (!interval) return tag("usual", "Too early");
  if (interval.low > 0) return tag("pass", "Better");
  return interval.high < 0 ? tag("fail", "Worse") : tag("usual", "Unclear");
}

/** `entries` are `{model, gain}`, all of one target. `unit` is `event` or `day`. */
export function gainPart(name, entries, unit) {
  const value = ({ gain }) => gain[`per_${unit}`];
  const ranked = entries
    .filter(({ model, gain }) => gain?.cumulative.length && model !== gain.reference)
    .sort((a, b) => (value(b) ?? b.gain.per_day) - (value(a) ?? a.gain.per_day));
  if (!ranked.length) return h("p.empty", "No forecast of this kind has been set against its yardstick yet.");
  const decimals = unit === "event" ? 2 : 4;
  const nats = (gain) => (gain < 0 ? "−" : "+") + Math.abs(gain).toFixed(decimals);
  const rows = ranked.map((entry, n) => {
    const interval = entry.gain[`per_${unit}_interval`];
    return [
      h("span.series", swatch(n), entry.model),
      [
        h("b", value(entry) === null ? "no events" : nats(value(entry))),
        interval && h("small", `${nats(interval.low)} to ${nats(interval.high)}`),
      ],
      verdict(interval),
    ];
  });
  const columns = [
    "Model",
    unit === "event" ? "Per earthquake" : "Per day",
    `Against ${ranked[0].gain.reference}`,
  ];
  return h(
    "div.pair.scores",
    gainChart(ranked),
    table(name, "Gain by model, with 95% intervals", columns, rows),
  );
}

export function reliabilityPart(groups) {
  if (!groups.length) return h("p.empty", "No forecast of this model has been judged yet.");
  const percent = (share) => `${(share * 100).toFixed(1)}%`;
  const rows = groups.map(({ mean, forecasts, hits, observed, observed_interval: { low, high } }) => [
    percent(mean),
    `${whole(hits)} of ${whole(forecasts)}`,
    [h("b", percent(observed)), h("small.inline", ` ${percent(low)} to ${percent(high)}`)],
  ]);
  return h(
    "div.pair.scores",
    reliabilityChart(groups),
    table("reliability", "Reliability", ["Forecast", "Came true", "Share"], rows),
  );
}

function result(test) {
  if (!test) return h("small", "not run");
  const quantile = test.quantile ?? Math.min(test.at_least, test.at_most);
  return [
    test.passed ? tag("pass", "✓ Pass") : tag("fail", "✕ Fail"),
    h("small", quantile < 0.001 ? "below 0.001" : quantile.toFixed(3)),
  ];
}

/** `entries` are `{model, maps}`. */
export function csepPart(entries) {
  const rows = entries.map(({ model, maps }) => [
    [model, h("small", counted(maps.scored, "day"))],
    number(maps.expected_count, 3),
    whole(maps.observed_count),
    ...TESTS.map(([key]) => result(maps[key])),
  ]);
  return h(
    "div.scores",
    h("p.fine.sideways", "Scroll the table sideways for all five tests →"),
    table("csep", "CSEP tests", ["Model", "Expected", "Observed", ...TESTS.map(([, name]) => name)], rows),
  );
}
