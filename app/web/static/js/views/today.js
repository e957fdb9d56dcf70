// Today: the answer first, then the detail. An active sequence goes before the region's forecast.

import { loadFront, otherSequences, sequenceLead } from "../advisory/front.js";
import { loadSequenceMap, sequenceScene } from "../advisory/scene.js";
import { ask, mapLayers, mapModelOf } from "../data.js";
import { h } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { rateShading } from "../map/shading.js";
import { regionLead } from "../parts/headline.js";
import { focusOf, nearYou } from "../parts/near.js";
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
    const layers = advisory.then(async (data) => {
      if (data) return loadSequenceMap(region, data);
      const model = region.default_map_model && mapModelOf(region, await forecast.catch(() => null));
      return model && mapLayers(region, { model, days: 1 });
    });
    const sceneOf = (data) =>
      data.advisory ? sequenceScene(region, data) : { shading: rateShading(data), recent: data.recent };
    where.show(
      [],
      () => layers,
      (data) => data && map.show(sceneOf(data)),
    );
    map.mark(placeOf(state));
    near.element.hidden = !region.default_map_model;
    near.update(region, state);
    const raised = (data) => data?.rates && named([focusOf(data)].filter(Boolean));
    focus.show(
      [],
      () => layers.then(raised),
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
