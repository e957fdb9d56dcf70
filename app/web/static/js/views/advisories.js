// Advisories: every sequence that has one, newest first.

import { sequenceList } from "../advisory/list.js";
import { ask } from "../data.js";
import { h } from "../dom.js";
import { panel } from "../parts/panel.js";
import { heading } from "../parts/text.js";
import { link } from "../route.js";
import { size } from "../words.js";

const PAGE = 25;

const listing = (region, { advisories, min_magnitude: least, next }, cursor) => [
  h("p.explain", `An earthquake of ${size(least)} gets one, unless it is an aftershock of a larger one.`),
  advisories.length ? sequenceList(region, advisories) : h("p.empty", "None is on record."),
  h(
    "p.controls",
    cursor && link("a", { view: "advisories" }, "Newest"),
    next && link("a", { view: "advisories", cursor: next }, "Older"),
  ),
];

export function advisoriesView(first) {
  const list = panel("div", "the advisories");
  const update = (region, { cursor }) =>
    list.show(
      [cursor],
      () => ask(region, "advisories", { limit: PAGE, cursor }),
      (page) => listing(region, page, cursor),
    );
  return {
    element: h("div.advisories", heading(first.title, "Aftershock advisories"), list.element),
    update,
  };
}
