// A rate map as an image with one pixel per cell.

import { RATIO_SCALE, painter, rateScale } from "./colours.js";

/** The value of each cell, and the scale that colours them. */
export function shadingOf({ rates, usual, ratio }) {
  if (!ratio || !usual) return { values: rates.rates, scale: rateScale(usual ?? rates) };
  return {
    values: rates.rates.map((rate, n) => (usual.rates[n] ? rate / usual.rates[n] : 1)),
    scale: RATIO_SCALE,
  };
}

/** Rows run from south to north. */
export function cellImage(viewport, rates, { values, scale }) {
  const [{ south, north, west, east }, step] = [viewport.bounds, rates.cell_degrees];
  const [width, height] = [Math.round((east - west) / step), Math.round((north - south) / step)];
  const [pixels, colour] = [new ImageData(width, height), painter(scale)];
  values.forEach((value, n) => {
    const column = Math.floor((viewport.near(rates.longitude[n] + step / 2) - west) / step);
    const row = Math.round((rates.latitude[n] - south) / step);
    pixels.data.set([...colour(value), 255], 4 * (row * width + column));
  });
  const image = Object.assign(document.createElement("canvas"), { width, height });
  image.getContext("2d").putImageData(pixels, 0, 0);
  return image;
}
