// The coloured cells, painted afresh for each view so that they are sharp at any zoom and on either side of 180°.

import { h } from "../dom.js";
import { painter } from "./colours.js";
import { L } from "./leaflet.js";

const BEYOND_VIEW = 0.4;

/** The grid as rows of pixels, from south to north. A place without a cell is transparent. */
function latticeOf({ cells, values, scale }) {
  const step = cells.cell_degrees;
  const [west, south] = [cells.longitude[0], cells.latitude.reduce((a, b) => Math.min(a, b))]; // they run eastward
  const columnOf = (longitude) => Math.floor(((((longitude - west) % 360) + 360) % 360) / step);
  const rowOf = (latitude) => Math.floor((latitude - south) / step);
  const columns = columnOf(cells.longitude.at(-1) + step / 2) + 1;
  const rows = rowOf(cells.latitude.reduce((a, b) => Math.max(a, b)) + step / 2) + 1;
  const [bytes, colour] = [new Uint8ClampedArray(4 * columns * rows), painter(scale)];
  values.forEach((value, n) => {
    const at = rowOf(cells.latitude[n] + step / 2) * columns + columnOf(cells.longitude[n] + step / 2);
    bytes.set([...colour(value), 255], 4 * at);
  });
  const pixels = new Uint32Array(bytes.buffer);
  return { columnOf, rowOf, row: (n) => (n < 0 ? [] : pixels.subarray(n * columns, (n + 1) * columns)) };
}

export function cellLayer(map) {
  const canvas = h("canvas.cells");
  const overlay = L.svgOverlay(canvas, map.getBounds(), { pane: "cells" }).addTo(map);
  let lattice = null;

  function draw() {
    canvas.hidden = !lattice;
    if (!lattice) return;
    const [view, world] = [map.getPixelBounds().pad(BEYOND_VIEW), map.getPixelWorldBounds()];
    const [left, top] = [Math.round(view.min.x), Math.ceil(Math.max(view.min.y, world.min.y))];
    const [width, height] = [
      Math.round(view.max.x) - left,
      Math.floor(Math.min(view.max.y, world.max.y)) - top,
    ];
    if (width < 1 || height < 1) return;
    const at = (x, y) => map.unproject([left + x, top + y]);
    const columns = Array.from({ length: width }, (_, x) => lattice.columnOf(at(x + 0.5, 0).lng));
    const image = new ImageData(width, height);
    const pixels = new Uint32Array(image.data.buffer);
    for (let y = 0, last = null, line; y < height; y++) {
      const n = lattice.rowOf(at(0, y + 0.5).lat);
      if (n !== last) {
        const row = lattice.row((last = n));
        line = Uint32Array.from(columns, (column) => row[column] ?? 0);
      }
      pixels.set(line, y * width);
    }
    Object.assign(canvas, { width, height }).getContext("2d").putImageData(image, 0, 0);
    overlay.setBounds(L.latLngBounds(at(0, 0), at(width, height)));
  }

  function show(shading) {
    lattice = shading && latticeOf(shading);
    draw();
  }

  map.on("moveend", draw);
  return { show };
}
