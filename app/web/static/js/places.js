// Places: their names, and whether a region holds them.

import { get } from "./api.js";

const EARTH_RADIUS_KM = 6371;

export const radians = (degrees) => (degrees * Math.PI) / 180;
export const KM_PER_DEGREE = radians(EARTH_RADIUS_KM);

/** The same longitude, within 180° of `centre`. */
export const unwrap = (longitude, centre = 0) => longitude - 360 * Math.round((longitude - centre) / 360);

export function coordinatesText({ latitude, longitude }) {
  const part = (degrees, sides) => `${Math.abs(degrees).toFixed(2)}°${sides[degrees < 0 ? 1 : 0]}`;
  return `${part(latitude, "NS")}, ${part(unwrap(longitude), "EW")}`;
}

export const pointParameter = ({ latitude, longitude }) =>
  `${latitude.toFixed(2)},${unwrap(longitude).toFixed(2)}`;

/** Such as "18 km NNE of Ridgecrest". Coordinates stand in if the service cannot say. */
export function placeText({ latitude, longitude }) {
  return get("v1/places/nearest", { latitude, longitude }, { reuseSeconds: Infinity }).then(
    (answer) => answer.description,
    () => coordinatesText({ latitude, longitude }),
  );
}

/** The same points, each with its `name`. */
export const named = (points) =>
  Promise.all(points.map(async (point) => ({ ...point, name: await placeText(point) })));

/** The parameters of the address that choose a town, or a bare point. */
export const placeParameters = (point) => ({
  place: pointParameter(point),
  town: point.label ? point.name : null,
});

/** Whether the point lies within the region's outline. */
export function isInside(point, { outline, bounds }) {
  const [x, y] = [unwrap(point.longitude, (bounds.west + bounds.east) / 2), point.latitude];
  const crossings = outline.filter(([x1, y1], n) => {
    const [x0, y0] = outline.at(n - 1);
    return y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
  });
  return crossings.length % 2 === 1;
}
