// Draws one frame of a map.

import { KM_PER_DEGREE, radians } from "../places.js";
import { number } from "../words.js";

const PIXELS_PER_CITY = 20000;

export function paint(context, viewport, scene) {
  const style = getComputedStyle(context.canvas);
  const ink = (name) => style.getPropertyValue(`--map-${name}`);
  const onScreen = (shape) => {
    const path = new Path2D();
    if (shape) path.addPath(shape, viewport.matrix);
    return path;
  };
  const fill = (path, colour) => {
    context.fillStyle = ink(colour);
    context.fill(path, "evenodd");
  };
  const stroke = (path, colour, width, dashes = []) => {
    Object.assign(context, { strokeStyle: ink(colour), lineWidth: width, lineJoin: "round" });
    context.setLineDash(dashes);
    context.stroke(path);
    context.setLineDash([]);
  };
  const write = (text, x, y) => {
    Object.assign(context, { strokeStyle: ink("halo"), fillStyle: ink("ink"), lineWidth: 3 });
    context.strokeText(text, x, y);
    context.fillText(text, x, y);
  };
  const pen = { context, viewport, fill, stroke, write };

  Object.assign(context, {
    font: `600 12.5px ${style.fontFamily}`,
    textBaseline: "middle",
    fillStyle: ink("sea"),
  });
  context.fillRect(0, 0, viewport.width, viewport.height);
  fill(onScreen(scene.shapes.land), "land");
  fill(onScreen(scene.shapes.lake), "sea");
  paintCells(pen, scene.image);
  stroke(onScreen(scene.shapes.state), "line", 0.7);
  stroke(onScreen(scene.shapes.border), "line", 1.1);
  stroke(onScreen(scene.shapes.coast), "coast", 0.9);
  stroke(onScreen(scene.outline), "line", 1, [3, 3]);
  stroke(onScreen(scene.hotspots), "halo", 3);
  stroke(onScreen(scene.hotspots), "hotspot", 1.5);
  paintQuakes(pen, scene.recent, scene.smallest);
  if (scene.place) paintPlace(pen, scene.place, scene.radiusKm);
  paintCities(pen, scene.cities);
  paintScaleBar(pen);
}

function oval([x, y], across, up = across) {
  const path = new Path2D();
  path.ellipse(x, y, across, up, 0, 0, 2 * Math.PI);
  return path;
}

function paintCells({ context, viewport }, image) {
  const { south, north, west, east } = viewport.bounds;
  context.save();
  context.setTransform(context.getTransform().multiply(viewport.matrix));
  Object.assign(context, { imageSmoothingEnabled: false, globalAlpha: 0.92 });
  context.drawImage(image, west, south, east - west, north - south);
  context.restore();
}

/** A crowd of aftershocks would hide the colours under it, so only the largest in each spot is drawn. */
function paintQuakes({ viewport, stroke }, events, smallest) {
  const taken = new Set();
  for (const event of [...events].sort((a, b) => b.magnitude - a.magnitude)) {
    const spot = viewport.toScreen(event);
    const key = String(spot.map((pixels) => Math.round(pixels / 14)));
    if (taken.has(key)) continue;
    taken.add(key);
    const ring = oval(spot, Math.max(2.5, 4 + 2.6 * (event.magnitude - smallest)));
    stroke(ring, "halo", 2.6);
    stroke(ring, "ink", 1.1);
  }
}

function paintCities({ context, viewport, fill, stroke, write }, cities) {
  const { width, height } = viewport;
  const labels = [];
  for (const city of cities) {
    const [x, y] = viewport.toScreen(city);
    const box = { left: x - 8, right: x + 14 + context.measureText(city.name).width, y };
    const clashes = (other) => box.left < other.right && other.left < box.right && Math.abs(other.y - y) < 20;
    if (box.left < 0 || box.right > width || y < 12 || y > height - 40 || labels.some(clashes)) continue;
    const dot = new Path2D();
    dot.rect(x - 2, y - 2, 4, 4);
    stroke(dot, "halo", 2);
    fill(dot, "ink");
    write(city.name, x + 6, y);
    if (labels.push(box) > (width * height) / PIXELS_PER_CITY) return;
  }
}

function paintPlace({ viewport, fill, stroke }, place, radiusKm) {
  const [spot, up] = [viewport.toScreen(place), (radiusKm / KM_PER_DEGREE) * viewport.scale];
  const circle = oval(spot, (up * viewport.squeeze) / Math.max(0.01, Math.cos(radians(place.latitude))), up);
  for (const path of [circle, oval(spot, 2.5)]) {
    stroke(path, "halo", 5);
    stroke(path, "place", 2.4);
  }
  fill(oval(spot, 2.5), "place");
}

function paintScaleBar({ viewport, stroke, write }) {
  const kmPerPixel =
    (KM_PER_DEGREE * Math.cos(radians(viewport.centre.latitude))) / (viewport.scale * viewport.squeeze);
  const decade = 10 ** Math.floor(Math.log10(90 * kmPerPixel));
  const km = [5, 2, 1].map((step) => step * decade).find((each) => each <= 90 * kmPerPixel);
  if (!km) return;
  const y = viewport.height - 26;
  stroke(new Path2D(`M14 ${y - 4}v4h${km / kmPerPixel}v-4`), "ink", 1.2);
  write(`${number(km)} km`, 18, y - 12);
}
