// Land, coasts, borders and towns, fetched for the part of the Earth in view. Their colours are in map.css.

import { get } from "../api.js";
import { h } from "../dom.js";
import { L } from "./leaflet.js";
import { inView } from "./marks.js";

const PIXELS_PER_TOWN = 20000;
const LETTER_PIXELS = 7;
const BUTTONS = L.point(56, 146); // the corner that they take
const AREAS = ["land", "lake"];

/** The view and a margin, rounded outward so that small moves ask for the same box. */
function boxAround(view) {
  const step = 2 ** Math.round(Math.log2((view.getEast() - view.getWest()) / 4));
  const down = (degrees, least) => Math.max(Math.floor(degrees / step - 0.5) * step, least);
  const up = (degrees, most) => Math.min(Math.ceil(degrees / step + 0.5) * step, most);
  const [south, north] = [down(view.getSouth(), -90), up(view.getNorth(), 90)];
  return { south, north, west: down(view.getWest(), -540), east: up(view.getEast(), 540) };
}

/** The largest towns whose names keep clear of each other, of the edge and of the spots in `taken`. */
function townLabels(map, towns, taken) {
  const [size, labels] = [map.getSize(), []];
  const boxes = taken
    .map((spot) => map.latLngToContainerPoint(inView(map, spot)))
    .map((at) => L.bounds(at.subtract([7, 2]), at.add([7, 2])));
  boxes.push(L.bounds([size.x - BUTTONS.x, 0], [size.x, BUTTONS.y]));
  const frame = L.bounds([0, 0], [size.x, size.y - 34]);
  for (const town of towns) {
    const spot = inView(map, town);
    const [at, length] = [map.latLngToContainerPoint(spot), LETTER_PIXELS * town.name.length + 12];
    const boxOn = (side) => L.bounds(at.add([-8 * side, -14]), at.add([length * side, 14]));
    const side = [1, -1].find(
      (each) => frame.contains(boxOn(each)) && !boxes.some((box) => box.overlaps(boxOn(each))),
    );
    if (!side) continue;
    boxes.push(boxOn(side));
    const icon = L.divIcon({
      className: `town${side < 0 ? " left" : ""}`,
      html: h("span", town.name),
      iconSize: [5, 5],
    });
    if (
      labels.push(L.marker(spot, { icon, interactive: false, keyboard: false })) >
      (size.x * size.y) / PIXELS_PER_TOWN
    )
      break;
  }
  return labels;
}

/** `report(state, credit)` hears of "loading", "ready" and "failed". */
export function baseLayer(map, report) {
  const [shapes, names] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
  let [shown, towns, favoured, taken, turns] = [null, [], [], [], 0];

  function label() {
    const others = towns.filter((town) => !favoured.some(({ name }) => name === town.name));
    names.clearLayers();
    townLabels(map, [...favoured, ...others], taken).forEach((each) => names.addLayer(each));
  }

  function draw({ features }) {
    shapes.clearLayers();
    towns = features
      .filter(({ properties }) => properties.kind === "city")
      .map(
        ({
          properties: { name },
          geometry: {
            coordinates: [longitude, latitude],
          },
        }) => ({ name, latitude, longitude }),
      );
    for (const feature of features.filter(({ properties }) => properties.kind !== "city")) {
      const { kind } = feature.properties;
      const pane = AREAS.includes(kind) ? "land" : "lines";
      for (const className of kind === "coast" ? ["shore", kind] : [kind])
        shapes.addLayer(L.geoJSON(feature, { pane, interactive: false, style: { className } }));
    }
    label();
  }

  async function follow() {
    const turn = ++turns;
    label();
    report("loading", shown?.credit);
    try {
      const base = await get("v1/outlines", boxAround(map.getBounds()), { reuseSeconds: Infinity });
      if (turn !== turns) return;
      if (base !== shown) draw((shown = base));
      report("ready", base.credit);
    } catch {
      if (turn === turns) report("failed", "The coasts and towns could not be loaded.");
    }
  }

  /** Names the towns `first` before any other, and covers none of the points `clear`. */
  function arrange(first, clear) {
    favoured = first.filter((town, n) => first.findIndex(({ name }) => name === town.name) === n);
    taken = clear;
    label();
  }

  map.on("moveend", follow).on("unload", () => turns++);
  follow();
  return { arrange };
}
