// Links to a map in every format.

import { h } from "../dom.js";

const FORMATS = { png: "PNG", csv: "CSV", geojson: "GeoJSON", json: "JSON", csep: "CSEP" };

export function downloads(hrefOf, model) {
  const links = Object.entries(FORMATS).map(([format, name]) =>
    h("a", { href: hrefOf(format), download: true, "aria-label": `${model} map as ${name}` }, name),
  );
  return h("span.downloads", links);
}
