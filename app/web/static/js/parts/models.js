// Each model, in plain words.

import { linkTo } from "../data.js";
import { h } from "../dom.js";
import { dateText } from "../times.js";
import { counted, number } from "../words.js";
import { caution, tag } from "./text.js";

const GROUPS = [
  ["all", "Models of all earthquakes, aftershocks included"],
  ["mainshocks", "Models of mainshocks"],
];

function fitText({ train_start: start, train_end: end, event_count: count }) {
  return `Fitted to ${counted(count, "event")}, ${start.slice(0, 4)} to ${dateText(end)}. `;
}

function card(region, model) {
  const { name, description, answers, version, failure, rate_check: check } = model;
  return h(
    "article.model",
    h(
      "header",
      h("h4", name),
      name === region.default_model && tag("low", "Default"),
      name === region.best_model && tag("pass", "Best maps"),
      h("span.answers", answers.join(" and ")),
    ),
    h("p", description),
    failure && caution("The last fit failed.", failure),
    check?.rate_changed &&
      caution(
        "Recent earthquakes do not fit this model.",
        `They came at ${number(check.rate_ratio)} times the rate that it expects.`,
      ),
    h(
      "p.fine",
      version
        ? [fitText(model), h("a", { href: linkTo(region, `models/${name}`) }, "Parameters")]
        : "Not fitted yet.",
    ),
  );
}

export const modelCards = (region, models) =>
  GROUPS.map(([target, title]) => {
    const members = models.filter((model) => model.target === target);
    return (
      members.length > 0 && [
        h("h3", title),
        h(
          "div.models",
          members.map((model) => card(region, model)),
        ),
      ]
    );
  });
