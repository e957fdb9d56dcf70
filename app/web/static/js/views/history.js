// History: the daily chances over a period, and the forecast and map of one chosen day.

import { ask, events, fittedModels, mapLayers, mapModelOf } from "../data.js";
import { h, slot } from "../dom.js";
import { mapFigure } from "../map/figure.js";
import { rateShading } from "../map/shading.js";
import { button, segments, select } from "../parts/controls.js";
import { dayPart, followedPart, loadDay } from "../parts/day.js";
import { panel } from "../parts/panel.js";
import { dayStepper } from "../parts/stepper.js";
import { chancesPart, eventsPart, statesPart } from "../parts/strips.js";
import { heading } from "../parts/text.js";
import { pointParameter } from "../places.js";
import { change, oneOf, open } from "../route.js";
import { DAY, addDays, dateText, dayOf, isDay, millis } from "../times.js";
import { magnitudeText, period } from "../words.js";

const SPANS = [
  [30, "Month"],
  [90, "3 months"],
  [365, "Year"],
  [1095, "3 years"],
];
const HORIZONS = [1, 5, 10];
const LARGE_EVENTS = 20;

const within = (day, first, last) => [first, day, last].sort()[1];

/** The days whose forecast time the catalogue reaches, and the conversions between the two. */
function calendarOf(region) {
  const hour = millis(`1970-01-01T${region.publish_at}Z`);
  const dayAt = (time) => dayOf(millis(time) - hour);
  const first = addDays(dayAt(region.coverage[0].start), 1);
  const last = [first, dayAt(region.catalog_through)].sort()[1];
  return { first, last, dayAt, timeOf: (day) => `${day}T${region.publish_at}Z` };
}

/** The period on show stays put while the chosen day lies in it, and otherwise centres on that day. */
function periodAround(date, span, shown, { first, last }) {
  if (shown?.span === span && shown.start <= date && date < shown.end) return shown;
  const start = within(addDays(date, -Math.floor(span / 2)), first, last);
  const end = within(addDays(start, span), first, addDays(last, 1));
  return { span, start: within(addDays(end, -span), first, last), end };
}

async function loadChoices(region) {
  const [models, large] = await Promise.all([
    fittedModels(region, "when"),
    events(region, { min_magnitude: Math.min(10, region.min_magnitude + 1.5), mainshocks: true }),
  ]);
  const bar = large.map((event) => event.magnitude).sort((a, b) => b - a)[LARGE_EVENTS - 1] ?? -Infinity;
  return { models, large: large.filter((event) => event.magnitude >= bar).reverse() };
}

function controls({ models, large }, { model, days, span }, calendar, date) {
  const set = (name) => (value) => change({ [name]: value });
  const jumps = large.map(({ time, magnitude }) => [
    calendar.dayAt(time),
    `${dateText(time)}, M${magnitudeText(magnitude)}`,
  ]);
  return h(
    "div.controls",
    segments("span", "Show", SPANS, span, set("span")),
    segments(
      "days",
      "Chance within",
      HORIZONS.map((each) => [each, period(each)]),
      days,
      set("days"),
    ),
    select(
      "model",
      "Model",
      models.map(({ name }) => [name, name]),
      model,
      set("model"),
    ),
    jumps.length > 0 &&
      select("jump", "Go to a large earthquake", [["", "Choose…"], ...jumps], date, set("date")),
  );
}

export function historyView(first) {
  const [options, quakes] = [panel("div", "the choices"), panel("div.strip-part", "the earthquakes")];
  const [any, own] = [
    panel("div.strip-part", "the chances of any earthquake"),
    panel("div.strip-part", "the daily chances"),
  ];
  const [states, day, where] = [
    panel("div", "the hidden state"),
    panel("div.day", "that day's forecast"),
    panel("div.day-map", "that day's map"),
  ];
  const followed = panel("div.followed", "what followed");
  const [stepper, range] = [dayStepper((date) => change({ date })), slot("div.range")];
  let [shown, date] = [null, null];
  const map = mapFigure(first, {
    picked: (point) => open({ view: "map", date, place: pointParameter(point) }),
  });
  const element = h(
    "div.history",
    heading(
      first.title,
      "How the chances have moved",
      "Pick a day on the charts, or step through a sequence one day at a time.",
    ),
    options.element,
    h("div.daybar", stepper.element, range.element),
    h(
      "div.history-layout",
      h("div.strips", quakes.element, any.element, own.element, states.element),
      h("div.chosen-day", day.element, where.element),
      followed.element,
    ),
  );

  function showStrips(region, calendar, { model, days }) {
    const [start, end] = [shown.start, shown.end].map(calendar.timeOf);
    const pick = (time) => change({ date: within(calendar.dayAt(time), calendar.first, calendar.last) });
    const axis = { start: millis(start), end: millis(end), picked: millis(calendar.timeOf(date)), pick };
    const inputs = [start, end, model, days];
    // A series can take seconds to compute, so stepping from day to day does not ask for it again.
    const reuse = { reuseSeconds: 300 };
    const series = ask(region, "history", { start, end, days, model }, reuse);
    const withDate = async (loading) => ({ data: await loading, date });

    const listed = events(region, { start, end, min_magnitude: region.min_magnitude });
    quakes.show(
      [start, end],
      () => withDate(listed),
      ({ data }) => eventsPart(region, data, axis),
    );
    own.show(
      inputs,
      () => withDate(series),
      ({ data }) => chancesPart(data, axis),
    );

    const loadAny = async () => {
      const [{ target }, models] = await Promise.all([series, fittedModels(region, "when")]);
      const able =
        target !== "all" && models.some((each) => each.target === "all" && each.name !== "smoothed");
      return able ? ask(region, "history", { start, end, days, target: "all" }, reuse) : null;
    };
    any.show(
      inputs,
      () => withDate(loadAny()),
      ({ data }) => data && chancesPart(data, axis),
    );

    const loadStates = async () => {
      const answer = await series;
      if (!answer.points[0]?.states.length) return null;
      const later = dayOf(axis.end + 365 * DAY);
      return [answer, await ask(region, `models/${model}/states`, { start, end: later }, reuse)];
    };
    states.show(
      inputs,
      () => withDate(loadStates()),
      ({ data }) => data && statesPart(...data, axis),
    );
  }

  function showDay(region, calendar, { model, days }) {
    const at = calendar.timeOf(date);
    const chosen = date;
    const loading = loadDay(region, chosen, { at, days, model });
    day.show(
      [at, days, model],
      () => loading,
      (data) => dayPart(region, chosen, data),
    );
    followed.show(
      [at, days, model],
      () => loading,
      (data) => followedPart(region, chosen, data),
    );
    where.element.hidden = !region.default_map_model;
    if (where.element.hidden) return;
    const loadMap = async () =>
      mapLayers(region, { at, days: 1, model: mapModelOf(region, (await loading).forecast) });
    where.show([at], loadMap, (layers) => map.show({ shading: rateShading(layers), recent: layers.recent }));
  }

  function update(region, state) {
    const calendar = calendarOf(region);
    const choices = {
      model: oneOf(state.model, region.models, region.default_model),
      days: oneOf(state.days, HORIZONS),
      span: oneOf(
        state.span,
        SPANS.map(([days]) => days),
        90,
      ),
    };
    date = isDay(state.date) ? within(state.date, calendar.first, calendar.last) : calendar.last;
    shown = periodAround(date, choices.span, shown, calendar);
    stepper.show(date, calendar.first, calendar.last);
    range.show([shown, calendar.last], () => {
      const page = (id, text, target, disabled) =>
        button(id, text, () => change({ date: within(target, calendar.first, calendar.last) }), { disabled });
      const half = Math.ceil(shown.span / 2);
      return [
        h("span", `${dateText(shown.start)} to ${dateText(addDays(shown.end, -1))}`),
        page("earlier", "Earlier", addDays(shown.start, -half), shown.start <= calendar.first),
        page("later", "Later", addDays(shown.end, half), shown.end > calendar.last),
      ];
    });
    options.show(
      [choices],
      async () => ({ ...(await loadChoices(region)), date }),
      (data) => controls(data, choices, calendar, date),
    );
    showStrips(region, calendar, choices);
    showDay(region, calendar, choices);
  }

  return { element, update, close: map.close };
}
