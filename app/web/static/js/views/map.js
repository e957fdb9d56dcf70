// Map: where earthquakes are expected, and the chance near a chosen place.

import { USUAL_MAP, ask, fittedModels, linkTo, mapLayers, mapModelOf, outlines } from "../data.js";
import { h, slot } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { checkbox, segments, select } from "../parts/controls.js";
import { downloads } from "../parts/downloads.js";
import { cityMenu, loadNear, nearFigure } from "../parts/near.js";
import { panel } from "../parts/panel.js";
import { caution, heading, warningsOf } from "../parts/text.js";
import { pointParameter } from "../places.js";
import { change, link, note, oneOf, pointOf } from "../route.js";
import { dateText, isDay, timeText } from "../times.js";
import { magnitudeOf, number, period, size } from "../words.js";

const HORIZONS = [1, 5, 10, 30];
const RADII_KM = [25, 50, 100, 250];
const NOTE_AFTER_MS = 200;

/** The choices in the address, each replaced by its default where it is missing or impossible. */
async function choicesOf(region, state) {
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

function controls(region, state, { names, description, horizons, magnitudes, magnitude, query }) {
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

function summary(region, { rates, usual }, query) {
  const beside = usual ? ` (usually ${number(usual.total)})` : "";
  return [
    query.at &&
      caution("A past forecast.", [
        `This is the map of ${dateText(rates.at)}. `,
        link("a", { view: "map" }, "Show the present one"),
      ]),
    warningsOf(rates, region),
    h(
      "p.explain.total",
      `Expected in the whole region in the ${period(rates.days)} from ${timeText(rates.at)}: `,
      h("b", number(rates.total)),
      `${beside}. That counts every earthquake of ${size(rates.min_magnitude)}, aftershocks included.`,
      rates.in_sample && " In sample: the model was fitted on data that include this day.",
    ),
    h(
      "p.fine",
      "Download this map: ",
      downloads((format) => linkTo(region, "rate-map", { ...query, format }), rates.model),
    ),
  ];
}

const hotspotNote = (study) => [
  h(
    "p.fine",
    `Hotspots are cells whose activity changed most from ${dateText(study.t1)} to ${dateText(study.t2)}. ` +
      `They point to where ${size(study.target_magnitude)} may strike over about a decade, and say nothing about the coming days.`,
  ),
  study.warnings.map((text) => caution("Warning.", text)),
];

export function mapView(first) {
  const [picture, words] = [panel("div.map-picture", "the map"), panel("div", "the map's totals")];
  const [options, near] = [panel("div.map-options", "the choices"), panel("div", "the chance nearby")];
  const menus = panel("div", "the cities");
  const [spots, title] = [panel("div", "the hotspots"), slot("div")];
  const element = h(
    "div.map-view",
    title.element,
    h(
      "div.map-layout",
      picture.element,
      h("div.map-near", h("h2", "Near a place"), near.element, menus.element),
      options.element,
      h("div.map-words", words.element, spots.element),
    ),
  );

  let timer = null;
  const noteViewport = ({ zoom, centre, middle }) => {
    const isHome = zoom === 1 && pointParameter(centre) === pointParameter(middle);
    note({ centre: isHome ? null : pointParameter(centre), zoom: isHome ? null : zoom.toFixed(2) });
    timer = null;
  };
  const map = mapFigure(first, {
    picked: (point) => change({ place: pointParameter(point) }),
    moved(viewport) {
      clearTimeout(timer);
      timer = setTimeout(noteViewport, NOTE_AFTER_MS, viewport);
    },
  });

  function showNear(region, state, choices, asked) {
    const [place, radius] = [pointOf(state.place), oneOf(state.radius, RADII_KM, 50)];
    map.mark(place, radius);
    near.show(
      [asked, place, radius],
      async () => place && loadNear(region, place, { ...(await choices).query, radius_km: radius }),
      (data) =>
        data
          ? nearFigure(region, place, data)
          : h("p.explain", "Click or tap the map for the chance near that place."),
    );
    menus.show(
      [place, radius],
      () => outlines(region),
      (base) =>
        h(
          "div.controls",
          cityMenu(region, base, state.place, (chosen) => change({ place: chosen })),
          select(
            "radius",
            "Within",
            RADII_KM.map((km) => [km, `${km} km`]),
            radius,
            (km) => change({ radius: km }),
          ),
        ),
    );
  }

  function update(region, state) {
    const hasMaps = Boolean(region.default_map_model);
    title.show([hasMaps], () =>
      heading(
        region.title,
        "Where earthquakes are expected",
        !hasMaps && "No model that makes maps is fitted for this region.",
      ),
    );
    element.lastChild.hidden = !hasMaps;
    if (!hasMaps) return;
    if (!timer) {
      const { viewport } = map;
      const { latitude, longitude } = pointOf(state.centre) ?? viewport.middle;
      viewport.moveTo({ latitude, longitude: viewport.near(longitude) }, Number(state.zoom) || 1);
    }
    const choices = choicesOf(region, state);
    const layers = choices.then(({ query }) => mapLayers(region, query));
    const asked = [state.model, state.days, state.magnitude, state.date];
    const display = [state.show, state.quakes, state.hotspots];
    const study =
      state.hotspots === "1" ? ask(region, "hotspots", {}, { reuseSeconds: 3600 }) : Promise.resolve(null);

    options.show(
      [asked, display],
      () => choices,
      (data) => controls(region, state, data),
    );
    words.show(
      asked,
      () => Promise.all([layers, choices]),
      ([data, { query }]) => summary(region, data, query),
    );
    spots.show(
      [state.hotspots],
      () => study,
      (data) => data && hotspotNote(data),
    );
    picture.show(
      [asked, display],
      () => Promise.all([layers, study.catch(() => null)]),
      ([data, hotspots]) => {
        map.show({
          ...data,
          hotspots,
          ratio: state.show === "ratio",
          recent: state.quakes === "0" ? null : data.recent,
        });
        return map.element;
      },
    );
    showNear(region, state, choices, asked);
  }

  function close() {
    clearTimeout(timer);
    map.close();
  }

  return { element, update, close };
}
