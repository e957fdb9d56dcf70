// Today: the answer first, then the detail. An active sequence goes before the region's forecast.

import { loadFront, otherSequences, sequenceLead } from "../advisory/front.js";
import { sequenceScene, shaded } from "../advisory/scene.js";
import { ask, mapLayers, mapModelFor } from "../data.js";
import { h } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { regionLead } from "../parts/headline.js";
import { RADIUS_KM, focusOf, nearYou } from "../parts/near.js";
import { regionOutlook } from "../parts/region.js";
import { panel } from "../parts/panel.js";
import { named, pointParameter } from "../places.js";
import { link, open, placeOf } from "../route.js";

function focusLine([point]) {
  if (!point) return h("p.explain", "The chance near any one place is lower than for the whole region.");
  const place = link("a", { view: "map", place: pointParameter(point) }, point.name);
  return h("p.explain.focus", "The chance has risen most here: ", place, ".");
}

export function todayView(first) {
  const [lead, where] = [panel("div.lead-answer", "the forecast"), panel("div.lead-map", "the map")];
  const [above, below] = [
    panel("div.above", "the aftershock advisories"),
    panel("div.below", "the other advisories"),
  ];
  const focus = panel("div", "where the chance is raised");
  const map = mapFigure(first, { picked: (point) => open({ view: "map", place: pointParameter(point) }) });
  const [near, outlook] = [nearYou(first, focus.element), regionOutlook(first)];
  const element = h(
    "div.today",
    above.element,
    h("div.hero", lead.element, where.element, near.element),
    below.element,
    outlook.element,
  );
  let leader = null;

  function showPlaces(region, state, forecast, advisory) {
    const model = mapModelFor(region, forecast);
    const scene = advisory.then(async (data) => {
      if (data) return sequenceScene(region, data, await model);
      const layers = model && (await mapLayers(region, { model: await model, days: 1 }));
      return layers && { layers, recent: layers.recent };
    });
    where.show(
      [],
      () => scene,
      (data) => data && map.show(shaded(data)),
    );
    map.mark(placeOf(state), RADIUS_KM);
    near.element.hidden = !model;
    if (!model) return;
    near.update(region, state, model);
    const raised = async ({ layers, zone }) => !zone && named([focusOf(layers)].filter(Boolean));
    focus.show(
      [],
      () => scene.then(raised),
      (points) => points && focusLine(points),
    );
  }

  function update(region, state) {
    const [forecast, front] = [ask(region, "forecast"), loadFront(region)];
    // If the advisories fail, that is said at the top, and a sequence that was leading does not give way to calm.
    const leading = front.then(
      ({ advisory }) => (leader = advisory),
      (error) => (leader ? Promise.reject(error) : null),
    );
    const advisory = leading.catch(() => leader);
    above.show(
      [],
      () => front,
      (data) =>
        otherSequences(
          region,
          data.advisory ? "Also in the last 24 hours" : "Aftershocks are still possible",
          data.above,
        ),
    );
    below.show(
      [],
      () => front.catch(() => null),
      (data) => data && otherSequences(region, "Other active advisories", data.below),
    );
    lead.show(
      [],
      () => leading.then(async (data) => [data, !data && (await forecast)]),
      ([data, regional]) => (data ? sequenceLead(region, data) : regionLead(region, regional)),
    );
    showPlaces(region, state, forecast, advisory);
    outlook.update(region, state, forecast, advisory.then(Boolean));
  }

  return { element, update, close: map.close };
}
