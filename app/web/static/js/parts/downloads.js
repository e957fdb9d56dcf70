// Links to a map in every format.

import { h } from "../dom.js";

const FORMATS = { png: "PNG", csv: "CSV", geojson: "GeoJSON", json: "JSON", csep: "CSEP" };

export function downloads(hrefOf, model, formats = Object.keys(FORMATS)) {
  const links = formats.map((format) =>
    h(
      "a",
      { href: hrefOf(format), download: true, "aria-label": `${model} map as ${FORMATS[format]}` },
      FORMATS[format],
    ),
  );
  return h("span.downloads", links);
}
