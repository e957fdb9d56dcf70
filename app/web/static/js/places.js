// Distances, and the names of places.

const EARTH_RADIUS_KM = 6371;
const NAMING_KM = 400;
const POINTS = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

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

/** The cities of a base map, the most important first. */
export const citiesOf = (base) =>
  base.features
    .filter((feature) => feature.properties.kind === "city")
    .map(({ properties, geometry: { coordinates } }) => ({
      name: properties.name,
      longitude: coordinates[0],
      latitude: coordinates[1],
    }));

export function coordinatesText({ latitude, longitude }) {
  const part = (degrees, sides) => `${Math.abs(degrees).toFixed(2)}°${sides[degrees < 0 ? 1 : 0]}`;
  return `${part(latitude, "NS")}, ${part(unwrap(longitude), "EW")}`;
}

export const pointParameter = ({ latitude, longitude }) =>
  `${latitude.toFixed(2)},${unwrap(longitude).toFixed(2)}`;

/** Such as "120 km NE of Bakersfield". */
export function placeText(point, cities) {
  const [km, city] =
    cities.map((each) => [distanceKm(point, each), each]).sort((a, b) => a[0] - b[0])[0] ?? [];
  if (!city || km > NAMING_KM) return coordinatesText(point);
  if (km < 5) return city.name;
  const east = unwrap(point.longitude - city.longitude) * Math.cos(radians(city.latitude));
  const eighths = Math.round(Math.atan2(east, point.latitude - city.latitude) / (Math.PI / 4));
  return `${Math.round(km / 5) * 5} km ${POINTS.at(eighths)} of ${city.name}`;
}

/** Whether the point lies within the region's outline. */
export function isInside(point, { outline, bounds }) {
  const [x, y] = [unwrap(point.longitude, (bounds.west + bounds.east) / 2), point.latitude];
  const crossings = outline.filter(([x1, y1], n) => {
    const [x0, y0] = outline.at(n - 1);
    return y0 > y !== y1 > y && x < x0 + ((y - y0) / (y1 - y0)) * (x1 - x0);
  });
  return crossings.length % 2 === 1;
}
