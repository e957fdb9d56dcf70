// The page of one advisory. It prints on one sheet.

import { countPart, loadCount, spreadPart } from "../advisory/counts.js";
import { loadAdvisory } from "../advisory/data.js";
import { advice, advisoryHeading, cautions, outlook } from "../advisory/lead.js";
import { loadSequenceMap, sequenceScene } from "../advisory/scene.js";
import { changesTable, downloadsPart, loadChanges, magnitudeTable } from "../advisory/tables.js";
import { h } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { button } from "../parts/controls.js";
import { nearYou } from "../parts/near.js";
import { panel } from "../parts/panel.js";
import { section } from "../parts/text.js";
import { placeParameters } from "../places.js";
import { change, link, placeOf } from "../route.js";
import { timeText } from "../times.js";

function opening(region, advisory) {
  const { at, next_issue_at: next, model, in_sample: inSample, periods } = advisory;
  return [
    advisoryHeading(region, advisory),
    cautions(region, advisory),
    periods.length > 0 && [outlook(advisory), advice(region, advisory)],
    h(
      "p.fine",
      `Worked out at ${timeText(at)} by ${model}. `,
      inSample && "In sample: the model was fitted on data that include this time. ",
      next && `The next version is due at ${timeText(next)}.`,
    ),
  ];
}

export function advisoryView(first) {
  const [lead, where] = [panel("div.lead-answer", "the advisory"), panel("div.lead-map", "the map")];
  const [sizes, spread] = [panel("div", "the table"), panel("div.spread", "the spread")];
  const [count, changes] = [
    panel("div.count", "the aftershocks so far"),
    panel("div", "the earlier forecasts"),
  ];
  const files = panel("div", "the downloads");
  const map = mapFigure(first, { picked: (point) => change(placeParameters(point)) });
  const near = nearYou(first);
  const detail = h(
    "div.advisory-detail",
    section(
      "By size and period",
      "The chance of at least one, and the number to expect 19 times in 20.",
      sizes.element,
    ),
    section("How many could come", "The chance of each number.", spread.element),
    section("Aftershocks so far", "The running total, against the forecast.", count.element),
    section("How the forecast has changed", "Each for the 7 days that then lay ahead.", changes.element),
  );
  const keep = section(
    "Keep or share",
    "This page's address stays the same, and always shows the latest forecast.",
    files.element,
    h(
      "div.controls",
      button("print", "Print", () => print()),
      link("a", { view: "advisories" }, "All advisories"),
    ),
  );
  const element = h(
    "div.advisory",
    h("div.hero", lead.element, where.element, near.element),
    detail,
    h("div.keep", keep),
  );

  function update(region, state) {
    const id = state.event ?? "";
    const advisory = loadAdvisory(region, id);
    lead.show(
      [id],
      () => advisory,
      (data) => opening(region, data),
    );
    // The opening says why an advisory could not be loaded; the other parts need not repeat it.
    const known = advisory.catch(() => null);
    const forecasting = known.then((data) => (data?.periods.length ? data : null));
    const part = (shown, loading, inputs, load, render) =>
      shown.show(
        [id, inputs],
        () => loading.then((data) => data && load(data)),
        (data) => data && render(data),
      );
    known.then((data) => {
      if (data && element.isConnected) document.title = `${data.title} · Aftershock advisory · Quakecast`;
      keep.hidden = !data;
      detail.hidden = !data?.periods.length;
      near.element.hidden = data?.status !== "active" || !region.default_map_model;
    });

    const same = (data) => data;
    part(
      where,
      known,
      [],
      (data) => loadSequenceMap(region, data),
      (data) => map.show(sequenceScene(region, data)),
    );
    part(sizes, forecasting, [], same, magnitudeTable);
    part(spread, forecasting, [state.magnitude, state.period], same, (data) => spreadPart(data, state));
    part(count, forecasting, [], (data) => data.band && loadCount(region, data), countPart);
    part(changes, forecasting, [], (data) => loadChanges(region, data), changesTable);
    part(files, known, [], same, (data) => downloadsPart(region, data));
    map.mark(placeOf(state));
    near.update(region, state);
  }

  return { element, update, close: map.close };
}
