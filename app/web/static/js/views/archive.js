// Archive: every publication with its downloads, and the models behind them.

import { ask, linkTo } from "../data.js";
import { h } from "../dom.js";
import { besideUsual } from "../parts/chances.js";
import { button } from "../parts/controls.js";
import { downloads } from "../parts/downloads.js";
import { modelCards } from "../parts/models.js";
import { panel } from "../parts/panel.js";
import { caution, heading, section, table, tag } from "../parts/text.js";
import { change, link } from "../route.js";
import { addDays, dateText, isDay, timeText } from "../times.js";
import { STATUSES, TARGETS, number, period } from "../words.js";

const PAGE = 10;
const KINDS = { on_time: "pass", late: "raised", retrospective: "usual" };

const statusTag = ({ status }) => tag(KINDS[status], STATUSES[status]);
const modelName = (each) => [each.model, each.in_sample && h("small.inline", " in sample")];

function listPart({ publications, next }, chosen, before) {
  const items = publications.map((each) => {
    const attributes = {
      id: `day-${each.date}`,
      type: "button",
      "aria-current": each.date === chosen && "true",
    };
    return h(
      "li",
      h(
        "button",
        { ...attributes, onclick: () => change({ date: each.date }) },
        dateText(each.date),
        statusTag(each),
      ),
    );
  });
  const find = ({ target: { value } }) =>
    isDay(value) &&
    value < "9999" &&
    addDays(value, 1) !== before &&
    change({ before: addDays(value, 1), date: null });
  return [
    h("ol.days", items),
    h(
      "div.controls",
      button("newest", "Newest", () => change({ before: null, date: null }), { disabled: !before }),
      button("older", "Older", () => change({ before: next, date: null }), { disabled: !next }),
      h(
        "div.field",
        h("label", { for: "find" }, "Up to"),
        h("input", {
          id: "find",
          type: "date",
          max: "9998-12-31",
          value: before && addDays(before, -1),
          onblur: find,
          onkeydown: (event) => event.key === "Enter" && find(event),
        }),
      ),
    ),
  ];
}

function forecastTables(forecasts) {
  return Object.entries(TARGETS).map(([target, title]) => {
    const members = forecasts.filter((each) => each.target === target);
    if (!members.length) return null;
    const columns = [title, ...members[0].horizons.map((each) => period(each.days))];
    const row = (each) => [
      modelName(each),
      ...each.horizons.map(({ probability }) => besideUsual({ probability })),
    ];
    const usual = members[0].horizons.map(
      ({ usual_probability: probability }) => probability !== null && besideUsual({ probability }),
    );
    return table(`published-${target}`, title, columns, [
      ...members.map(row),
      [h("i", "Usual value"), ...usual],
    ]);
  });
}

function publicationPart(publication) {
  const { date, maps, forecasts, missing } = publication;
  const rows = maps.map((map) => [
    modelName(map),
    number(map.total),
    downloads((format) => `.${map.links[format]}`, map.model),
  ]);
  return [
    h("header.publication-head", h("h2", dateText(date)), statusTag(publication)),
    h("p.summary", publication.summary),
    h(
      "p.fine",
      `Issued ${timeText(publication.issued_at)}. `,
      h("a", { href: `.${publication.link}` }, "The whole publication as JSON"),
      " · ",
      link("a", { view: "history", date }, "What followed"),
    ),
    Object.entries(missing).map(([model, reason]) => caution(`${model} is missing.`, reason)),
    rows.length > 0 && [
      h("h3", "Next-day maps"),
      table("downloads", "Map downloads", ["Model", "Expected", "Download"], rows),
    ],
    h("h3", "Chances"),
    h("div.published", forecastTables(forecasts)),
    h("p.fine.hash", `SHA-256 ${publication.content_hash}`),
  ];
}

export function archiveView(first) {
  const [list, one] = [panel("div", "the list of publications"), panel("div.publication", "the publication")];
  const models = panel("div", "the models");
  const lead = [
    "One forecast is published each day, and never changed. Follow them by ",
    h("a", { href: linkTo(first, "feed.atom") }, "Atom feed"),
    ".",
  ];
  const element = h(
    "div.archive",
    heading(first.title, "Archive and models", lead),
    h("div.archive-layout", list.element, one.element),
    section(
      "The models",
      "Some say when an earthquake is likely, some where, and some both.",
      models.element,
    ),
  );

  function update(region, state) {
    const [date, before] = [state.date, state.before].map((day) => (isDay(day) ? day : null));
    const page = ask(region, "publications", { limit: PAGE, end: before });
    const chosen = async () => date ?? (await page).publications[0]?.date;
    const load = async () => ((await chosen()) ? ask(region, `publications/${await chosen()}`) : null);
    const none = before
      ? "Nothing was published by then."
      : `Nothing has been published yet. A forecast is published daily at ${region.publish_at} UTC.`;

    list.show(
      [date, before],
      () => Promise.all([page, chosen()]),
      ([data, day]) => (day || before) && listPart(data, day, before),
    );
    one.show([date, before], load, (data) => (data ? publicationPart(data) : h("p.empty", none)));
    models.show(
      [],
      () => ask(region, "models", {}, { reuseSeconds: 300 }),
      (data) => modelCards(region, data.models),
    );
  }

  return { element, update };
}
