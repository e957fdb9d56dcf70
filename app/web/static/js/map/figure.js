// A map with its key. It zooms from the globe to one town.

import { h, swap } from "../dom.js";
import { isGlobal, nearestTown, unwrap } from "../places.js";
import { baseLayer } from "./base.js";
import { cellLayer } from "./cells.js";
import { L, latLng, pointAt } from "./leaflet.js";
import { legend } from "./legend.js";
import { markLayer } from "./marks.js";
import { peakOf } from "./shading.js";

const KEYS = "Arrow keys pan, plus and minus zoom, Home resets, and Enter chooses the place at the centre.";
const PANES = { land: 210, cells: 220, lines: 230 }; // under Leaflet's own, which hold the marks and names
const [MAX_ZOOM, TOWN_ZOOM, WORLD_PIXELS] = [12, 9, 256];
const WHOLE_EARTH = { south: -58, north: 72, west: -25, east: 335 }; // cut in the Atlantic, which has few earthquakes
const [HOME_MARGIN, ZONE_MARGIN, LEAST_RADIUS_KM] = [0.03, 0.35, 30];
const PAN_DEGREES = 270;

const boxOf = (region) => (isGlobal(region) ? WHOLE_EARTH : region.bounds);
const middleOf = (region) => (boxOf(region).west + boxOf(region).east) / 2;

function homeOf(region, zone) {
  if (zone) {
    const centre = latLng({ ...zone, longitude: unwrap(zone.longitude, middleOf(region)) });
    return centre.toBounds(2000 * Math.max(zone.radius_km, LEAST_RADIUS_KM)).pad(ZONE_MARGIN);
  }
  const { south, north, west, east } = boxOf(region);
  return L.latLngBounds([south, west], [north, east]).pad(isGlobal(region) ? 0 : HOME_MARGIN);
}

/** With `free`, the wheel and one finger move the map; without it they scroll the page. */
function createMap(pane, region, free) {
  const [middle, moving] = [middleOf(region), !matchMedia("(prefers-reduced-motion: reduce)").matches];
  const map = L.map(pane, {
    attributionControl: false,
    zoomControl: false,
    zoomSnap: 0,
    maxZoom: MAX_ZOOM,
    maxBounds: [
      [-90, Math.max(middle - PAN_DEGREES, -540)],
      [90, Math.min(middle + PAN_DEGREES, 540)],
    ],
    maxBoundsViscosity: 1,
    scrollWheelZoom: free,
    dragging: free || !matchMedia("(pointer: coarse)").matches,
    zoomAnimation: moving,
    inertia: moving,
    trackResize: false,
  });
  Object.entries(PANES).forEach(([name, order]) => (map.createPane(name).style.zIndex = order));
  map.getPane("mapPane").setAttribute("aria-hidden", "true");
  L.control.scale({ imperial: false, maxWidth: 90 }).addTo(map);
  return map;
}

/**
 * `picked(point)` follows a click or Enter. `moved(view)` makes the map free, and hears `{centre, zoom}`, or
 * null at home. That zoom is the magnification: 1 at home, where the region or the scene's `zone` just fits.
 */
export function mapFigure(region, { picked, moved }) {
  const pane = h("div.map-pane", { role: "application" });
  const [credit, key] = [h("p.credit"), h("figcaption.legend")];
  const tool = (label, text, onclick) =>
    h("button", { type: "button", "aria-label": label, title: label, onclick }, text);
  const tools = [
    tool("Zoom in", "+", () => map.zoomIn()),
    tool("Zoom out", "−", () => map.zoomOut()),
    tool("Reset the view", h("i.whole"), () => moveTo(null)),
  ];
  const stage = h(
    "div.stage",
    { "data-base": "loading" },
    pane,
    credit,
    h("div.crosshair"),
    h("p.keys", KEYS),
    h("div.zoom", tools),
  );
  let [map, layers, scene, chosen, view, placing] = [null, null, null, {}, null, false];

  let landmark = null;

  function home() {
    const bounds = homeOf(region, scene.zone);
    const middle = map
      .project(bounds.getNorthWest(), 0)
      .add(map.project(bounds.getSouthEast(), 0))
      .divideBy(2);
    return { centre: map.unproject(middle, 0), level: map.getBoundsZoom(bounds) };
  }

  /** Shows a view of the kind that `moved` hears. */
  function moveTo(next) {
    place(next);
    moved?.(view);
  }

  function place(next) {
    view = next;
    if (!map) return;
    const { centre, level } = home();
    const wanted = view?.centre
      ? latLng({ ...view.centre, longitude: unwrap(view.centre.longitude, centre.lng) })
      : centre;
    placing = true;
    map.setView(wanted, level + Math.log2(view?.zoom ?? 1), { animate: false });
    placing = false;
  }

  function noteMove() {
    if (placing) return;
    view = { centre: pointAt(map.getCenter()), zoom: 2 ** (map.getZoom() - home().level) };
    moved?.(view);
  }

  function onKey({ originalEvent: event }) {
    const act = { Home: () => moveTo(null), Enter: () => picked(pointAt(map.getCenter())) }[event.key];
    if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    act();
  }

  /** Leaflet needs a size, so the map is made when the stage first has one. */
  function fit() {
    if (!scene || !stage.clientWidth) return;
    map ??= createMap(pane, region, Boolean(moved));
    placing = true;
    map.options.minZoom = Math.log2(pane.clientWidth / WORLD_PIXELS);
    map.invalidateSize({ animate: false });
    place(view);
    if (layers) return;
    const report = (state, text) => {
      stage.dataset.base = state;
      credit.textContent = text ?? "";
    };
    layers = {
      base: baseLayer(map, report),
      cells: cellLayer(map),
      marks: markLayer(map, region),
    };
    map.on({ moveend: noteMove, keydown: onKey, click: (event) => picked(pointAt(event.latlng)) });
    draw();
  }

  function draw() {
    if (!scene) return;
    swap(key, legend(scene));
    pane.setAttribute(
      "aria-label",
      [`Map of ${region.title}`, scene.shading?.title, KEYS].filter(Boolean).join(". "),
    );
    if (!layers) return;
    layers.cells.show(scene.shading);
    drawMarks();
  }

  function drawMarks() {
    layers?.marks.show({ ...scene, ...chosen });
    const towns = [chosen.place, landmark].filter((town) => town?.name);
    layers?.base.arrange(
      towns,
      (scene.epicentres ?? []).filter(({ minor }) => !minor).map(({ event }) => event),
    );
  }

  /** Readers know a map by the town at its epicentre or its strongest cell, however small that town is. */
  async function findLandmark(shown) {
    const spot = shown.zone ? shown.epicentres[0].event : shown.shading && peakOf(shown.shading);
    const town = spot && (await nearestTown(spot)).place;
    if (shown !== scene) return;
    landmark = town;
    drawMarks();
  }

  /** `{shading, recent, recentLabel, study, zone, epicentres, note, stale}`; any may be left out. Returns the figure. */
  function show(next) {
    const rehome = !layers || (!view && JSON.stringify(next.zone) !== JSON.stringify(scene.zone));
    scene = next;
    stage.dataset.stamp = region.simulated
      ? "Simulated"
      : (next.stale ?? next.shading?.cells.stale)
        ? "Out of date"
        : "";
    draw();
    findLandmark(next);
    if (rehome) fit();
    return element;
  }

  function mark(point, radiusKm) {
    chosen = { place: point, radiusKm };
    drawMarks();
  }

  /** Moves close enough to a town to see its neighbours. */
  const approach = (point) =>
    map && moveTo({ centre: point, zoom: 2 ** (Math.max(TOWN_ZOOM, map.getZoom()) - home().level) });

  const observer = new ResizeObserver(fit);
  observer.observe(stage);
  addEventListener("themechange", draw);
  addEventListener("printchange", fit);

  function close() {
    observer.disconnect();
    removeEventListener("themechange", draw);
    removeEventListener("printchange", fit);
    map?.off("moveend").stop().remove();
    [map, layers, scene] = [null, null, null];
  }

  const element = h("figure.map", stage, key);
  return { element, show, mark, place, approach, close };
}
