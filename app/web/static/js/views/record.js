// Track record: one kind of forecast at a time, and within it one target at a time.

import { ask, linkTo } from "../data.js";
import { h } from "../dom.js";
import { segments, select } from "../parts/controls.js";
import { casesPart, countsPart } from "../parts/counts.js";
import { panel } from "../parts/panel.js";
import { csepPart, gainPart, reliabilityPart } from "../parts/scores.js";
import { caution, heading, section } from "../parts/text.js";
import { change, oneOf } from "../route.js";
import { dateText } from "../times.js";
import { STATUSES, TARGETS, period, size } from "../words.js";

/** Until the on-time record is this long, the retrospective test says more and is shown first. */
const TELLING_DAYS = 90;

const set = (name) => (value) => change({ [name]: value });
const keyOf = (record) =>
  record.source === "publications" ? record.status + (record.in_sample ? "_in_sample" : "") : record.source;
const nameOf = (record) =>
  ({ backtest: "Retrospective test", replay: "Replay after large shocks" })[record.source] ??
  `${STATUSES[record.status]} publications${record.in_sample ? ", in sample" : ""}`;

const daysScored = (record) =>
  Math.max(
    0,
    ...record.models.flatMap(({ maps, timing }) => [maps?.scored ?? 0, timing?.horizons[0]?.scored ?? 0]),
  );

function provenance(record) {
  const parts = record.models
    .flatMap(({ timing, maps }) => [timing, maps])
    .filter((part) => part?.first_forecast);
  const times = parts.flatMap((part) => [part.first_forecast, part.last_forecast]).sort();
  const span = times.length ? ` from ${dateText(times[0])} to ${dateText(times.at(-1))}` : "";
  if (record.source === "replay") {
    return caution(
      "Replayed.",
      "These forecasts were never published. Each was made again from the earthquakes known, and the fit in use, at its time.",
    );
  }
  if (record.source === "backtest") {
    const fits = `The models were fitted on earthquakes before ${dateText(record.train_end)}, then replayed day by day${span}.`;
    return caution("Retrospective.", `These forecasts were never issued. ${fits}`);
  }
  return [
    record.in_sample &&
      caution(
        "In sample.",
        "The models had already seen the days that they forecast, so these scores prove nothing.",
      ),
    record.status === "on_time" &&
      h("p.explain", `Daily forecasts${span}, each published within an hour of its start.`),
    record.status === "late" &&
      caution("Late.", `These forecasts${span} were published more than an hour after they began.`),
    record.status === "retrospective" &&
      caution("Retrospective.", `These forecasts${span} were made more than 30 days after the fact.`),
  ];
}

function mapSections(record) {
  const entries = record.models.filter(({ maps }) => maps?.scored);
  if (!entries.length) return null;
  return [
    section(
      "Where: the next-day maps",
      "A line climbs when a model's map gave more weight than the long-term map to the earthquakes that came, " +
        "aftershocks included. A gain of 1 per earthquake makes each about 2.7 times as likely; the small figures are 95% intervals.",
      gainPart(
        "map-gain",
        entries.map(({ model, maps }) => ({ model, gain: maps.gain })),
        "event",
      ),
    ),
    section(
      "CSEP tests of the maps",
      "Each test asks whether the number, places or sizes of the real earthquakes could have come from the model. " +
        "The figure is the chance of so poor a match: below 0.05 fails, or 0.025 for numbers. A pass means only that the model is not ruled out.",
      csepPart(entries),
    ),
  ];
}

function countSections(region, record) {
  const part = (name, title, explanation, score, days, scoresOf, more) => {
    const entries = record.models
      .map((each) => ({ ...each, scores: scoresOf(each) }))
      .filter(({ scores }) => scores?.scored);
    if (!entries.length) return null;
    const leader = entries.find(({ model }) => model === region.best_model) ?? entries[0];
    const comparisons = record.comparisons.filter((each) => each.score === score && each.days === days);
    const scores = countsPart(name, title, entries, comparisons, leader.model);
    return section(title, explanation, scores, more?.(leader));
  };
  const reading =
    "A sound range holds the count about as often as it promised. The error is the ranked probability score: lower is better.";
  const large = record.models.find((each) => each.after_large_shocks)?.after_large_shocks.min_magnitude;
  return [
    part("counts", "How many: the next day's count", reading, "counts", 1, (each) => each.counts[0]),
    part(
      "shocks",
      "After large shocks",
      `Forecasts of the next day and week, made 3 minutes, 1 hour and 1 day after each earthquake of ${size(large)}. ${reading}`,
      "after_large_shocks",
      null,
      (each) => each.after_large_shocks?.overall,
      (leader) => casesPart(leader.model, leader.after_large_shocks.cases),
    ),
  ];
}

function timingSections(region, record, state) {
  const timed = record.models.filter(({ timing }) => timing?.horizons.some((horizon) => horizon.scored));
  if (!timed.length) return null;
  const targets = Object.keys(TARGETS).filter((each) => timed.some(({ timing }) => timing.target === each));
  const target = oneOf(state.target, targets);
  const rivals = timed.filter(({ timing }) => timing.target === target);
  const horizons = [...new Set(rivals.flatMap(({ timing }) => timing.horizons.map((each) => each.days)))];
  const days = oneOf(state.days, horizons);
  const entries = rivals.map(({ model, timing }) => ({
    model,
    ...timing.horizons.find((each) => each.days === days),
  }));
  const names = entries.map(({ model }) => model);
  const model = oneOf(
    state.model,
    names,
    [region.best_model, region.default_model].find((name) => names.includes(name)),
  );
  return [
    section(
      "When: the daily chances",
      "A line climbs on days when a model's chance fitted what happened better than a constant rate did; a flat line " +
        "means no skill. Models of mainshocks and of all earthquakes answer different questions, so they are never compared.",
      h(
        "div.controls",
        segments(
          "target",
          "Chance of",
          targets.map((each) => [each, TARGETS[each]]),
          target,
          set("target"),
        ),
        segments(
          "days",
          "Within",
          horizons.map((each) => [each, period(each)]),
          days,
          set("days"),
        ),
      ),
      gainPart("timing-gain", entries, "day"),
      rivals.some(({ timing }) => timing.provisional) &&
        h(
          "p.fine",
          "Provisional: a later, larger earthquake can still change which of the latest were mainshocks.",
        ),
    ),
    section(
      "Reliability",
      "When a model says 20%, an earthquake should follow about one time in five. Forecasts are grouped by their " +
        "chance, and a reliable model's bars, which are 95% intervals, cross the dashed line.",
      h(
        "div.controls",
        select(
          "model",
          `Model (${TARGETS[target].toLowerCase()}, ${period(days)})`,
          names.map((name) => [name, name]),
          model,
          set("model"),
        ),
      ),
      reliabilityPart(entries.find((entry) => entry.model === model).reliability ?? []),
    ),
  ];
}

function recordPart(region, scores, state) {
  const records = [...scores.records.filter(daysScored), ...(scores.replay ? [scores.replay] : [])];
  if (!records.length) {
    return h(
      "p.empty",
      "There is no track record yet. A retrospective one is worked out soon after the models are " +
        "fitted, and each publication is scored once its period has passed.",
    );
  }
  const preferred =
    records.find((each) => keyOf(each) === "on_time" && daysScored(each) >= TELLING_DAYS) ??
    records.find((each) => keyOf(each) === "backtest") ??
    records[0];
  const key = oneOf(state.record, records.map(keyOf), keyOf(preferred));
  const record = records.find((each) => keyOf(each) === key);
  return [
    records.length > 1 &&
      h(
        "div.controls",
        select(
          "record",
          "Record",
          records.map((each) => [keyOf(each), nameOf(each)]),
          key,
          set("record"),
        ),
      ),
    provenance(record),
    !scores.up_to_date && h("p.fine", "The newest publications or revisions have yet to be scored."),
    mapSections(record),
    countSections(region, record),
    timingSections(region, record, state),
    h("p.fine", h("a", { href: linkTo(region, "scores") }, "Every score as JSON")),
  ];
}

export function recordView(first) {
  const record = panel("div", "the track record");
  const lead =
    "Each model is scored against the earthquakes that followed, and against a yardstick that never changes.";
  const element = h(
    "div.record",
    heading(first.title, "How good are these forecasts?", lead),
    record.element,
  );
  const update = (region, state) =>
    record.show(
      [state],
      () => ask(region, "scores"),
      (scores) => recordPart(region, scores, state),
    );
  return { element, update };
}
