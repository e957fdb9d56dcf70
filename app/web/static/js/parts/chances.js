// Chances beside their usual values: as large figures, and as a table of horizons.

import { USUAL_MAP } from "../data.js";
import { h } from "../dom.js";
import { TARGETS, chance, chanceParts, number, period, standing, whole } from "../words.js";
import { table, tag } from "./text.js";

const MEANINGS = { all: "Aftershocks included", mainshocks: "Aftershocks left out" };
const PARTIAL = { level: "partial", label: "Not the whole risk" };

/** An answer by the usual map is blind to recent earthquakes, so it must not be rated "about usual". */
export const blindRating = ({ model, sequences = [] }) =>
  model === USUAL_MAP && !sequences.length ? { level: "partial", label: "Ignores recent earthquakes" } : null;

/** The forecast's answer for each target that it has, any earthquake first. */
export const answersOf = (forecast) => [forecast.all_earthquakes, forecast].filter(Boolean);

function gauge(probability, usual) {
  const percent = (value) => `${(value * 100).toFixed(1)}%`;
  return h(
    "div.gauge",
    { "aria-hidden": "true" },
    h("div.gauge-fill", { style: { width: percent(probability) } }),
    usual !== null && h("div.gauge-usual", { style: { left: percent(usual) } }),
  );
}

/** With `stale`, the figure is not rated against the usual: it may have missed an earthquake. */
export function figure({ target, title, meaning, probability, usual, stale, rated }) {
  const [qualifier, value] = chanceParts(probability);
  const rating = stale ? { level: "stale", label: "Out of date" } : (rated ?? standing(probability, usual));
  return h(
    `div.chance.${rating?.level ?? "usual"}`,
    { "data-target": target },
    h("p.chance-title", title),
    h("p.chance-meaning", meaning),
    h(`p.chance-value${value.length > 4 ? ".long" : ""}`, qualifier && h("small", `${qualifier} `), value),
    gauge(probability, usual),
    h(
      "p.chance-usual",
      h("span", usual === null ? "No usual value yet" : ["Usually ", h("b", chance(usual))]),
      rating && tag(rating.level, rating.label),
    ),
  );
}

/** While any earthquake is likelier than usual, a calm mainshock figure is not rated, lest it reassure. */
export function figures(forecast, days = forecast.horizons[0].days) {
  const answers = answersOf(forecast).map(({ target, horizons }) => {
    const { probability, usual_probability: usual } = horizons.find((each) => each.days === days);
    return { target, probability, usual, title: TARGETS[target], meaning: MEANINGS[target] };
  });
  const isRaised = ({ probability, usual }) =>
    ["high", "raised"].includes(standing(probability, usual)?.level);
  const cards = answers.map((answer) =>
    figure({
      ...answer,
      stale: forecast.stale,
      rated: answers.some(isRaised) && !isRaised(answer) && answer.target !== "all" ? PARTIAL : null,
    }),
  );
  return h("div.chances", cards);
}

export function besideUsual({ probability, usual_probability: usual = null }) {
  const [qualifier, value] = chanceParts(probability);
  return [
    h("b.value", qualifier && h("span.qualifier", `${qualifier} `), value),
    usual !== null && h("small", `usually ${chance(usual)}`),
  ];
}

function countText({ expected_count: count, count_range: range }) {
  const likely = range && (range[0] === range[1] ? whole(range[0]) : range.map(whole).join(" to "));
  return [h("span.value", number(count)), range && h("small", `likely ${likely}`)];
}

export function horizonTable(forecast, answers = answersOf(forecast), name = "horizons") {
  const rows = answers.map(({ target, horizons }) => [TARGETS[target], ...horizons.map(besideUsual)]);
  const label = answers[0].target === "all" ? "Earthquakes expected" : "Mainshocks expected";
  const columns = ["Within", ...forecast.horizons.map((each) => period(each.days))];
  return table(
    name,
    `Chances by period: ${answers.map(({ target }) => TARGETS[target]).join(", ")}`,
    columns,
    [...rows, [label, ...answers[0].horizons.map(countText)]],
  );
}
