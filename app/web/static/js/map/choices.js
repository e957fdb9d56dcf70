// What the Map view lets the reader choose.

import { USUAL_MAP, ask, fittedModels, mapModelOf } from "../data.js";
import { h } from "../dom.js";
import { checkbox, segments, select } from "../parts/controls.js";
import { change, oneOf } from "../route.js";
import { isDay } from "../times.js";
import { DAMAGING_INTENSITY, INTENSITIES, magnitudeOf, period } from "../words.js";

const HORIZONS = [1, 5, 10, 30];
const SHADINGS = { rate: "Number", ratio: "Ratio to usual", shaking: "Shaking" };

/** The choices in the address, each replaced by its default where it is missing or impossible. */
export async function choicesOf(region, state) {
  const [models, forecast] = await Promise.all([
    fittedModels(region, "where"),
    ask(region, "forecast").catch(() => null),
  ]);
  const named = (name) => models.find((each) => each.name === name);
  const model = named(state.model) ?? named(mapModelOf(region, forecast)) ?? models[0];
  const horizons = HORIZONS.filter((days) => days <= model.max_days);
  const least = magnitudeOf(region.min_magnitude);
  const magnitudes = [
    least,
    ...[1, 2, 3].map((more) => Math.floor(least) + more).filter((each) => each <= 8),
  ];
  const magnitude = oneOf(state.magnitude, magnitudes);
  const query = {
    model: model.name,
    days: oneOf(state.days, horizons),
    min_magnitude: magnitude === least ? null : magnitude,
    at: isDay(state.date) ? `${state.date}T${region.publish_at}Z` : null,
  };
  const shadings = ["rate", ...(region.models.includes(USUAL_MAP) ? ["ratio"] : []), "shaking"];
  const intensity = oneOf(state.intensity, Object.keys(INTENSITIES).map(Number), DAMAGING_INTENSITY);
  // Unless the reader names a model, the service chooses for shaking, and may go by an advisory.
  const shakingQuery = { intensity, days: query.days, at: query.at, model: named(state.model)?.name };
  return {
    shadings,
    show: oneOf(state.show, shadings),
    shakingQuery,
    names: models.map((each) => each.name),
    description: model.description,
    horizons,
    magnitudes,
    magnitude,
    query,
  };
}

export function mapControls(state, choices) {
  const { shadings, show, names, description, horizons, magnitudes, magnitude, query, shakingQuery } =
    choices;
  const choice = (name, label, options, value) =>
    segments(name, label, options, value, (chosen) => change({ [name]: chosen }));
  const intensities = Object.entries(INTENSITIES).map(([each, { name }]) => [Number(each), name]);
  return h(
    "div.controls.stacked",
    choice(
      "show",
      "Colour by",
      shadings.map((each) => [each, SHADINGS[each]]),
      show,
    ),
    choice(
      "days",
      "Period",
      horizons.map((days) => [days, period(days)]),
      query.days,
    ),
    show === "shaking"
      ? choice("intensity", "Strength", intensities, shakingQuery.intensity)
      : choice(
          "magnitude",
          "Magnitude",
          magnitudes.map((each) => [each, `${each}+`]),
          magnitude,
        ),
    h(
      "div",
      select(
        "model",
        "Model",
        names.map((name) => [name, name]),
        query.model,
        (model) => change({ model }),
      ),
      h("p.fine", description),
    ),
    h(
      "fieldset.field",
      h("legend", "Layers"),
      checkbox("quakes", "Recent earthquakes", state.quakes !== "0", (on) =>
        change({ quakes: on ? null : 0 }),
      ),
      checkbox("hotspots", "Long-term hotspots", state.hotspots === "1", (on) =>
        change({ hotspots: on ? 1 : null }),
      ),
    ),
  );
}
