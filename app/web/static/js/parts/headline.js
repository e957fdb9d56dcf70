// The region's own forecast, in a headline and its large figures.

import { h } from "../dom.js";
import { link } from "../route.js";
import { timeText } from "../times.js";
import { period, size, standing } from "../words.js";
import { answersOf, figures, horizonTable } from "./chances.js";
import { heading, warningsOf } from "./text.js";

function headline(forecast) {
  if (forecast.stale) return "This forecast is out of date";
  const [{ target, horizons }] = answersOf(forecast);
  const subject = target === "all" ? "An earthquake" : "A new mainshock";
  const rating = standing(horizons[0].probability, horizons[0].usual_probability);
  const text = rating ? `${subject} is ${rating.phrase}` : `The chance of ${subject.toLowerCase()}`;
  return forecast.simulated ? `Simulation: ${text.toLowerCase()}` : text;
}

function disagreement({ horizons, all_earthquakes: any }) {
  const lower = any?.horizons.some((each, n) => each.probability < horizons[n].probability - 0.005);
  return (
    lower &&
    h(
      "p.explain",
      h("b", "The two models disagree just now. "),
      "Any earthquake is at least as likely as a mainshock, so go by the higher figure.",
    )
  );
}

const scope = ({ min_magnitude: least, horizons }) => [
  `The chance of ${size(least)}, region-wide, in the next `,
  h("b", period(horizons[0].days)),
  ".",
];

function provenance(forecast, answers) {
  const made = forecast.stale
    ? `From earthquakes up to ${timeText(forecast.catalog_through)}`
    : `Updated ${timeText(forecast.at)}`;
  return h(
    "p.fine",
    `${made}, by ${answers.map((each) => each.model).join(" and ")}. `,
    link("a", { view: "record" }, "How good are these forecasts?"),
  );
}

/** The top of Today when no sequence leads it. */
export const regionLead = (region, forecast) => [
  heading(region.title, headline(forecast), scope(forecast)),
  figures(forecast),
  warningsOf(forecast, region),
  disagreement(forecast),
  forecast.target === "mainshocks" &&
    h(
      "p.explain",
      "A mainshock is the largest earthquake of its sequence. After a big one, aftershocks are " +
        "very likely even while the chance of a new mainshock barely moves.",
    ),
  provenance(forecast, answersOf(forecast)),
];

/** Under a sequence, where the chance of a new mainshock would only seem to calm. */
export function regionBelow(region, forecast) {
  const answers = answersOf(forecast).filter((each) => each.target === "all");
  return [
    answers.length > 0 && [horizonTable(forecast, answers), provenance(forecast, answers)],
    warningsOf(forecast, region),
  ];
}
