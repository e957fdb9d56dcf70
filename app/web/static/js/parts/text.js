// Headings, notes and tables that every view uses.

import { h } from "../dom.js";

export const heading = (eyebrow, title, lead) =>
  h("header.heading", h("p.eyebrow", eyebrow), h("h1", title), lead && h("p.lead", lead));

export const section = (title, lead, ...children) =>
  h("section.section", h("h2", title), lead && h("p.explain", lead), children);

export const tag = (kind, text) => h(`span.tag.${kind}`, text);

export const caution = (title, text) => h("p.caution", h("strong", title), " ", text);

/** An answer's own warnings; those of the region are already at the top of the page. */
export const warningsOf = (answer, region) =>
  answer.warnings.filter((text) => !region.warnings.includes(text)).map((text) => caution("Warning.", text));

/** The first cell of each row names it. A table too wide for the screen scrolls, also by keyboard. */
export function table(name, label, columns, rows) {
  const head = h(
    "tr",
    columns.map((column) => h("th", { scope: "col" }, column)),
  );
  const body = rows.map(([first, ...rest]) =>
    h(
      "tr",
      h("th", { scope: "row" }, first),
      rest.map((cell) => h("td", cell)),
    ),
  );
  const attributes = { id: `table-${name}`, tabindex: 0, role: "region", "aria-label": label };
  return h("div.table", attributes, h("table", h("thead", head), h("tbody", body)));
}
