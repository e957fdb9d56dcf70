// What the Map view lets the reader choose.

import { USUAL_MAP, ask, fittedModels, mapModelOf } from "../data.js";
import { h } from "../dom.js";
import { checkbox, segments, select } from "../parts/controls.js";
import { change, oneOf } from "../route.js";
import { isDay } from "../times.js";
import { magnitudeOf, period } from "../words.js";

const HORIZONS = [1, 5, 10, 30];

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
  return {
    names: models.map((each) => each.name),
    description: model.description,
    horizons,
    magnitudes,
    magnitude,
    query,
  };
}

export function mapControls(region, state, { names, description, horizons, magnitudes, magnitude, query }) {
  const set = (name) => (value) => change({ [name]: value });
  const shadings = [
    ["rate", "Expected number"],
    ["ratio", "Ratio to usual"],
  ];
  return h(
    "div.controls.stacked",
    segments(
      "days",
      "Period",
      horizons.map((days) => [days, period(days)]),
      query.days,
      set("days"),
    ),
    segments(
      "magnitude",
      "Magnitude",
      magnitudes.map((each) => [each, `${each}+`]),
      magnitude,
      set("magnitude"),
    ),
    region.models.includes(USUAL_MAP) &&
      segments("show", "Colour by", shadings, oneOf(state.show, ["rate", "ratio"]), set("show")),
    h(
      "div",
      select(
        "model",
        "Model",
        names.map((name) => [name, name]),
        query.model,
        set("model"),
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
