// Map: where earthquakes are expected, and the chance near a chosen place.

import { ask, linkTo, mapLayers, shakingLayers } from "../data.js";
import { h, slot } from "../dom.js";
import { choicesOf, mapControls } from "../map/choices.js";
import { mapFigure } from "../map/figure.js";
import { rateShading, ratioShading, shakingShading } from "../map/shading.js";
import { select } from "../parts/controls.js";
import { downloads } from "../parts/downloads.js";
import { loadNear, nearFigures } from "../parts/near.js";
import { panel } from "../parts/panel.js";
import { townSearch } from "../parts/search.js";
import { shakingLimits } from "../parts/shaking.js";
import { caution, heading, warningsOf } from "../parts/text.js";
import { isInside, placeParameters, pointParameter } from "../places.js";
import { change, link, note, oneOf, placeOf, pointOf } from "../route.js";
import { dateText, timeText } from "../times.js";
import { BELOW_USUAL, chance, number, period, size } from "../words.js";

const RADII_KM = [25, 50, 100, 250];
const SHADINGS = { rate: rateShading, ratio: ratioShading, shaking: shakingShading };

const viewKey = ({ centre, zoom }) => `${centre ?? ""} ${zoom ?? ""}`;

function pastNotice(at) {
  const present = link("a", { view: "map" }, "Show the present one");
  return [at && caution("A past forecast.", [`This is the map of ${dateText(at)}. `, present])];
}

function summary(region, { rates, usual }, query, isRatio) {
  const beside = usual ? ` (usually ${number(usual.total)})` : "";
  return [
    warningsOf(rates, region),
    h(
      "p.explain.total",
      `Expected in the whole region in the ${period(rates.days)} from ${timeText(rates.at)}: `,
      h("b", number(rates.total)),
      `${beside}. That counts every earthquake of ${size(rates.min_magnitude)}, aftershocks included.`,
      rates.in_sample && " In sample: the model was fitted on data that include this day.",
    ),
    isRatio && usual && h("p.fine", BELOW_USUAL),
    h(
      "p.fine",
      "Download this map: ",
      downloads((format) => linkTo(region, "rate-map", { ...query, format }), rates.model),
    ),
  ];
}

const shakingSummary = (region, { shaking }, query, hasPlace) => [
  warningsOf(shaking, region),
  h(
    "p.explain.total",
    `The highest chance anywhere in the ${period(shaking.days)} from ${timeText(shaking.at)} is `,
    h("b", chance(shaking.highest)),
    ".",
    shaking.in_sample && " In sample: the model was fitted on data that include this day.",
  ),
  !hasPlace && shakingLimits(shaking), // a place's figures come with the same
  h(
    "p.fine",
    "Download this map: ",
    downloads((format) => linkTo(region, "shaking-map", { ...query, format }), "shaking", [
      "png",
      "csv",
      "geojson",
      "json",
    ]),
  ),
];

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
  const [menus, past] = [slot("div.controls"), slot("div")];
  const search = townSearch(first, (town) => {
    picked(town);
    map.approach(town);
  });
  const [spots, title] = [panel("div", "the hotspots"), slot("div")];
  const element = h(
    "div.map-view",
    title.element,
    past.element,
    h(
      "div.map-layout",
      search.element,
      picture.element,
      h("div.map-near", h("h2", "Near a place"), near.element, menus.element),
      options.element,
      h("div.map-words", words.element, spots.element),
    ),
  );

  let [nearShown, viewNoted] = [null, null];
  const map = mapFigure(first, {
    picked,
    moved(view) {
      const parameters = {
        centre: view && pointParameter(view.centre),
        zoom: view && Number(view.zoom.toPrecision(3)),
      };
      note(parameters);
      viewNoted = viewKey(parameters);
    },
  });

  async function picked(point) {
    change(placeParameters(point));
    await nearShown; // The answer lies below the map, and could go unseen.
    near.element.querySelector(".chance, .empty")?.scrollIntoView({ block: "nearest" });
  }

  function showNear(region, state, choices, asked) {
    const [place, radius] = [placeOf(state), oneOf(state.radius, RADII_KM, 50)];
    map.mark(place, radius);
    search.show(place?.name);
    nearShown = near.show(
      [asked, place, radius],
      () =>
        choices.then(
          ({ query, shakingQuery }) =>
            place && loadNear(region, place, { ...query, radius_km: radius }, shakingQuery.model),
        ),
      (data) =>
        data
          ? nearFigures(region, place, data, { always: true })
          : h("p.explain", "Find your town, or click the map, for the chances there."),
    );
    const radii = RADII_KM.map((km) => [km, `${km} km`]);
    menus.show([radius], () => select("radius", "Within", radii, radius, (km) => change({ radius: km })));
  }

  function update(region, state) {
    const hasMaps = Boolean(region.default_map_model);
    const subject = state.show === "shaking" ? "shaking is" : "earthquakes are";
    title.show([hasMaps, subject], () =>
      heading(
        region.title,
        `Where ${subject} expected`,
        !hasMaps && "No model that makes maps is fitted for this region.",
      ),
    );
    element.lastChild.hidden = !hasMaps;
    if (!hasMaps) return;
    if (viewKey(state) !== viewNoted) {
      const [centre, zoom] = [pointOf(state.centre), Number(state.zoom) > 0 ? Number(state.zoom) : null];
      map.place((centre || zoom) && { centre, zoom });
      viewNoted = viewKey(state);
    }
    const choices = choicesOf(region, state);
    choices.then(({ query }) => past.show([query.at], () => pastNotice(query.at))).catch(() => {});
    const layers = choices.then(({ show, query, shakingQuery }) =>
      show === "shaking" ? shakingLayers(region, shakingQuery) : mapLayers(region, query),
    );
    const asked = [state.model, state.days, state.magnitude, state.date];
    const hasPlace = Boolean(placeOf(state)) && isInside(placeOf(state), region);
    const display = [state.show, state.intensity, state.quakes, state.hotspots];
    const study =
      state.hotspots === "1" ? ask(region, "hotspots", {}, { reuseSeconds: 3600 }) : Promise.resolve(null);

    options.show(
      [asked, display],
      () => choices,
      (data) => mapControls(state, data),
    );
    words.show(
      [asked, state.show, state.intensity, hasPlace],
      () => Promise.all([layers, choices]),
      ([data, { show, query, shakingQuery }]) =>
        data.shaking
          ? shakingSummary(region, data, shakingQuery, hasPlace)
          : summary(region, data, query, show === "ratio"),
    );
    spots.show(
      [state.hotspots],
      () => study,
      (data) => data && hotspotNote(data),
    );
    picture.show(
      [asked, display],
      () => Promise.all([layers, choices, study.catch(() => null)]),
      ([data, { show }, hotspots]) =>
        map.show({
          shading: SHADINGS[show](data),
          recent: state.quakes === "0" ? null : data.recent,
          study: hotspots,
        }),
    );
    showNear(region, state, choices, asked);
  }

  return { element, update, close: map.close };
}
