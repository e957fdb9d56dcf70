// Outlines as canvas paths, in degrees east and north.

function pathOf(lines) {
  const path = new Path2D();
  lines.forEach((line) => line.forEach(([x, y], n) => (n ? path.lineTo(x, y) : path.moveTo(x, y))));
  return path;
}

/** One path for each kind of feature: land, lake, coast, border, state. */
export function baseShapes(base) {
  const drawn = base.features.filter(({ geometry }) => geometry.type !== "Point");
  return Object.fromEntries(
    drawn.map(({ properties, geometry: { type, coordinates } }) => [
      properties.kind,
      pathOf(type === "MultiPolygon" ? coordinates.flat() : coordinates),
    ]),
  );
}

export const regionShape = ({ outline }) => pathOf([[...outline, outline[0]]]);

export function hotspotShape({ hotspots, cell_degrees: step }, viewport) {
  const path = new Path2D();
  hotspots.forEach((spot) =>
    path.rect(viewport.near(spot.longitude + step / 2) - step / 2, spot.latitude, step, step),
  );
  return path;
}
