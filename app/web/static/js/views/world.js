// Today for a region that spans the globe: a map and a list of the active sequences.

import { activeSequences } from "../advisory/data.js";
import { pinsOf, sequenceList } from "../advisory/list.js";
import { ask } from "../data.js";
import { h } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { button } from "../parts/controls.js";
import { nearYou } from "../parts/near.js";
import { regionOutlook } from "../parts/region.js";
import { panel } from "../parts/panel.js";
import { heading } from "../parts/text.js";
import { distanceKm, placeParameters } from "../places.js";
import { change, link, placeOf } from "../route.js";
import { counted } from "../words.js";

const [LISTED, LISTED_MORE] = [8, 40];

function opening(region, entries) {
  const title = `${region.simulated ? "Simulation: where" : "Where"} aftershocks are expected`;
  const count = entries.length
    ? `${counted(entries.length, "sequence")} of the past year ${entries.length === 1 ? "has" : "have"} an active advisory.`
    : "No advisory is active.";
  return heading(region.title, title, `${count} For official advice, follow your local emergency services.`);
}

/** The liveliest sequences or, with a `place`, the nearest. */
function choose(entries, place, more) {
  const away = (entry) => ({ ...entry, awayKm: distanceKm(place, entry.mainshock) });
  const ordered = place ? entries.map(away).sort((a, b) => a.awayKm - b.awayKm) : entries;
  return ordered.slice(0, more ? LISTED_MORE : LISTED);
}

const listing = (region, listed, place, more) =>
  listed.length > 0 && [
    h("h2", place ? `Nearest to ${place.name ?? "the chosen place"}` : "The most active now"),
    sequenceList(region, listed),
    h(
      "p.controls",
      listed.length >= LISTED &&
        button("more", more ? "Show fewer" : "Show more", () => change({ more: more ? null : 1 })),
      link("a", { view: "advisories" }, "All advisories"),
    ),
  ];

export function worldView(first) {
  const [lead, where] = [panel("div.lead-answer", "the sequences"), panel("div", "the map")];
  const list = panel("div.world-list", "the list of sequences");
  const map = mapFigure(first, { picked: (point) => change(placeParameters(point)) });
  const [near, outlook] = [nearYou(first), regionOutlook(first)];
  const element = h(
    "div.today",
    h("div.world-front", lead.element, where.element, near.element, list.element),
    outlook.element,
  );

  function update(region, state) {
    const [entries, forecast] = [activeSequences(region), region.ready && ask(region, "forecast")];
    const [place, more] = [placeOf(state), state.more === "1"];
    const listed = async () => [
      choose(await entries, place, more),
      await entries,
      region.catalog_through,
      region.stale,
    ];
    lead.show(
      [],
      () => entries,
      (data) => opening(region, data),
    );
    list.show([place, more], listed, ([data]) => listing(region, data, place, more));
    where.show([place, more], listed, ([some, all]) =>
      map.show({ epicentres: pinsOf(region, all, some), stale: region.stale }),
    );
    map.mark(place);
    near.update(region, state);
    outlook.element.hidden = !forecast;
    if (forecast) outlook.update(region, state, forecast, Promise.resolve(true));
  }

  return { element, update, close: map.close };
}
