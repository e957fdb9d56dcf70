// The chances in each zone, each with a sketch of where it lies.

import { h, svg } from "../dom.js";
import { radians, unwrap } from "../places.js";
import { capital, period } from "../words.js";
import { besideUsual } from "./chances.js";
import { table } from "./text.js";

/** The models that give chances by zone: their name, division and label. */
export const DIVISIONS = [
  ["hmm-zones", "named", "Named zones"],
  ["hmm-north-south", "north-south", "North, south"],
  ["hmm-east-west", "east-west", "East, west"],
  ["hmm-quadrants", "quadrants", "Quadrants"],
];

const ringsOf = ({ type, coordinates = [] }) => (type === "MultiPolygon" ? coordinates.flat() : coordinates);

function sketch({ bounds: { south, north, west, east }, outline }, zone) {
  const squeeze = Math.cos(radians((south + north) / 2));
  const corner = ([x, y]) => `${(unwrap(x, (west + east) / 2) - west) * squeeze},${north - y}`;
  const path = (rings) => rings.map((ring) => `M${ring.map(corner).join("L")}Z`).join("");
  return svg(
    "svg.sketch",
    { viewBox: `0 0 ${(east - west) * squeeze} ${north - south}`, "aria-hidden": "true" },
    svg("path.whole", { d: path([outline]) }),
    zone && svg("path.part", { d: path(ringsOf(zone.geometry)) }),
  );
}

export function zoneTable(region, forecast, division) {
  const rows = forecast.horizons[0].zones.map(({ zone: name }, n) => {
    const zone = region.zones.find((each) => each.name === name && each.division === division);
    const label = h("span.zone", sketch(region, zone), capital(name));
    return [label, ...forecast.horizons.map((horizon) => besideUsual(horizon.zones[n]))];
  });
  return table(
    "zones",
    "Chances by zone",
    ["Zone", ...forecast.horizons.map((each) => period(each.days))],
    rows,
  );
}
