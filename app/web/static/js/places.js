// Places: their names, and whether a region holds them.

import { get } from "./api.js";

const EARTH_RADIUS_KM = 6371;

export const radians = (degrees) => (degrees * Math.PI) / 180;
export const KM_PER_DEGREE = radians(EARTH_RADIUS_KM);

/** The same longitude, within 180° of `centre`. */
export const unwrap = (longitude, centre = 0) => longitude - 360 * Math.round((longitude - centre) / 360);

export function distanceKm(a, b) {
  const half = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const across =
    Math.cos(radians(a.latitude)) * Math.cos(radians(b.latitude)) * half(b.longitude - a.longitude);
  return 2 * EARTH_RADIUS_KM * Math.asin(Math.min(1, Math.sqrt(half(b.latitude - a.latitude) + across)));
}

export const isGlobal = ({ bounds }) => bounds.east - bounds.west >= 360;

export function coordinatesText({ latitude, longitude }) {
  const part = (degrees, sides) => `${Math.abs(degrees).toFixed(2)}°${sides[degrees < 0 ? 1 : 0]}`;
  return `${part(latitude, "NS")}, ${part(unwrap(longitude), "EW")}`;
}

export const pointParameter = ({ latitude, longitude }) =>
  `${latitude.toFixed(2)},${unwrap(longitude).toFixed(2)}`;

/** The answer of `/v1/places/nearest`. Coordinates stand in as its `description` if the service cannot say. */
export const nearestTown = ({ latitude, longitude }) =>
  get("v1/places/nearest", { latitude, longitude }, { reuseSeconds: Infinity }).catch(() => ({
    description: coordinatesText({ latitude, longitude }),
  }));

/** Such as "18 km NNE of Ridgecrest". */
export const placeText = async (point) => (await nearestTown(point)).description;

/** That of the town in the description of a `nearestTown`, if it names one. */
export const countryOf = ({ description, place }) =>
  place && description.endsWith(place.name) && place.country;

/** The same points, each with its `name` and `country`. */
export function named(points) {
  const name = (point, near) => ({ ...point, name: near.description, country: countryOf(near) });
  return Promise.all(points.map(async (point) => name(point, await nearestTown(point))));
}

/** Where a region spans the globe, a town's name is not enough. */
export const withCountry = (region, name, country) =>
  isGlobal(region) && country ? `${name}, ${country}` : name;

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
