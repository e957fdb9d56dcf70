// What is drawn over the colours: the region's edge, earthquakes, hotspots, sequences and the chosen place.

import { h } from "../dom.js";
import { isGlobal, unwrap } from "../places.js";
import { magnitudeText } from "../words.js";
import { L } from "./leaflet.js";

const CROWD_PIXELS = 14;
const STILL = { interactive: false };

/** The copy of a point that is nearest the middle of the view. */
export const inView = (map, { latitude, longitude }) =>
  L.latLng(latitude, unwrap(longitude, map.getCenter().lng));

/** A line over a pale one, so that it shows on any colour. */
const haloed = (className, make) =>
  [`halo ${className}`, className].map((each) => make({ ...STILL, className: each }));

function edge(map, { outline, bounds }) {
  if (isGlobal({ bounds })) return [];
  const middle = (bounds.west + bounds.east) / 2;
  const turn = unwrap(middle, map.getCenter().lng) - middle;
  return L.polygon(
    outline.map(([x, y]) => [y, x + turn]),
    { ...STILL, className: "edge" },
  );
}

function hotspots(map, { hotspots: cells, cell_degrees: step }) {
  const squares = cells.map((cell) => {
    const { lat, lng } = inView(map, cell);
    return [
      [
        [lat, lng],
        [lat, lng + step],
        [lat + step, lng + step],
        [lat + step, lng],
      ],
    ];
  });
  return haloed("hotspot", (options) => L.polygon(squares, options));
}

/** A crowd of aftershocks would hide the colours under it, so only the largest in each spot is drawn. */
function quakes(map, events, smallest) {
  const [taken, view] = [new Set(), map.getBounds().pad(0.2)];
  return [...events]
    .sort((a, b) => b.magnitude - a.magnitude)
    .flatMap((event) => {
      const spot = inView(map, event);
      const key = String(map.project(spot).divideBy(CROWD_PIXELS).round());
      if (taken.has(key) || !view.contains(spot)) return [];
      taken.add(key);
      const radius = Math.max(2.5, 4 + 2.6 * (event.magnitude - smallest));
      return haloed("quake", (options) => L.circleMarker(spot, { ...options, radius }));
    });
}

const circle = (map, className, centre, radiusKm) =>
  haloed(className, (options) => L.circle(inView(map, centre), { ...options, radius: 1000 * radiusKm }));

/** The page lists the same sequences as links, so the keyboard need not stop at each. */
function epicentre(map, { event, open, minor }) {
  if (minor) {
    const options = {
      className: "minor-sequence",
      radius: Math.max(2, 1.6 * (event.magnitude - 4)),
      bubblingMouseEvents: false,
    };
    return L.circleMarker(inView(map, event), options).on("click", open);
  }
  const html = h("span", open && magnitudeText(event.magnitude));
  const size = open ? 12 + 3 * event.magnitude : 22;
  const icon = L.divIcon({ className: open ? "sequence-pin" : "epicentre", html, iconSize: [size, size] });
  const options = { icon, keyboard: false, interactive: Boolean(open), zIndexOffset: 1000 * event.magnitude };
  const marker = L.marker(inView(map, event), options);
  return open ? marker.on("click", open) : marker;
}

export function markLayer(map, region) {
  const group = L.layerGroup().addTo(map);
  let marks = {};

  function draw() {
    const { recent, study, zone, epicentres = [], place, radiusKm } = marks;
    const layers = [
      edge(map, region),
      study && hotspots(map, study),
      recent && quakes(map, recent, region.min_magnitude),
      zone && circle(map, "aftershock-zone", zone, zone.radius_km),
      epicentres.map((each) => epicentre(map, each)),
      place && radiusKm && circle(map, "place", place, radiusKm),
      place &&
        haloed("place spot", (options) => L.circleMarker(inView(map, place), { ...options, radius: 4 })),
    ];
    group.clearLayers();
    layers
      .flat()
      .filter(Boolean)
      .forEach((layer) => group.addLayer(layer));
  }

  function show(next) {
    marks = next;
    draw();
  }

  map.on("moveend", draw);
  return { show };
}
