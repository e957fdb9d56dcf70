// Today: the answer first, then the detail.

import { RECENT_DAYS, ask, events, mapLayers, mapModelOf } from "../data.js";
import { h } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { rateShading } from "../map/shading.js";
import { answersOf, figures, horizonTable } from "../parts/chances.js";
import { segments } from "../parts/controls.js";
import { focusOf, loadNear, nearFigure } from "../parts/near.js";
import { panel } from "../parts/panel.js";
import { quakeList } from "../parts/quakes.js";
import { townSearch } from "../parts/search.js";
import { heading, section, warningsOf } from "../parts/text.js";
import { waitFacts } from "../parts/wait.js";
import { DIVISIONS, zoneTable } from "../parts/zones.js";
import { named, placeParameters, pointParameter } from "../places.js";
import { change, link, oneOf, open, placeOf } from "../route.js";
import { addDays, agoText, dayOf, timeText } from "../times.js";
import { period, size, standing } from "../words.js";

const LISTED = 5;
const RADIUS_KM = 50;

function headline(forecast) {
  if (forecast.stale) return "This forecast is out of date";
  const [{ target, horizons }] = answersOf(forecast);
  const subject = target === "all" ? "An earthquake" : "A new mainshock";
  const rating = standing(horizons[0].probability, horizons[0].usual_probability);
  const text = rating ? `${subject} is ${rating.phrase}` : `The chance of ${subject.toLowerCase()}`;
  return forecast.simulated ? `Simulation: ${text.toLowerCase()}` : text;
}

function disagreement({ horizons, all_earthquakes: any }) {
  const lower = any?.horizons.some((each, n) => each.probability < horizons[n].probability - 0.005);
  return (
    lower &&
    h(
      "p.explain",
      h("b", "The two models disagree just now. "),
      "Any earthquake is at least as likely as a mainshock, so go by the higher figure.",
    )
  );
}

function answer(region, forecast) {
  const what = `The chance of ${size(forecast.min_magnitude)}, region-wide, in the next `;
  const models = answersOf(forecast).map((each) => each.model);
  const made = forecast.stale
    ? `From earthquakes up to ${timeText(forecast.catalog_through)}`
    : `Updated ${timeText(forecast.at)}`;
  return [
    heading(region.title, headline(forecast), [what, h("b", period(forecast.horizons[0].days)), "."]),
    figures(forecast),
    warningsOf(forecast, region),
    disagreement(forecast),
    forecast.target === "mainshocks" &&
      h(
        "p.explain",
        "A mainshock is the largest earthquake of its sequence. After a big one, aftershocks are " +
          "very likely even while the chance of a new mainshock barely moves.",
      ),
    h(
      "p.fine",
      `${made}, by ${models.join(" and ")}. `,
      link("a", { view: "record" }, "How good are these forecasts?"),
    ),
  ];
}

/** The week's last earthquakes or, after a week with none, the last that the forecast knows. */
async function loadLatest(region, forecast) {
  const start = addDays(dayOf(region.catalog_through), -RECENT_DAYS);
  const [week, { at, last_event: last }] = await Promise.all([events(region, { start }), forecast]);
  const latest = week.length ? week.slice(-LISTED).reverse() : [last].filter(Boolean);
  const largest = week.reduce((a, b) => (b.magnitude >= a.magnitude ? b : a), latest[0]);
  return {
    at,
    latest: await named(latest),
    largest: await named(!largest || latest.includes(largest) ? [] : [largest]),
  };
}

function latestList(region, { at, latest, largest }) {
  if (!latest.length) return h("p.empty", "None is on record.");
  const list = (some) => quakeList(some, region, { now: at });
  return [
    list(latest),
    largest.length > 0 && [h("h3", "Largest of that week"), list(largest)],
    region.stale && h("p.fine", `The record stopped ${agoText(region.catalog_through, at)}.`),
  ];
}

function focusLine([point]) {
  if (!point) return h("p.explain", "The chance near any one place is lower than for the whole region.");
  const place = link("a", { view: "map", place: pointParameter(point) }, point.name);
  return h("p.explain.focus", "The chance has risen most here: ", place, ".");
}

export function todayView(first) {
  const lead = panel("div.lead-answer", "the forecast");
  const [where, near] = [panel("div.lead-map", "the map"), panel("div.near", "the chance nearby")];
  const focus = panel("div", "where the chance is raised");
  const search = townSearch(first, (town) => change(placeParameters(town)));
  const [latest, ahead] = [panel("div", "the latest earthquakes"), panel("div", "the days ahead")];
  const [zones, wait] = [panel("div", "the zones"), panel("div.wait", "the wait")];
  const map = mapFigure(first, { picked: (point) => open({ view: "map", place: pointParameter(point) }) });

  const nearSection = section("Near you", null, focus.element, search.element, near.element);
  const zoneSection = section(
    "By zone",
    "The chance of a new mainshock in each part of the region.",
    zones.element,
  );
  const element = h(
    "div.today",
    h("div.hero", lead.element, where.element, h("div.lead-near", nearSection)),
    h(
      "div.columns",
      h(
        "div",
        section(
          "Latest earthquakes",
          "One that you have just felt can take some minutes to appear.",
          latest.element,
        ),
        section("The expected wait", "A long quiet does not make an earthquake due.", wait.element),
      ),
      h(
        "div",
        section("The days ahead", "The chance of at least one, and how many to expect.", ahead.element),
        zoneSection,
      ),
    ),
  );

  function showMap(region, state, forecast) {
    const model = async () => mapModelOf(region, await forecast.catch(() => null));
    const layers = model().then((name) => mapLayers(region, { model: name, days: 1 }));
    where.show(
      [],
      () => layers,
      (data) => map.show({ shading: rateShading(data), recent: data.recent }),
    );
    focus.show([], async () => named([focusOf(await layers)].filter(Boolean)), focusLine);
    const place = placeOf(state);
    map.mark(place, RADIUS_KM);
    search.show(place?.name);
    const loadChance = async () =>
      place && loadNear(region, place, { radius_km: RADIUS_KM, model: await model() });
    near.show([place], loadChance, (data) => data && nearFigure(region, place, data));
  }

  function showZones(region, state, divisions) {
    const chosen = oneOf(
      state.zones,
      divisions.map(([, division]) => division),
    );
    const [model] = divisions.find(([, division]) => division === chosen);
    const options = divisions.map(([, division, label]) => [division, label]);
    zones.show(
      [chosen, options],
      () => ask(region, "forecast", { model }),
      (forecast) => [
        options.length > 1 &&
          h(
            "div.controls",
            segments("zones", "Divide into", options, chosen, (value) => change({ zones: value })),
          ),
        zoneTable(region, forecast, chosen),
      ],
    );
  }

  function update(region, state) {
    const forecast = ask(region, "forecast");
    lead.show(
      [],
      () => forecast,
      (data) => answer(region, data),
    );
    ahead.show([], () => forecast, horizonTable);
    wait.show([], () => forecast, waitFacts);
    latest.show(
      [],
      () => loadLatest(region, forecast),
      (data) => latestList(region, data),
    );
    const divisions = DIVISIONS.filter(([model]) => region.models.includes(model));
    const absent = [
      [where.element, !region.default_map_model],
      [nearSection, !region.default_map_model],
      [zoneSection, !divisions.length],
    ];
    absent.forEach(([part, hidden]) => (part.hidden = hidden));
    if (region.default_map_model) showMap(region, state, forecast);
    if (divisions.length) showZones(region, state, divisions);
  }

  return { element, update, close: map.close };
}
